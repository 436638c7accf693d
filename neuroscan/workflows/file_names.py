"""Forgetting the names of a moved record's files, which may hold the name of the patient whom it was taken from."""

from dataclasses import replace

from neuroscan.errors import NeuroScanError
from neuroscan.store.database import Connection
from neuroscan.store.filing import parts, recordings, records
from neuroscan.store.filing.records import Record
from neuroscan.store.filing.stored_recording import open_part
from neuroscan.store.filing.submission import neutral_name

NamesByPart = dict[int, list[str]]


def _contents(record: Record, part: int) -> tuple[object, ...]:
    recording = open_part(record, part)
    return len(recording.files), recording.span_s, recording.channels, recording.annotations


def _neutral_names_of(record: Record, part: int) -> list[str]:
    files = record.files_of(part)
    names = [neutral_name(file.original_name, record.id) for file in files if file.original_name]
    if len(names) <= 1 or names == [file.original_name for file in files]:
        return names
    renamed = replace(record, files=tuple(replace(f, original_name=name) for f, name in zip(files, names, strict=True)))
    try:
        reads_the_same = len(set(names)) == len(names) and _contents(renamed, part) == _contents(record, part)
    except NeuroScanError:
        return []
    return names if reads_the_same else []


def neutral_names(record: Record) -> NamesByPart:
    """For the files that are kept with their own names.

    There are none where they cannot be renamed: the files of a split FIF recording find each other by name.
    """
    return {part: _neutral_names_of(record, part) for part in {file.part for file in record.files}}


def forget(connection: Connection, record_id: int, names: NamesByPart) -> None:
    """For a record that has been moved. `names` are its `neutral_names`, found before the transaction."""
    for number, own_names in names.items():
        recordings.rename(connection, record_id, number, own_names)
    for part in parts.of_record(connection, record_id):
        parts.rename(connection, record_id, part.number, neutral_name(part.name, record_id))
    # A moved record's submission is read without its file's name; this removes the name from the disk too.
    records.set_submission(connection, record_id, records.submission_of(connection, record_id))
