"""The file or the folder that a recorder writes to, and the recordings that lie there just now."""

import math
import os
import time
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from neuroscan import times
from neuroscan.errors import NeuroScanError, UnreadableFileError, UnsupportedFileError
from neuroscan.io.folders.search import Role, cannot_open, search_one
from neuroscan.io.formats.edf import FORMAT
from neuroscan.io.formats.edf.extent import corrected_header
from neuroscan.io.formats.edf.header import HEADER_BLOCK_BYTES, has_signature, holds_only_annotations
from neuroscan.io.formats.format import head_of
from neuroscan.io.formats.registry import recognise
from neuroscan.io.growing.source import Source, glance
from neuroscan.io.reader import open_recording
from neuroscan.io.recording import HeaderPatient

# A file in another format than EDF cannot be read as it grows, so it must have been left alone for this long.
SETTLED_S = 10.0
_NOT_EDF = "only an EDF or a BDF can be followed while it is written; follow its folder, or analyse it once it is whole"


class Version(NamedTuple):
    """Of a file. The newer is the greater."""

    changed_ns: int
    size: int
    inode: int


@dataclass(frozen=True)
class Sighting:
    """What a file's header says.

    Attributes:
        span_s: How long it is, as far as its size tells.
        fingerprint: See `glance`. None until it has a whole record, and for one that `is_whole`.
        files: Those that it is read from, for one that `is_whole`.
        refusal: Why it cannot be read.
    """

    path: Path
    version: Version
    start: datetime | None = None
    span_s: float = 0.0
    patient: HeaderPatient = field(default_factory=HeaderPatient)
    fingerprint: str | None = None
    files: tuple[Path, ...] = ()
    refusal: NeuroScanError | None = None

    @property
    def is_whole(self) -> bool:
        """Whether it cannot be read as it grows, and so is taken in at once."""
        return bool(self.files)

    @property
    def has_signal(self) -> bool:
        return self.is_whole or self.fingerprint is not None

    @property
    def end(self) -> datetime | None:
        return self.start and self.start + timedelta(seconds=self.span_s)


def _version_of(status: os.stat_result) -> Version:
    return Version(status.st_mtime_ns, status.st_size, status.st_ino)


def _header_is_unfinished(head: bytes, size: int) -> bool:
    if len(head) < HEADER_BLOCK_BYTES:
        return has_signature(head) or any(begin.startswith(head) for begin in (b"0       ", b"\xffBIOSEMI"))
    signals = head[252:HEADER_BLOCK_BYTES].strip(b" \0")
    is_short = signals.isdigit() and size < HEADER_BLOCK_BYTES * (int(signals) + 1)
    return not head.strip(b"\0") or (has_signature(head) and is_short)


def _growing(path: Path, version: Version, head: bytes) -> Sighting:
    if _header_is_unfinished(head, version.size):
        return Sighting(path, version)
    if not has_signature(head):
        raise UnsupportedFileError(_NOT_EDF)
    look = glance(path)
    header = look.header
    if look.fingerprint and corrected_header(path, header)[1]:
        raise UnsupportedFileError("its header does not fit its samples, so it cannot be followed; analyse it instead")
    span_s = (version.size - header.size) // header.record_bytes * header.record_s
    return Sighting(path, version, header.start, span_s, header.patient.without_placeholders(), look.fingerprint)


def _whole(path: Path, version: Version) -> Sighting | None:
    """None for what is no recording of its own."""
    found = search_one(path)
    if found.role is Role.UNREADABLE and found.path == path:
        raise UnreadableFileError(found.reason)
    if found.role is not Role.RECORDING or found.path != path:
        return None
    format = recognise(path, head_of(path))
    may_be_a_log = format is not None and format.is_table and path.suffix.lower() not in FORMAT.suffixes
    try:
        recording = open_recording(path)
    except NeuroScanError:
        if may_be_a_log:
            return None
        raise
    if may_be_a_log and not (recording.start and recording.eeg_indices):
        return None
    start = recording.start and times.wall_time(recording.start)
    return Sighting(path, version, start, recording.span_s, recording.patient, files=found.files)


def _in_order(sighting: Sighting) -> tuple[object, ...]:
    return sighting.start is None, sighting.start, sighting.version.changed_ns, sighting.path


