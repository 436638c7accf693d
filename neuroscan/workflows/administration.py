"""Correcting and erasing patients, and changing the settings."""

from neuroscan.errors import InvalidValueError
from neuroscan.store import audit, erasure, patients, records, settings, worklist
from neuroscan.store.audit import Action
from neuroscan.store.database import writing
from neuroscan.store.patients import Patient
from neuroscan.store.settings import Settings
from neuroscan.store.worklist import Query
from neuroscan.workflows.access import User, require_physician


def correct_patient(user: User, code: str, corrected: Patient) -> None:
    """Signed reports stay as they are, and their records need an amendment."""
    require_physician(user, "correct a patient's details")
    corrected = corrected.checked()
    with writing() as connection:
        patient_id, known = patients.get(connection, code)
        if corrected == known:
            return
        if corrected.code != code and patients.find(connection, corrected.code):
            raise InvalidValueError(f"another patient has the ID {corrected.code}; move the records to them instead")
        patients.update(connection, patient_id, corrected)
        audit.append(
            connection,
            user.name,
            Action.CORRECTION,
            None,
            f"details of patient number {patient_id} corrected",
        )
        for summary in worklist.summaries(connection, Query(patient_code=corrected.code)):
            records.note_change(connection, summary.id)
            audit.append(connection, user.name, Action.CORRECTION, summary.id, "patient's details corrected")


def move_record(user: User, record_id: int, to: Patient) -> None:
    """Files a record under another patient, who is added if the ID is new."""
    require_physician(user, "move a record")
    to = to.checked()
    with writing() as connection:
        if records.get(connection, record_id).summary.patient.code == to.code:
            raise InvalidValueError("the record is filed under that patient already")
        patient_id = patients.register(connection, to)
        records.move(connection, record_id, patient_id)
        audit.append(connection, user.name, Action.CORRECTION, record_id, f"moved to patient number {patient_id}")


def erase_patient(user: User, code: str) -> int:
    """Removes the patient's details, recordings and reports for good. Returns how many records that was."""
    require_physician(user, "erase a patient")
    return erasure.erase(code, user.name)


def _note_settings(user: User, changed: str) -> None:
    with writing() as connection:
        audit.append(connection, user.name, Action.SETTINGS, None, changed)


def change_settings(user: User, new: Settings) -> None:
    require_physician(user, "change the settings")
    old = vars(settings.load_settings())
    if changed := [name for name, value in vars(new).items() if value != old[name]]:
        settings.save_settings(new)
        _note_settings(user, ", ".join(changed))


def change_logo(user: User, picture: bytes | None) -> None:
    require_physician(user, "change the settings")
    settings.save_logo(picture)
    _note_settings(user, "logo")
