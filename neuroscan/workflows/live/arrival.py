"""A file at a followed source, on its way to becoming a part of the record."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from neuroscan.io.growing.draft import Draft, drafted
from neuroscan.io.growing.place import Sighting
from neuroscan.io.growing.source import Source
from neuroscan.io.recording import ReadOptions, Recording
from neuroscan.store.database import Connection, explained
from neuroscan.store.filing import copying, recordings
from neuroscan.store.filing.recordings import StoredFile
from neuroscan.store.owners import scratch_folder
from neuroscan.workflows import incoming


@dataclass(frozen=True)
class Arrival:
    """`recording` is read from copies that nothing else changes. Only one that can go on growing has a `draft`."""

    name: str
    recording: Recording
    draft: Draft | None = None
    is_one_plain_file: bool = True

    def taking_in(self) -> AbstractContextManager[list[StoredFile]]:
        """See `recordings.taking_in`."""
        return recordings.taking_in(self.recording.files, keep_names=not self.is_one_plain_file)

    def let_grow(self, connection: Connection, record_id: int, files: Sequence[StoredFile]) -> None:
        """In the transaction that attaches its files to the record."""
        if self.draft:
            copying.begin(connection, record_id, files[0], *self.draft, files[0].sha256)


@contextmanager
def arriving(
    sighting: Sighting, source: Source, options: ReadOptions, *, least_s: float, is_last: bool
) -> Iterator[Arrival | None]:
    """None if it has no whole record yet, or no longer the patient that it was seen with. See `drafted`."""
    name, options = sighting.path.name, replace(options, curation=None)
    if sighting.is_whole:
        with incoming.frozen(sighting.path, options) as (path, recording):
            arrival = Arrival(name, recording, is_one_plain_file=incoming.is_one_plain_file(path, recording.files))
            yield arrival if recording.patient == sighting.patient else None
        return
    with explained():
        scratch = tempfile.TemporaryDirectory(dir=scratch_folder(), ignore_cleanup_errors=True)
    with scratch:
        draft = drafted(source, Path(scratch.name) / name, options, least_s=least_s, is_last=is_last)
        is_as_seen = draft and draft.grown.recording.patient == sighting.patient
        yield Arrival(name, draft.grown.recording, draft) if draft and is_as_seen else None
