"""Looks at a recorder's file: whether it is still the recording that was taken in, and what is new in it."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path

import numpy as np

from neuroscan.io.formats.edf.annotations import notes_of, read_annotations
from neuroscan.io.formats.edf.header import Header, header_bytes, parse_header
from neuroscan.io.formats.edf.reader import check_header
from neuroscan.io.formats.format import damaged
from neuroscan.io.formats.records import Records
from neuroscan.io.growing.grown import Grown
from neuroscan.io.growing.written import OpenFile, Written
from neuroscan.io.recording import Annotation

MOST_AT_ONCE_S = 1800.0
_MOST_BYTES_AT_ONCE = 32 * 2**20
_FEWEST_AT_ONCE = 4
_BYTES_COMPARED_A_LOOK = 2**18
_BYTES_READ_AT_ONCE = 8 * 2**20
_START_FIELDS = slice(168, 184)


class Likeness(Enum):
    """How a recorder's file stands to what was taken from it."""

    SAME = auto()
    SHORTER = auto()
    OTHER_RECORDING = auto()
    OTHER_SAMPLES = auto()
    OTHER_CHANNELS = auto()


@dataclass(frozen=True)
class Look:
    """`records` are the new ones, and the file `has_more` after them. It has no `fingerprint` without a record."""

    header_content: bytes
    header: Header
    fingerprint: str | None
    likeness: Likeness = Likeness.SAME
    records: bytes = b""
    has_more: bool = False
    has_changed_samples: bool = False


@dataclass(frozen=True)
class Ending:
    """What turns the copy of a file's records into the file as its recorder left it.

    `patches` are bytes by their offset, and the file is filled with zeros up to its `size`. `notes` are all of the
    file's, if some were put into earlier records, as EDFlib does when it closes a file.
    """

    size: int
    patches: dict[int, bytes] = field(default_factory=dict)
    notes: list[Annotation] = field(default_factory=list)
    has_other_samples: bool = False


@contextmanager
def _opened(path: Path) -> Iterator[tuple[bytes, OpenFile]]:
    with path.open("rb", buffering=0) as file:
        content = header_bytes(file)
        header = parse_header(content)
        check_header(header)
        if not header.sampled:
            raise damaged("it holds only annotations")
        yield content, OpenFile(file, header, os.fstat(file.fileno()).st_size)


def _samples_in(header: Header, records: np.ndarray) -> np.ndarray:
    """The bytes of (records, bytes) that hold no annotations."""
    return np.concatenate([header.column_of(signal).bytes_in(records) for signal in header.sampled], axis=1)


def _fingerprint(content: bytes, source: OpenFile) -> str:
    return hashlib.sha256(content[_START_FIELDS] + _samples_in(source.header, source.read(0, 1)).tobytes()).hexdigest()


def glance(path: Path) -> Look:
    """The header, and a fingerprint that stays the same as the file grows, is renamed or is given a patient."""
    with _opened(path) as (content, source):
        return Look(content, source.header, _fingerprint(content, source) if source.held > 0 else None)


def _channels(header: Header) -> list[tuple[object, ...]]:
    scales = [(signal.label, signal.unit, signal.samples, signal.gain, signal.offset) for signal in header.sampled]
    return [(header.record_s,), *scales]


def _compared(source: OpenFile, copy: Grown, first: int, count: int) -> Likeness:
    count = min(count, copy.course.records - first)
    theirs = source.read(first, count)
    if len(theirs) < count:
        return Likeness.SHORTER
    samples = _samples_in(copy.header, theirs).ravel()
    differs = samples != _samples_in(copy.header, copy.records.read(first, count)).ravel()
    if not differs.any():
        return Likeness.SAME
    # While a file is copied anew, its room may be there before its records.
    return Likeness.OTHER_SAMPLES if samples[differs.argmax() :].any() else Likeness.SHORTER


