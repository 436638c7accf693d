"""How much of a file its recorder has written. Some fill it with zeros in advance, and zeros may be signal too."""

from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from neuroscan.io.formats.edf.header import Header

_LAST_BYTES = 12


@dataclass(frozen=True)
class OpenFile:
    """A recorder's file at one moment. One that is put in its place meanwhile is not seen."""

    file: BinaryIO
    header: Header
    size: int

    @property
    def held(self) -> int:
        """How many whole records it has room for."""
        return (self.size - self.header.size) // self.header.record_bytes

    def read(self, first: int, count: int) -> np.ndarray:
        """As (records, bytes); fewer than `count` where the file ends."""
        width = self.header.record_bytes
        self.file.seek(self.header.size + first * width)
        content = self.file.read(max(min(count, self.held - first), 0) * width)
        return np.frombuffer(content, np.uint8, len(content) // width * width).reshape(-1, width)

    def looks_whole(self, number: int) -> bool:
        """Whether a record in room of zeros was written to its end: the annotations, or else the last samples."""
        last = self.header.column_of(self.header.signals[-1])
        own = last.bytes_in(self.read(max(number, 0), 1))
        return bool((own if self.header.signals[-1].holds_annotations else own[:, -_LAST_BYTES:]).any())

    def after_last_with_content(self, first: int, most: int) -> int:
        """The number after that of the last record, from `first` on, that is not all zeros. At most `first + most`."""
        probes = [first + 2**power - 1 for power in range(max(self.held - first, 0).bit_length())]
        found = [number for number in (*probes, self.held - 1) if number >= first and self.read(number, 1).any()]
        if not found:
            return first
        known = min(max(found) + 1, first + most)
        stop = min(2 * known - first, first + most)
        return known + int(np.flatnonzero(np.append(True, self.read(known, stop - known).any(axis=1)))[-1])


class Written:
    """Judges one file, look after look."""

    def __init__(self) -> None:
        self._is_filled_in_advance = False
        self._writes_zeros = False
        # At the last look: the records with content, those that there was room for, and those that the header claimed.
        self._before: tuple[int, int, int] | None = None

    def _zeros_are_signal(self, source: OpenFile, first: int, with_content: int, *, is_last: bool) -> bool:
        """Room in advance gets filled, and the file grows only then. A flat line stays, and the file grows on."""
        held, claimed = source.held, source.header.claimed_records
        if self._before:
            content_before, held_before, claimed_before = self._before
            content_before = max(content_before, first)
            self._is_filled_in_advance |= content_before < with_content <= held_before
            if (with_content <= content_before < held_before < held) or (claimed_before != claimed == held):
                self._writes_zeros = True
        is_stamped = len(source.header.sampled) < len(source.header.signals)
        is_vouched = self._writes_zeros or (is_last and claimed == held)
        return is_vouched and not (is_stamped or self._is_filled_in_advance)

    def count(self, source: OpenFile, first: int, most: int, *, is_last: bool) -> int:
        """How many of the records from `first` on are written in full. It may stop counting after `most`."""
        held, claimed = source.held, source.header.claimed_records
        with_content = source.after_last_with_content(first, most + 1)
        if with_content > first + most:
            return with_content - first
        zeros_are_signal = self._zeros_are_signal(source, first, with_content, is_last=is_last)
        self._before = (with_content, held, claimed)
        if zeros_are_signal:
            return held - first
        # Where there is room in advance, only the next record shows that the one before it is whole.
        has_room = with_content < held or (self._is_filled_in_advance and claimed != held)
        whole = with_content - (has_room and not (is_last and source.looks_whole(with_content - 1)))
        return max(whole, claimed if claimed < held else 0, first) - first
