"""Begins to follow a file or a folder: as a new record, or as the one that holds its beginning already."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from neuroscan.analysis.plan import Plan
from neuroscan.analysis.registry import lead_of
from neuroscan.analysis.running import check_plan
from neuroscan.errors import (
    InsufficientDataError,
    InvalidValueError,
    NeuroScanError,
    UnreadableFileError,
    UnusableSignalError,
)
from neuroscan.io.folders.search import cannot_open
from neuroscan.io.growing.draft import drafted
from neuroscan.io.growing.grown import Grown
from neuroscan.io.growing.place import Place, Sighting
from neuroscan.io.growing.source import Likeness, Look, Source
from neuroscan.io.reader import require_eeg
from neuroscan.io.recording import Recording
from neuroscan.jsonio import to_json
from neuroscan.store.database import Connection, reading, writing
from neuroscan.store.filing import copies, copying, patients, recordings, records, stored_recording, worklist
from neuroscan.store.filing.patients import Patient
from neuroscan.store.filing.records import Record
from neuroscan.store.filing.worklist import Query, State
from neuroscan.store.live import followed, questions
from neuroscan.store.trail import audit
from neuroscan.store.trail.codes import Code
from neuroscan.workflows import analyse, incoming
from neuroscan.workflows.access import Permission, User, require
from neuroscan.workflows.analyse import Request
from neuroscan.workflows.identity import patient_in
from neuroscan.workflows.live.growing_record import LONGEST_S, fingerprints_of
from neuroscan.workflows.live.polling import Intake, draft_folder
from neuroscan.workflows.steps import checked_text

__all__ = ["Intake", "NoSignalYetError", "begin", "confirm_same_patient", "files_to_follow"]

MAX_BED = 40
# After a longer pause, a folder's files are taken to be those of another admission.
_LONGEST_PAUSE = timedelta(hours=24)
_LONGEST = timedelta(seconds=LONGEST_S)


class NoSignalYetError(InvalidValueError):
    """The source may well be right, but its recorder has not written enough."""

    def __init__(self) -> None:
        super().__init__("there is too little signal yet; start the recorder, and try again in a moment")


def _others_holding(connection: Connection, sighting: Sighting, patient: Patient | None) -> list[int]:
    """Other patients' records that were taken from this file."""
    found = copies.holding(connection, sighting.fingerprint or "") if patient else []
    return [
        number for number in found if patient and records.summary_of(connection, number).patient.code != patient.code
    ]


def _latest_run(sightings: Sequence[Sighting], patient: Patient | None) -> list[Sighting]:
    """The newest files that are one patient's, without a long pause. This patient's, if the headers tell."""
    with reading() as connection:
        free = [one for one in sightings if not _others_holding(connection, one, patient)]
    named = [
        one for one in free if patient and one.patient.code and not patient_in(one.patient).contradictions(patient)
    ]
    dated = [one for one in free if one.start]
    if not free:
        return []
    run = [newest := (named or dated or free)[-1]]
    for one in reversed(sightings[: sightings.index(newest)]):
        if not (one.start and one.end and run[0].start and newest.end):
            break
        is_far = run[0].start - one.end > _LONGEST_PAUSE or newest.end - one.start > _LONGEST
        headers = {later.patient for later in run}
        if is_far or one not in free or any(patient_in(one.patient).contradictions(patient_in(h)) for h in headers):
            break
        run.insert(0, one)
    return run


def _to_follow(source: Path, patient: Patient | None) -> list[Sighting]:
    place = Place(source)
    try:
        sightings = place.sightings()
    except OSError as error:
        raise UnreadableFileError(cannot_open(source, error)) from error
    with_signal = [one for one in sightings if one.has_signal]
    chosen = _latest_run(with_signal, patient) if place.is_folder else with_signal
    if chosen:
        return chosen
    if sightings and all(one.refusal for one in sightings):
        raise UnreadableFileError(f"{sightings[0].path.name} in it cannot be read: {sightings[0].refusal}")
    raise NoSignalYetError


