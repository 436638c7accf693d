"""Samples kept in records of one size, each with a stretch of every signal, as in EDF, BDF and GDF."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from neuroscan.dsp.types import Floats
from neuroscan.io.channels.units import microvolts_per
from neuroscan.io.formats.format import damaged
from neuroscan.io.formats.runs import Run, reads_for
from neuroscan.io.recording import Channel

_WINDOW_BYTES = 8 * 2**20
_COLUMN_BYTES = 2**20
# With records up to this size, reading them whole is quicker than seeking to one signal in each.
_SMALL_RECORD_BYTES = 1024
_LARGEST_VALUE = 1e30


class SampleType(NamedTuple):
    """A little-endian number: signed, unsigned or floating."""

    letter: Literal["i", "u", "f"]
    bytes: int


@dataclass(frozen=True)
class Column:
    """Where a signal lies in each record. Its values are stored * gain + offset."""

    first_byte: int
    samples: int
    type: SampleType
    gain: float = 1.0
    offset: float = 0.0

    @property
    def size(self) -> int:
        return self.samples * self.type.bytes

    def bytes_in(self, records: np.ndarray) -> np.ndarray:
        return records[:, self.first_byte : self.first_byte + self.size]

    def stored(self, own_bytes: np.ndarray) -> np.ndarray:
        """The numbers in the signal's (records, bytes), in one row."""
        letter, width = self.type
        if width in (1, 2, 4, 8):
            return own_bytes.view(f"<{letter}{width}").ravel()
        whole = 4 if width < 4 else 8
        widened = np.zeros((own_bytes.size // width, whole), np.uint8)
        widened[:, whole - width :] = own_bytes.reshape(-1, width)
        return widened.view(f"<{letter}{whole}").ravel() >> 8 * (whole - width)


@dataclass(frozen=True)
class Records:
    """`count` records of `size` bytes each, from `first_byte` of a file on."""

    path: Path
    first_byte: int
    size: int
    count: int

    def read(self, first: int, count: int) -> np.ndarray:
        """As (records, bytes)."""
        raw = np.fromfile(self.path, np.uint8, count * self.size, offset=self.first_byte + first * self.size)
        return _in_rows(raw, count, self.size)

    def samples_a_read(self, column: Column) -> int:
        """How many of a signal's samples to ask for at once, so that little memory is needed."""
        return max(_WINDOW_BYTES // self.size, 1) * column.samples

    def stored(self, columns: Sequence[Column], first: int, count: int) -> Iterator[np.ndarray]:
        """The numbers of signals that share a rate, from their sample `first` on."""
        record, skip = divmod(first, columns[0].samples)
        raw = self.read(record, -(-(skip + count) // columns[0].samples))
        return (column.stored(column.bytes_in(raw))[skip : skip + count] for column in columns)

    def bytes_of(self, column: Column) -> Iterator[np.ndarray]:
        """One signal as (records, bytes), some records at a time. Of large records, the rest is not read."""
        whole = self.size <= _SMALL_RECORD_BYTES
        step = max(_COLUMN_BYTES // (self.size if whole else column.size), 1)
        with self.path.open("rb", buffering=0) as file:
            for first in range(0, self.count, step):
                count = min(step, self.count - first)
                if whole:
                    yield column.bytes_in(self.read(first, count))
                    continue
                rows = []
                for record in range(first, first + count):
                    file.seek(self.first_byte + record * self.size + column.first_byte)
                    rows.append(file.read(column.size))
                yield _in_rows(np.frombuffer(b"".join(rows), np.uint8), count, column.size)


def _in_rows(raw: np.ndarray, count: int, size: int) -> np.ndarray:
    if len(raw) < count * size:
        raise damaged("it became shorter while it was being read")
    return raw.reshape(count, size)


def gain_and_offset(physical: tuple[float, float], digital: tuple[float, float]) -> tuple[float, float] | None:
    """What turns the digital range into the physical one. None where either is empty or unreadable."""
    if digital[0] == digital[1]:
        return None
    gain = (physical[1] - physical[0]) / (digital[1] - digital[0])
    offset = physical[0] - digital[0] * gain
    return (gain, offset) if 1e-30 < abs(gain) < 1e15 and abs(offset) < 1e20 else None


def reason_to_set_aside(label: str, samples: int, *, has_scale: bool) -> str | None:
    """Why a signal with that many samples a record cannot be used."""
    if label and not label.strip("-. "):
        return "it is a placeholder"
    if not samples:
        return "it has no samples"
    return None if has_scale else "its range in the header is empty or unreadable"


@dataclass(frozen=True)
class RecordSource:
    """Reads only the records that a window needs. There is a column for each of `channels`."""

    records: Records
    columns: Sequence[Column]
    channels: Sequence[Channel]
    runs: Sequence[Run]

    def samples(self, indices: Sequence[int], first: int, count: int) -> Floats:
        window = np.full((len(indices), count), np.nan, np.float32)
        step, rate_hz = self.records.samples_a_read(self.columns[indices[0]]), self.channels[indices[0]].rate_hz
        if not step:
            return window
        for part, in_file in reads_for(self.runs, rate_hz, first, count, step):
            self._fill(window[:, part], indices, in_file)
        return window

    def _fill(self, target: Floats, indices: Sequence[int], first: int) -> None:
        numbers = self.records.stored([self.columns[index] for index in indices], first, target.shape[1])
        for row, index, stored in zip(target, indices, numbers, strict=True):
            column, scale = self.columns[index], microvolts_per(self.channels[index].unit)
            gain, offset = column.gain * scale, column.offset * scale
            if column.type.letter == "f":
                with np.errstate(invalid="ignore", over="ignore"):
                    values = stored.astype(float) * gain + offset
                row[:] = np.where(np.abs(values) < _LARGEST_VALUE, values, np.nan)
            else:
                row[:] = stored * gain + offset
