"""Samples that are a plain matrix of numbers: in a binary file, in a text file, or in memory."""

import math
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from neuroscan.io import limits
from neuroscan.io.formats.format import damaged
from neuroscan.io.formats.frames import Values, count_frames, misfit_refusal
from neuroscan.io.formats.native.assembly import ReadSamples
from neuroscan.words import counted


class Matrix(NamedTuple):
    """The number of samples in a channel, how to read them, and warnings about their number."""

    samples: int
    read: ReadSamples
    warnings: list[str]


class Counts(NamedTuple):
    """What a header says of its samples; `samples` is 0 where it does not count them."""

    channels: int
    samples: int
    rate_hz: float


class TextLayout(NamedTuple):
    """Of a text file. `labels` are the channels' names, with which its rows may begin."""

    by_channel: bool
    skipped_lines: int
    skipped_columns: int
    decimal_comma: bool
    labels: Sequence[str]


def by_sample(values: Values, size: int, counts: Counts, *, surplus_is_read: bool, stored: bool) -> Matrix:
    """`size` bytes that hold the first sample of every channel, then the second, and so on."""
    width = counts.channels
    samples, warnings = count_frames(
        values.path.name,
        size,
        frame_bytes=width * values.dtype.itemsize,
        frame_s=1 / counts.rate_hz,
        claimed=counts.samples or None,
        values=values,
        surplus_is_read=surplus_is_read,
        stored=stored,
    )

    def read(channels: np.ndarray, first: int, stop: int) -> np.ndarray:
        return values.read(first * width, (stop - first) * width).reshape(stop - first, width).T[channels]

    return Matrix(samples, read, warnings)


def by_channel(values: Values, size: int, counts: Counts) -> Matrix:
    """`size` bytes that hold one whole channel after the other."""
    name, frame_bytes = values.path.name, counts.channels * values.dtype.itemsize
    samples, warnings = count_frames(
        name, size, frame_bytes=frame_bytes, frame_s=1 / counts.rate_hz, claimed=counts.samples or None
    )
    if warnings:
        held, rest = divmod(size, (counts.samples or size + 1) * values.dtype.itemsize)
        if not rest:
            raise misfit_refusal(name, held, counts.channels)
        raise damaged(f"{name} is not as long as its header says, so its channels cannot be told apart")

    def read(channels: np.ndarray, first: int, stop: int) -> np.ndarray:
        rows = [values.read(int(channel) * samples + first, stop - first) for channel in channels]
        return np.reshape(rows, (len(channels), stop - first))

    return Matrix(samples, read, [])


def in_memory(name: str, data: np.ndarray, counts: Counts) -> Matrix:
    """`data` is (channels, samples), of the file `name`."""
    if len(data) != counts.channels:
        raise misfit_refusal(name, len(data), counts.channels)
    samples, warnings = count_frames(
        name,
        data.size,
        frame_bytes=len(data),
        frame_s=1 / counts.rate_hz,
        claimed=counts.samples or None,
        surplus_is_read=True,
    )
    return Matrix(samples, lambda channels, first, stop: data[channels, first:stop], warnings)


def _rows(path: Path, layout: TextLayout) -> Iterator[tuple[int, list[bytes]]]:
    """The number and the cells of each line of values."""
    plain = bytes.maketrans(b",;", b". " if layout.decimal_comma else b"  ")
    # A channel's name may have spaces in it, and is one column all the same.
    spaced = tuple(label.encode() for label in layout.labels if " " in label) if layout.skipped_columns else ()
    with path.open("rb") as file:
        for number, line in enumerate(file, 1):
            label = max((label for label in spaced if line.startswith(label)), key=len, default=b"")
            cells = line.removeprefix(label).translate(plain).split()[layout.skipped_columns - bool(label) :]
            if cells and number > layout.skipped_lines:
                yield number, cells


def _numbers(cells: Iterable[bytes]) -> list[float] | None:
    try:
        return list(map(float, cells))
    except ValueError:
        return None


def _text_by_sample(path: Path, layout: TextLayout, channels: int) -> tuple[np.ndarray, list[str]]:
    """A line that cannot be read keeps its place, so that the later samples keep their times."""
    values, unreadable, widths = array("f"), [], Counter[int]()
    for number, cells in _rows(path, layout):
        widths[len(cells)] += 1
        row = _numbers(cells) if len(cells) == channels else None
        values.extend(row or [math.nan] * channels)
        if row is None:
            unreadable.append(number)
    data = np.frombuffer(values, np.float32).reshape(-1, channels).T
    if 2 * len(unreadable) > widths.total():
        ((width, _),) = widths.most_common(1)
        if width != channels:
            raise misfit_refusal(path.name, width, channels)
        raise damaged(f"{path.name} holds other things than numbers, first on line {unreadable[0]}")
    if unreadable and unreadable == [number]:
        return data[:, :-1], [f"{path.name} is cut short, in its line {number}."]
    lines = f"{counted(len(unreadable), 'line')} of {path.name} could not be read"
    return data, [f"{lines}, first line {unreadable[0]}; those samples are missing."] if unreadable else []


def _text_by_channel(path: Path, layout: TextLayout) -> tuple[np.ndarray, list[str]]:
    rows: list[np.ndarray] = []
    for number, cells in _rows(path, layout):
        if (row := _numbers(cells)) is None:
            raise damaged(f"{path.name} holds other things than numbers on line {number}")
        if rows and (len(row) > len(rows[0]) or len(rows[-1]) < len(rows[0])):
            raise damaged(f"the channels in {path.name} differ in length, by line {number}")
        rows.append(np.array(row, np.float32))
    if not rows:
        raise damaged(f"{path.name} holds no samples")
    lacking = len(rows[0]) - len(rows[-1])
    rows[-1] = np.pad(rows[-1], (0, lacking), constant_values=np.nan)
    cut_short = f"{path.name} is cut short: its last channel lacks {counted(lacking, 'sample')}."
    return np.stack(rows), [cut_short] if lacking else []


def in_text(path: Path, layout: TextLayout, counts: Counts) -> Matrix:
    """Numbers between spaces, tabs, semicolons or commas. They are read whole."""
    limits.check_text_size(path.stat().st_size)
    if layout.by_channel:
        data, warnings = _text_by_channel(path, layout)
    else:
        data, warnings = _text_by_sample(path, layout, counts.channels)
    matrix = in_memory(path.name, data, counts)
    return matrix._replace(warnings=[*warnings, *matrix.warnings])