def files_to_follow(path: Path, patient: Patient | None = None) -> list[Path]:
    """Those that a new record would be made of, in the order of time. It raises `begin`'s refusals of the source."""
    return [sighting.path for sighting in _to_follow(path.resolve(), patient)]


def _holds(record: Record, sighting: Sighting, numbers: dict[str, int]) -> bool:
    """Whether a part of the record is that file, at any length."""
    if sighting.is_whole:
        sha256 = recordings.identifying_hash([sighting.path])
        return any(file.sha256 == sha256 for file in record.files)
    if sighting.fingerprint not in numbers:
        return False
    with suppress(NeuroScanError, OSError):
        grown = stored_recording.grown_of(record, numbers[sighting.fingerprint])
        return Source(sighting.path).look(grown).likeness in (Likeness.SAME, Likeness.SHORTER)
    return False


def _earlier_record(patient: Patient, sightings: list[Sighting]) -> tuple[Record | None, list[Sighting]]:
    """The patient's record to go on with, or else the files for a new one: those after a record that is full."""
    with reading() as connection:
        summaries = worklist.summaries(connection, Query(patient_code=patient.code), -1, 0)
    for summary in sorted(summaries, key=lambda summary: summary.id, reverse=True):
        with reading() as connection:
            record = records.get(connection, summary.id)
        numbers = fingerprints_of(record) if record.has_timeline else {}
        newest_first = reversed(range(len(sightings) if record.has_timeline else 0))
        held = next((index for index in newest_first if _holds(record, sightings[index], numbers)), None)
        if held is not None:
            later = sightings[held + 1 :]
            is_full = later and record.submission.span_s + later[0].span_s > LONGEST_S
            return (None, later) if is_full and not record.followed else (record, sightings)
    return None, sightings


def _live_at(connection: Connection, source: Path, patient: Patient) -> int | None:
    """The record that follows this source, which must be that patient's."""
    live = next((one for one in followed.every(connection) if one.source == source), None)
    if live and records.summary_of(connection, live.record_id).patient.code != patient.code:
        raise InvalidValueError(
            f"it is being followed for another patient, as record {live.record_id}; check the ID, or end that record"
        )
    return live.record_id if live else None


def _follow(connection: Connection, user: User, record_id: int, source: Path, bed: str) -> None:
    followed.add(connection, record_id, source, bed, to_json(user))
    audit.append(connection, user.name, Code.FOLLOWING_BEGUN, record_id)


def _go_on(user: User, record: Record, source: Path, bed: str) -> int:
    with writing() as connection:
        live = followed.get(connection, record.id)
        if live and live.source == source:
            return record.id
        if live and live.is_watched:
            raise InvalidValueError(
                f"record {record.id} follows this recording in another place; end it, and then follow this one"
            )
        if not live and records.summary_of(connection, record.id).state is State.RUNNING:
            raise InvalidValueError(f"record {record.id} holds its beginning and is being analysed; wait for that")
        followed.remove(connection, record.id)
        _follow(connection, user, record.id, source, bed or (live.bed if live else ""))
    # So that a header which has changed since is asked about at once.
    Intake(record.id).poll()
    return record.id


def _is_flat(recording: Recording) -> bool:
    try:
        require_eeg(recording)
    except UnusableSignalError:
        return bool(recording.eeg_indices)
    return False


def _check_signal(recording: Recording, plan: Plan, *, has_more: bool) -> None:
    """A flat beginning is let through: the electrodes may not be on yet, which is worth an alert."""
    try:
        if not _is_flat(recording):
            check_plan(recording, plan)
    except InsufficientDataError as error:
        if not has_more:
            raise NoSignalYetError from error


def _shared_beginning(sighting: Sighting, patient: Patient) -> list[str]:
    with reading() as connection:
        others = _others_holding(connection, sighting, patient)
        if live := [number for number in others if followed.get(connection, number)]:
            raise InvalidValueError(
                f"it is being followed for another patient, as record {live[0]}; check the ID, or end that record"
            )
    return [
        f"The file's beginning is also in record {number}, of another patient. Check whose signal that is."
        for number in others[:1]
    ]


