"""Stops a followed record from taking in signal that may be another patient's, until somebody has answered."""

import hashlib
from functools import reduce

from neuroscan.io.growing.place import Sighting
from neuroscan.io.limits import MAX_RECORD_DAYS
from neuroscan.io.recording import HeaderPatient
from neuroscan.store.database import Connection, reading, writing
from neuroscan.store.filing import records
from neuroscan.store.filing.patients import Patient
from neuroscan.store.live import followed, questions
from neuroscan.store.trail import audit
from neuroscan.store.trail.codes import Code
from neuroscan.workflows.identity import patient_in
from neuroscan.workflows.live.growing_record import GrowingRecord, records_holding

FULL = f"The record has reached the limit of {MAX_RECORD_DAYS} days. End it, and follow the recorder's next file."


class HeldError(Exception):
    """`reason` is shown on Beds, and names nobody. `subject` is what may be confirmed, if anything."""

    def __init__(self, reason: str, subject: str | None = None) -> None:
        super().__init__(reason)
        self.reason, self.subject = reason, subject


def hold(record: GrowingRecord, held: HeldError) -> None:
    with writing() as connection:
        if followed.get(connection, record.id):
            followed.set_held(connection, record.id, held.reason)
            followed.set_behind(connection, record.id, is_behind=False)
            if held.subject:
                questions.ask(connection, record.id, held.subject)
            audit.append(connection, record.actor, Code.SIGNAL_HELD, record.id)


def require_answer(record: GrowingRecord, reason: str, about: object) -> None:
    """Raises `HeldError` unless somebody has confirmed just this."""
    subject = hashlib.sha256(repr((record.stored.file.name, about)).encode()).hexdigest()
    with reading() as connection:
        if not questions.is_confirmed(connection, record.id, subject):
            raise HeldError(reason, subject)


def vet_header(record: GrowingRecord, header: HeaderPatient) -> list[str]:
    """Asks if it contradicts earlier headers, or the patient where those are silent. Gives a remark once answered."""
    earlier = dict.fromkeys(part.outline.patient for part in reversed(record.joined.parts))
    if header in earlier:
        return []
    with reading() as connection:
        filed = records.summary_of(connection, record.id).patient
    known = reduce(Patient.completed_with_id_by, [*map(patient_in, earlier), filed])
    details = " and ".join(patient_in(header).contradictions(known))
    if not details:
        return []
    require_answer(record, f"The header now gives another patient {details}, as when a bed changes hands.", header)
    return [f"Midway, the header changed to another patient {details}. It was confirmed to be the same patient."]


def others_holding(connection: Connection, file: Sighting, patient: Patient) -> list[int]:
    """Other patients' records that were taken from that file."""
    found = records_holding(connection, file.fingerprint, file.start) if file.fingerprint else []
    return [number for number in found if records.summary_of(connection, number).patient.code != patient.code]


def vet_file(record: GrowingRecord, file: Sighting) -> None:
    """Asks about a file that is in another patient's record. That tells even where headers name nobody."""
    with reading() as connection:
        others = others_holding(connection, file, records.summary_of(connection, record.id).patient)
    if others:
        require_answer(record, f"The next file is in record {others[0]}, of another patient.", file.fingerprint)
