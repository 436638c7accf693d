"""What leaves the store, other than reports. Every export goes into the audit trail."""

import json
import math
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path, PurePath

from neuroscan import times
from neuroscan.dsp.spans import Span
from neuroscan.errors import InvalidValueError
from neuroscan.findings import Conclusion, Finding, Source, Verdict
from neuroscan.findings.bedside import DRUG, drugs_in
from neuroscan.findings.notes import generic_names_in
from neuroscan.io.excerpt import excerpt
from neuroscan.io.exports.anonymising import anonymous, without_names
from neuroscan.io.exports.edf import write_edf
from neuroscan.io.exports.spreadsheet import spreadsheet_csv
from neuroscan.io.exports.szcore import events_tsv
from neuroscan.io.recording import Annotation, HeaderPatient, Recording
from neuroscan.presentation.results_export import record_fields, results_fields
from neuroscan.store.database import explained, reading, writing
from neuroscan.store.filing import copies
from neuroscan.store.filing.patients import Sex
from neuroscan.store.filing.recordings import StoredFile
from neuroscan.store.filing.records import Record
from neuroscan.store.filing.worklist import Query
from neuroscan.store.trail import audit
from neuroscan.store.trail.codes import Code
from neuroscan.workflows import browse
from neuroscan.workflows.access import Permission, User, require
from neuroscan.workflows.exported_file import ExportedFile, temporary_export


def _note_export(user: User, record_id: int | None, code: Code, **fields: object) -> None:
    with writing() as connection:
        audit.append(connection, user.name, code, record_id, **fields)


def records_csv(user: User, query: Query) -> bytes:
    """The records that the query asks for, with no cell that a spreadsheet would run as a formula."""
    require(user, Permission.EXPORT)
    rows = [record_fields(summary) for summary in browse.list_records(user, query)]
    _note_export(user, None, Code.RECORD_LIST_EXPORTED, count=len(rows))
    return spreadsheet_csv([rows[0].keys(), *(row.values() for row in rows)] if rows else [])


def original_name(record: Record) -> str:
    """The name that goes with `original_on_disk`. It is the uploaded one, and so may name the patient."""
    name = record.files[0].original_name or record.submission.file_name
    return name if len(record.files) == 1 else f"{PurePath(name).stem}.zip"


def _names_in_archive(record: Record) -> list[str]:
    """Their own. Where those of two parts are the same, each part gets a numbered folder."""
    names = [PurePath(file.original_name or record.parts[file.part].name).name for file in record.files]
    if len({name.casefold() for name in names}) == len(names) or not record.parts:
        return names
    return [f"{file.part + 1:03}/{name}" for file, name in zip(record.files, names, strict=True)]


def _as_recorded(file: StoredFile) -> Iterator[bytes]:
    """Its bytes. One that grew gets back what its recorder wrote over it, or left at its end."""
    if file.copy is None:
        return copies.blocks_of(file.path, 0, file.path.stat().st_size)
    with reading() as connection:
        return copies.as_left(file.path, file.copy, copies.ending_of(connection, file.copy))


def original_on_disk(user: User, record_id: int) -> ExportedFile:
    """The recording, byte for byte. One of several files comes as a zip archive of them, under their own names."""
    require(user, Permission.EXPORT)
    record = browse.get_record(user, record_id)
    browse.require_whole(record)
    if len(record.files) == 1 and record.files[0].copy is None:
        exported = ExportedFile(record.file)
    elif len(record.files) == 1:
        with temporary_export(record_id) as exported, exported.path.open("wb") as target:
            target.writelines(_as_recorded(record.files[0]))
    else:
        with (
            temporary_export(record_id) as exported,
            zipfile.ZipFile(exported.path, "w", strict_timestamps=False) as archive,
        ):
            for file, name in zip(record.files, _names_in_archive(record), strict=True):
                member = zipfile.ZipInfo.from_file(file.path, name, strict_timestamps=False)
                with archive.open(member, "w", force_zip64=file.copy is not None) as packed:
                    packed.writelines(_as_recorded(file))
    _note_export(user, record_id, Code.ORIGINAL_EXPORTED)
    return exported


def original_file(user: User, record_id: int) -> bytes:
    """What `original_on_disk` gives, in memory."""
    exported = original_on_disk(user, record_id)
    with explained():
        return exported.path.read_bytes()


def reviewed_events_tsv(user: User, record_id: int) -> str:
    """The confirmed seizures as SzCORE labels. Only a finished review can serve as labels."""
    require(user, Permission.EXPORT)
    record = browse.get_record(user, record_id)
    if not record.has_timeline or not record.findings.reviewed:
        raise InvalidValueError("events are exported once a scan's review is complete; finish the review first")
    if record.findings.conclusion is Conclusion.INADEQUATE:
        raise InvalidValueError("the recording was judged inadequate, so its events cannot serve as labels")
    browse.require_whole(record)
    _note_export(user, record_id, Code.EVENTS_EXPORTED)
    rows = [(event.span, None, event.channels) for event in record.findings.seizures]
    return events_tsv(rows, span_s=record.submission.span_s, start=record.submission.started)