def _store_new(
    user: User,
    request: Request,
    bed: str,
    recording: Recording,
    draft: tuple[Grown, Look] | None,
    warnings: list[str],
    *,
    has_more: bool,
    keep_names: bool = False,
) -> int:
    analyse.check_shown_header(request, recording)
    _check_signal(recording, request.plan, has_more=has_more)
    submission = analyse.submission_of(request, recording, request.patient)
    submission = replace(submission, warnings=(*warnings, *submission.warnings))
    with recordings.taking_in(recording.files, keep_names=keep_names) as files, writing() as connection:
        if earlier := _live_at(connection, request.path, request.patient):
            return earlier
        record_id = analyse.file_record(connection, user.name, request, submission, files)
        if draft:
            copying.begin(connection, record_id, files[0], *draft, files[0].sha256)
        _follow(connection, user, record_id, request.path, bed)
        followed.set_behind(connection, record_id, has_more)
    return record_id


def _new_record(user: User, request: Request, bed: str, sightings: Sequence[Sighting]) -> int:
    first, *later = sightings
    options = replace(request.plan.read, curation=None)
    if first.path != request.path:
        request = replace(request, file_name=first.path.name)
    if first.is_whole:
        with incoming.frozen(first.path, options) as (path, recording):
            keep_names = not incoming.is_one_plain_file(path, recording.files)
            return _store_new(user, request, bed, recording, None, [], has_more=bool(later), keep_names=keep_names)
    warnings = _shared_beginning(first, request.patient)
    with draft_folder() as folder:
        try:
            draft = drafted(
                Source(first.path),
                Path(folder) / first.path.name,
                options,
                least_s=0,
                most_s=LONGEST_S,
                is_last=bool(later),
            )
        except OSError as error:
            raise UnreadableFileError(cannot_open(first.path, error)) from error
        if draft is None:
            raise NoSignalYetError
        grown, look = draft
        return _store_new(user, request, bed, grown.recording, draft, warnings, has_more=look.has_more or bool(later))


def begin(user: User, request: Request, *, bed: str = "") -> int:
    """The record that follows the file or folder at `request.path` from now on. An `Intake` takes in the rest.

    It is a new one unless the patient has a record of this recording, live or ended. A refusal stores nothing.
    """
    require(user, Permission.MONITOR)
    if not lead_of(request.plan.kind).has_timeline:
        raise InvalidValueError("a recording that is followed is scanned, and cannot be one segment; choose a scan")
    source, patient = request.path.resolve(), request.patient.checked()
    bed = " ".join(checked_text(bed, "bed's name", MAX_BED).split())
    with reading() as connection:
        known = patients.find(connection, patient.code)
        patient = patients.merged(known[1], patient) if known else patient
        live, repeated = _live_at(connection, source, patient), records.find_request(connection, request.key)
    if live:
        with writing() as connection:
            is_left = not any(one.is_watched for one in followed.every(connection) if one.record_id == live)
            is_left = is_left and followed.claim(connection, live)
        if is_left:
            Intake(live).poll()
        return live
    if repeated:
        return repeated
    sightings = _to_follow(source, patient)
    earlier, sightings = _earlier_record(patient, sightings) if known else (None, sightings)
    if earlier:
        return _go_on(user, earlier, source, bed)
    return _new_record(user, replace(request, path=source, patient=patient), bed, sightings)


def confirm_same_patient(user: User, record_id: int) -> None:
    """Lifts a record's hold: the header or the file that it asked about is the same patient's. Another asks anew."""
    require(user, Permission.MONITOR)
    with writing() as connection:
        source = followed.get(connection, record_id)
        if source and source.held:
            questions.confirm(connection, record_id)
            followed.set_held(connection, record_id, None)
            audit.append(connection, user.name, Code.SAME_PATIENT_CONFIRMED, record_id)
