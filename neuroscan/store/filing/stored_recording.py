"""Opens what a record holds. Of a record of many files, each is opened only when its samples are asked for."""

import math
from dataclasses import replace
from functools import lru_cache, partial

from neuroscan.errors import StoreError
from neuroscan.io.folders.other_names import without_other_names
from neuroscan.io.folders.search import doubts_about
from neuroscan.io.formats.edf.header import parse_header, read_header
from neuroscan.io.growing.grown import Grown
from neuroscan.io.joined.whole import Joined
from neuroscan.io.reader import open_files, open_recording
from neuroscan.io.recording import AnalysedEeg, ReadOptions, Recording
from neuroscan.store.database import explained, reading
from neuroscan.store.filing import copies
from neuroscan.store.filing.records import Record
from neuroscan.store.filing.stored_samples import StoredSamples, require_present

# Some formats are held in memory while they are open.
_MOST_OPEN_PARTS = 12
_SAME_LENGTH_S = 0.05


def _options_of(record: Record, number: int) -> ReadOptions:
    submission = record.submission
    options = replace(submission.plan.read, stored=True)
    if not record.parts:
        return replace(options, analysed=AnalysedEeg(submission.channels, submission.rates_hz))
    part = record.parts[number]
    curation = part.curation if number else options.curation
    return replace(options, curation=curation, analysed=AnalysedEeg.of(part.placed.outline.channels))


def grown_of(record: Record, number: int) -> Grown:
    """A part that is one EDF or BDF, so that it can be added to. Only one that never grew has its records gone over."""
    (file,), options = record.files_of(number), _options_of(record, number)
    require_present(record.id, [file])
    with explained():
        header = read_header(file.path)
        if file.copy is None:
            count = (file.path.stat().st_size - header.size) // header.record_bytes
            return Grown(file.path, header, options).longer(count, most_s=math.inf, is_last=True)[0]
    with reading() as connection:
        notes = copies.notes_of(connection, file.copy)
    return Grown(file.path, header, options, file.copy.course, notes).with_patient_of(parse_header(file.copy.header))


def as_stored(record: Record, number: int, recording: Recording) -> Recording:
    """A part's recording, which says so if its files are deleted while it is open."""
    return replace(recording, source=StoredSamples(recording.source, record.id, record.files_of(number)))


def open_part(record: Record, number: int) -> Recording:
    """One part on its own axis, read with the options that it was analysed with. Its hash is not checked."""
    files, options = record.files_of(number), _options_of(record, number)
    require_present(record.id, files)
    if files[0].copy:
        with explained():
            return as_stored(record, number, grown_of(record, number).recording)
    named = {file.original_name: file.path for file in files if file.original_name}
    recording = open_files(named, options) if named else open_recording(files[0].path, options)
    warnings = without_other_names(recording.warnings, recording.files, doubts_about(recording.files[0]))
    return as_stored(record, number, replace(recording, warnings=warnings))


def _open_as_placed(record: Record, number: int) -> Recording:
    recording, outline = open_part(record, number), record.parts[number].placed.outline
    has_same_rates = [own.rate_hz for own in recording.channels] == [own.rate_hz for own in outline.channels]
    if not has_same_rates or recording.span_s < outline.span_s - _SAME_LENGTH_S:
        raise StoreError(
            f"file {number + 1} of record {record.id} no longer reads as it did when it was joined; "
            "run `neuroscan verify`"
        )
    return recording


def joined_of(record: Record) -> Joined:
    """The record's parts, to read as one or to join a further one to."""
    if not record.parts:
        return Joined.of(open_part(record, 0))
    require_present(record.id, record.files)
    opener = lru_cache(_MOST_OPEN_PARTS)(partial(_open_as_placed, record))
    joined = Joined(
        tuple(part.placed for part in record.parts), tuple(partial(opener, part.number) for part in record.parts)
    )
    for file in record.files:
        if file.is_growing:
            joined = joined.with_grown(file.part, opener(file.part))
    return joined
