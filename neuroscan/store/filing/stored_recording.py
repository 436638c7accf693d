"""Opens what a record holds. Of a record of many files, each is opened only when its samples are asked for."""

from dataclasses import replace
from functools import lru_cache, partial

from neuroscan.errors import StoreError
from neuroscan.io.folders.other_names import without_other_names
from neuroscan.io.folders.search import doubts_about
from neuroscan.io.joined.whole import Joined
from neuroscan.io.reader import open_files, open_recording
from neuroscan.io.recording import AnalysedEeg, ReadOptions, Recording
from neuroscan.store.filing.records import Record
from neuroscan.store.filing.stored_samples import StoredSamples, require_present

# Some formats are held in memory while they are open.
_MOST_OPEN_PARTS = 12
_SAME_LENGTH_S = 0.05


def _options_of(record: Record, number: int) -> ReadOptions:
    submission = record.submission
    options = replace(submission.plan.read, stored=True)
    if number:
        return replace(options, curation=record.parts[number].curation)
    if record.parts:
        first = record.parts[0].placed.outline
        return replace(options, analysed=AnalysedEeg.of(first.channels))
    return replace(options, analysed=AnalysedEeg(submission.channels, submission.rates_hz))


def open_part(record: Record, number: int) -> Recording:
    """One part on its own axis, read with the options that it was analysed with. Its hash is not checked."""
    files, options = record.files_of(number), _options_of(record, number)
    require_present(record.id, files)
    named = {file.original_name: file.path for file in files if file.original_name}
    recording = open_files(named, options) if named else open_recording(files[0].path, options)
    warnings = without_other_names(recording.warnings, recording.files, doubts_about(recording.files[0]))
    return replace(recording, source=StoredSamples(recording.source, record.id, files), warnings=warnings)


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
    return joined.with_last(opener(record.parts[-1].number)) if record.followed else joined
