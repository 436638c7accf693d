"""Which files at a source are this patient's recording, and whether a record holds their beginning already."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from neuroscan import times
from neuroscan.errors import InvalidValueError, NeuroScanError, UnreadableFileError
from neuroscan.io.folders.search import cannot_open
from neuroscan.io.growing.grown import LONGEST_S
from neuroscan.io.growing.place import Place, Sighting
from neuroscan.io.growing.source import Likeness, Source
from neuroscan.store.database import reading
from neuroscan.store.filing import recordings, records, stored_recording, worklist
from neuroscan.store.filing.patients import Patient
from neuroscan.store.filing.records import Record
from neuroscan.store.filing.worklist import Query
from neuroscan.workflows.identity import patient_in
from neuroscan.workflows.live.growing_record import fingerprints_of
from neuroscan.workflows.live.holds import others_holding

# After a longer pause, a folder's files are taken to be those of another admission.
_LONGEST_PAUSE = timedelta(hours=24)


class NoSignalYetError(InvalidValueError):
    """The source may well be right, but its recorder has not written enough."""

    def __init__(self, cause: str = "there is too little signal yet") -> None:
        super().__init__(f"{cause}; start the recorder, and try again in a moment")


def _leads_up_to(one: Sighting, run: Sequence[Sighting]) -> bool:
    start, end = run[0].start, run[-1].end
    if not (one.start and one.end and start and end):
        return False
    is_near = start - one.end <= _LONGEST_PAUSE and (end - one.start).total_seconds() <= LONGEST_S
    headers = {later.patient for later in run}
    return is_near and not any(patient_in(one.patient).contradictions(patient_in(header)) for header in headers)


def _has_id_of(one: Sighting, patient: Patient) -> bool:
    """Whatever else it says: a name or a date of birth may have been corrected."""
    return bool(one.patient.code) and not patient_in(one.patient).contradictions(Patient(patient.code))


def for_new_record(source: Path, sightings: Sequence[Sighting], patient: Patient | None) -> list[Sighting]:
    """Of a folder, the newest files that are one patient's, without a long pause. This patient's, if headers tell."""
    if sightings[0].path == source:
        return list(sightings)
    with reading() as connection:
        taken = {one.path for one in sightings if patient and others_holding(connection, one, patient)}
    free = [one for one in sightings if one.path not in taken]
    if not free:
        raise NoSignalYetError("its files are all in another patient's record")
    dated = [one for one in free if one.start]
    named = [one for one in dated if patient and _has_id_of(one, patient)]
    run = [(named or dated or free)[-1]]
    for one in reversed(sightings[: sightings.index(run[0])]):
        if one.path in taken or not _leads_up_to(one, run):
            break
        run.insert(0, one)
    return run


def with_signal(source: Path) -> list[Sighting]:
    """The recordings at a source, in the order of time; never none."""
    try:
        sightings = Place(source).sightings(is_last=True)
    except OSError as error:
        raise UnreadableFileError(cannot_open(source, error)) from error
    if found := [one for one in sightings if one.has_signal]:
        return found
    if sightings and all(one.refusal for one in sightings):
        raise UnreadableFileError(f"{sightings[0].path.name} in it cannot be read: {sightings[0].refusal}")
    raise NoSignalYetError


def _holds_whole(record: Record, sighting: Sighting) -> bool:
    starts = [part.placed.outline.start for part in record.parts] or [record.submission.started]
    if sighting.start not in {start and times.wall_time(start) for start in starts}:
        return False
    return recordings.identifying_hash(sighting.files) in {file.sha256 for file in record.files}


def _holds(record: Record, sighting: Sighting, numbers: dict[str, int]) -> bool:
    """Whether a part of the record is that file, at any length."""
    if sighting.is_whole:
        return _holds_whole(record, sighting)
    if sighting.fingerprint not in numbers:
        return False
    grown = stored_recording.grown_of(record, numbers[sighting.fingerprint])
    return Source(sighting.path).look(grown).likeness in (Likeness.SAME, Likeness.SHORTER)


def _newest_held(record: Record, sightings: Sequence[Sighting]) -> int | None:
    numbers = fingerprints_of(record)
    return next((index for index in reversed(range(len(sightings))) if _holds(record, sightings[index], numbers)), None)


def _can_go_on(record: Record, held: Sighting, new: Sighting) -> bool:
    if record.followed or not (new.start and new.end and held.end):
        return True
    has_room = record.submission.span_s + (new.end - held.end).total_seconds() <= LONGEST_S
    return has_room and new.start - held.end <= _LONGEST_PAUSE


def earlier_record(patient: Patient, sightings: list[Sighting]) -> tuple[Record | None, list[Sighting]]:
    """The patient's record to go on with, if there is one, and the files that a new one may have."""
    with reading() as connection:
        summaries = worklist.summaries(connection, Query(patient_code=patient.code), -1, 0)
    for record_id in sorted((summary.id for summary in summaries), reverse=True):
        with suppress(NeuroScanError, OSError):  # a damaged record must not keep a patient from being followed
            with reading() as connection:
                record = records.get(connection, record_id)
            held = _newest_held(record, sightings) if record.has_timeline else None
            if held is not None:
                later = sightings[held + 1 :]
                return (record if not later or _can_go_on(record, sightings[held], later[0]) else None), later
    return None, sightings