def results_json(user: User, record_id: int) -> str:
    """The findings, tracks, statements and warnings of every analysis, as the review now stands."""
    require(user, Permission.EXPORT)
    fields = results_fields(browse.get_record(user, record_id))
    _note_export(user, record_id, Code.RESULTS_EXPORTED)
    return json.dumps(fields)


def _annotation(finding: Finding, *, with_comment: bool) -> Annotation:
    standing = "confirmed" if finding.verdict is Verdict.CONFIRMED else "not reviewed"
    if finding.source is Source.FILE and not finding.verdict and not finding.awaits_decision:
        standing = finding.standing
    text = f"{finding.wording} ({standing})"
    if finding.source is Source.READER and finding.channels:
        text += f" {', '.join(finding.channels)}"
    if with_comment and finding.comment:
        text += f": {' '.join(finding.comment.split())}"
    elif finding.kind is DRUG and (names := generic_names_in(finding.comment)):
        text += f": {', '.join(names)}"
    return Annotation(finding.span.start_s, finding.span.duration_s, text)


def _header_patient(record: Record) -> HeaderPatient:
    patient = record.summary.patient
    sex = {Sex.FEMALE: "F", Sex.MALE: "M"}.get(patient.sex or Sex.OTHER)
    return HeaderPatient(patient.code, patient.name, sex, patient.birth_date)


def _identified(record: Record, findings: Sequence[Finding]) -> Recording:
    recording = browse.recording_of(record)
    notes = (*recording.annotations, *(_annotation(finding, with_comment=True) for finding in findings))
    return replace(recording, patient=_header_patient(record), annotations=notes)


def _anonymised(record: Record, findings: Sequence[Finding]) -> Recording:
    recording = browse.recording_of(record)
    patients = [_header_patient(record), recording.patient]
    nameless = [
        replace(finding, channels=tuple(without_names(name, patients) for name in finding.channels))
        for finding in findings
    ]
    notes = tuple(_annotation(finding, with_comment=False) for finding in nameless)
    return replace(anonymous(recording, patients), annotations=notes)


def _write(out: Path, recording: Recording) -> None:
    write_edf(out, recording, annotations=recording.annotations, patient=recording.patient, start=recording.start)


def export_edf(user: User, record_id: int, out: Path, *, anonymised: bool) -> None:
    """EDF+ with the confirmed findings, the reader's marks, and the suggestions that await a decision.

    Anonymised, it lacks the patient, the date, the file's own notes and the reader's comments. A drug keeps its
    generic name.
    """
    require(user, Permission.EXPORT)
    record = browse.get_record(user, record_id)
    browse.require_whole(record)
    findings = [found for found in record.findings.all if found.verdict is Verdict.CONFIRMED or found.awaits_decision]
    # The file's own note tells of a drug, unless that is left out or a reader has put it right.
    findings += [drug for drug in drugs_in(record.findings.all) if not drug.verdict and (anonymised or drug.decisions)]
    _write(out, _anonymised(record, findings) if anonymised else _identified(record, findings))
    _note_export(user, record_id, Code.EDF_EXPORTED, anonymised=anonymised)


def edf_on_disk(user: User, record_id: int, *, anonymised: bool) -> ExportedFile:
    """What `export_edf` writes, in a temporary file."""
    require(user, Permission.EXPORT)
    with temporary_export(record_id) as exported:
        export_edf(user, record_id, exported.path, anonymised=anonymised)
    return exported


def _clip_of(recording: Recording, start_s: int, stop_s: int) -> Recording:
    end_s = math.ceil(recording.span_s)
    if start_s >= stop_s:
        raise InvalidValueError("a clip must begin before it ends")
    if start_s < 0 or stop_s > end_s:
        raise InvalidValueError(f"a clip must lie within the recording, from 0:00:00 to {times.elapsed(end_s)}")
    clip = excerpt(recording, Span(start_s, stop_s))
    if not clip.stretches:
        raise InvalidValueError(
            f"nothing was recorded from {times.elapsed_range(start_s, stop_s)}; choose another stretch"
        )
    return clip


def clip_on_disk(user: User, record_id: int, start_s: int, stop_s: int) -> ExportedFile:
    """That stretch as anonymised EDF+, with every finding in it that was not rejected.

    It has whole seconds, as EDF's records do, so that channels of different rates stay in step.
    """
    require(user, Permission.EXPORT)
    record = browse.get_record(user, record_id)
    browse.require_whole(record, quick=True)
    recording = _anonymised(record, [found for found in record.findings.all if found.verdict is not Verdict.REJECTED])
    clip = _clip_of(recording, start_s, stop_s)
    with temporary_export(record_id) as exported:
        _write(exported.path, clip)
        _note_export(user, record_id, Code.EDF_EXPORTED, anonymised=True, start_s=start_s, stop_s=stop_s)
    return exported