def _likeness(source: OpenFile, copy: Grown) -> Likeness:
    """By the header, and the first and the last record that were taken."""
    header, likeness = source.header, Likeness.OTHER_CHANNELS
    if (header.size, header.record_bytes) == (copy.header.size, copy.header.record_bytes):
        found = (_compared(source, copy, number, 1) for number in (0, copy.course.records - 1))
        likeness = next((one for one in found if one is not Likeness.SAME), Likeness.SAME)
    if likeness is not Likeness.SAME:
        return likeness if header.start == copy.header.start else Likeness.OTHER_RECORDING
    return likeness if _channels(header) == _channels(copy.header) else Likeness.OTHER_CHANNELS


class Source:
    """A recorder's file, look after look. Each look also compares some more of the earlier records."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._written = Written()
        self._next_compared = 0

    def _finds_changed_samples(self, source: OpenFile, copy: Grown) -> bool:
        some, first = max(_BYTES_COMPARED_A_LOOK // source.header.record_bytes, 1), self._next_compared
        first = first if first < copy.course.records else 0
        self._next_compared = first + some
        return _compared(source, copy, first, some) is Likeness.OTHER_SAMPLES

    def look(self, copy: Grown | None, *, is_last: bool = False) -> Look:
        """`copy` is what was taken from it so far. With `is_last`, nothing more will be written."""
        with _opened(self.path) as (content, source):
            header, first = source.header, copy.course.records if copy else 0
            likeness = _likeness(source, copy) if copy else Likeness.SAME
            count = most = 0
            if likeness is Likeness.SAME:
                most = int(min(MOST_AT_ONCE_S / header.record_s, _MOST_BYTES_AT_ONCE / header.record_bytes))
                most = max(most, _FEWEST_AT_ONCE)
                count = self._written.count(source, first, most, is_last=is_last)
            records = source.read(first, min(count, most)).tobytes()
            fingerprint = _fingerprint(content, source) if source.held > 0 else None
            source.file.seek(0)
            # The file may have been begun anew, for another patient, while its records were read.
            if source.file.read(_START_FIELDS.stop) != content[: _START_FIELDS.stop]:
                raise damaged("its header changed while it was read")
            has_changed = bool(copy and likeness is Likeness.SAME and self._finds_changed_samples(source, copy))
            return Look(content, header, fingerprint, likeness, records, count > most, has_changed)

    def ending(self, copy: Grown, header_content: bytes) -> Ending:
        """Compares all of the file with the copy of its records. One with another header by now adds nothing."""
        with _opened(self.path) as (content, source):
            if content != header_content:
                return Ending(copy.size)
            header, count, patches = copy.header, copy.course.records, {}
            step = max(_BYTES_READ_AT_ONCE // header.record_bytes, 1)
            for first in range(0, count, step):
                ours = copy.records.read(first, min(step, count - first))
                theirs = source.read(first, len(ours))
                if theirs.shape != ours.shape:
                    return Ending(copy.size)
                changed = np.flatnonzero((theirs != ours).any(axis=1))
                if (_samples_in(header, theirs[changed]) != _samples_in(header, ours[changed])).any():
                    return Ending(copy.size, has_other_samples=True)
                for row in changed.tolist():
                    start, last = np.flatnonzero(theirs[row] != ours[row])[[0, -1]].tolist()
                    offset = header.size + (first + row) * header.record_bytes
                    patches[offset + start] = theirs[row, start : last + 1].tobytes()
            notes = []
            if patches:
                _, entries = read_annotations(header, Records(self.path, header.size, header.record_bytes, count))
                notes = notes_of(entries, copy.course.first_onset_s)[0]
            source.file.seek(copy.size)
            rest = source.file.read(header.record_bytes - 1)
            size = copy.size + len(rest)
            while block := source.file.read(_BYTES_READ_AT_ONCE):
                if block.strip(b"\0"):  # it was not followed to its end
                    return Ending(copy.size, patches, notes)
                size += len(block)
            return Ending(size, patches | {copy.size: rest}, notes)