class Place:
    """Looks again only at the files that have changed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.is_folder = False
        self._seen: dict[str, Sighting | None] = {}
        self._changed: dict[str, tuple[Version, float]] = {}
        self._sources: dict[Path, Source] = {}
        self._grew_at = time.monotonic()

    @property
    def idle_s(self) -> float:
        """Since a look found a new file or a longer recording. A log that is kept in the folder does not count."""
        return time.monotonic() - self._grew_at

    @property
    def is_empty(self) -> bool:
        """At the last look."""
        return not self._changed

    def quiet_s(self, name: str) -> float:
        """How long a file has been left alone. Its own time of change counts only until a change is seen."""
        return time.monotonic() - self._changed[name][1] if name in self._changed else math.inf

    def source(self, path: Path) -> Source:
        """Always the same for a path, since it learns how that file is written."""
        return self._sources.setdefault(path, Source(path))

    def _has_grown(self, name: str, version: Version) -> bool:
        if name not in self._changed:
            return True
        is_recording = not self.is_folder or self._seen.get(name) is not None
        return is_recording and version.size > self._changed[name][0].size

    def _note_versions(self, versions: dict[str, Version]) -> None:
        is_first_look = not self._changed
        for name, version in versions.items():
            if name not in self._changed or self._changed[name][0] != version:
                if self._has_grown(name, version):
                    self._grew_at = time.monotonic()
                age_s = max(time.time() - version.changed_ns / 1e9, 0) if is_first_look else 0
                self._changed[name] = (version, time.monotonic() - age_s)
                self._seen.pop(name, None)
                self._forget_whole(name)
        for name in self._changed.keys() - versions.keys():
            del self._changed[name]
            self._seen.pop(name, None)

    def _files(self) -> dict[str, Version]:
        """Without hidden ones, as which copying tools keep what is unfinished, and without links, which lead out."""
        versions = {}
        with os.scandir(self.path) as entries:
            for entry in entries:
                if entry.is_file(follow_symlinks=False) and not entry.name.startswith("."):
                    try:
                        versions[entry.name] = _version_of(entry.stat())
                    except FileNotFoundError:
                        continue
        return versions

    def _with_companions(self, name: str) -> list[str]:
        """The files that may be read together with this one."""
        stem = name.partition(".")[0]
        return [other for other in self._changed if other.startswith(stem) and other.partition(".")[0] == stem]

    def _forget_whole(self, name: str) -> None:
        for other in self._with_companions(name):
            if (seen := self._seen.get(other)) and (seen.is_whole or seen.refusal):
                del self._seen[other]

    def _in_folder(self, name: str, version: Version, *, is_last: bool) -> Sighting | None:
        path = self.path / name
        try:
            head = head_of(path)
            if has_signature(head) and holds_only_annotations(head):
                self._seen[name] = None
                return None
            if has_signature(head) or path.suffix.lower() in FORMAT.suffixes:
                try:
                    self._seen[name] = _growing(path, version, head)
                    return self._seen[name]
                except UnsupportedFileError:
                    pass
            group = self._with_companions(name)
            if not is_last and min(map(self.quiet_s, group)) < SETTLED_S:
                return None
            self._seen[name] = _whole(path, max(self._changed[other][0] for other in group))
        except OSError as error:
            return Sighting(path, version, refusal=UnreadableFileError(f"it {cannot_open(path, error)}"))
        except NeuroScanError as refusal:
            self._seen[name] = Sighting(path, version, refusal=refusal)
        return self._seen[name]

    def sightings(self, *, is_last: bool = False) -> list[Sighting]:
        """In the order of their starts. Raises OSError if the place is gone, and the refusal of a single file.

        With `is_last`, it does not wait for files to settle.
        """
        self.is_folder = self.path.is_dir()
        if not self.is_folder:
            version = _version_of(self.path.stat())
            if self.path.is_symlink() or not self.path.is_file():
                raise UnreadableFileError("it is no plain file; follow the recorder's own file or folder")
            self._note_versions({self.path.name: version})
            return [_growing(self.path, version, head_of(self.path))]
        versions = self._files()
        self._note_versions(versions)
        found = (
            self._seen[name] if name in self._seen else self._in_folder(name, version, is_last=is_last)
            for name, version in versions.items()
        )
        return sorted(filter(None, found), key=_in_order)
