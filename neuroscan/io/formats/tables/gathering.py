"""Gathers a column's numbers a block of cells at a time, so that its text is never held whole."""

from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import DTypeLike

from neuroscan.io.formats.tables.cells import MISSING_WORDS, is_clock, is_number
from neuroscan.io.formats.tables.clocks import ClockReader
from neuroscan.io.formats.tables.dialect import Dialect
from neuroscan.io.formats.tables.table import Column
from neuroscan.io.formats.tables.time_columns import is_time_name

_SAMPLE_CELLS = 50
_PLAIN_NUMBER = r"^[+-]?((\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|(?i:inf|infinity))$"


class GrowingArray:
    """An array that is added to without being copied."""

    def __init__(self, dtype: DTypeLike) -> None:
        self._dtype, self._bytes = np.dtype(dtype), bytearray()

    def extend(self, values: np.ndarray) -> None:
        with np.errstate(over="ignore"):
            self._bytes += values.astype(self._dtype).tobytes()

    @property
    def array(self) -> np.ndarray:
        """Nothing more can be added once this is taken."""
        return np.frombuffer(self._bytes, self._dtype)


def growing_array_for(name: str, first_values: np.ndarray) -> GrowingArray:
    """Samples are held in 32 bits. What may be a time or a counter needs 64."""
    steps = np.diff(first_values[np.isfinite(first_values)])
    rises = len(steps) > 0 and (steps >= 0).mean() > 0.9 and bool(steps.any() or abs(first_values[0]) > 1e4)
    return GrowingArray(np.float64 if rises or is_time_name(name) else np.float32)


def _floats(cells: pa.Array) -> np.ndarray:
    return pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False)


def _share_with(cells: pa.Array, mark: str) -> float:
    return pc.mean(pc.cast(pc.match_substring(cells, mark), pa.int8())).as_py() or 0.0


def _trimmed_or_null(cells: pa.Array) -> pa.Array:
    """Trimmed, and null where a cell says that it has no value."""
    cells = pc.utf8_trim(pc.utf8_trim_whitespace(cells), "'\"")
    return pc.if_else(pc.is_in(pc.utf8_lower(cells), pa.array(MISSING_WORDS)), None, cells)


def numbers(cells: pa.Array, dialect: Dialect) -> tuple[np.ndarray, int | None]:
    """The cells' values, and the first cell that holds something else, if any does."""
    if dialect.decimal == ".":
        with suppress(pa.ArrowInvalid):
            return _floats(cells), None
    cells = _trimmed_or_null(cells)
    if not pc.all(pc.string_is_ascii(cells)).as_py():
        cells = pc.utf8_normalize(cells, "NFKC")
    decimal, group = dialect.decimal, "," if dialect.decimal == "." else "."
    grouping = _share_with(cells, group)
    if not grouping:
        with suppress(pa.ArrowInvalid):
            return _floats(pc.replace_substring(cells, decimal, ".")), None
    # Columns may differ: a spreadsheet leaves time stamps as they were and gives the values its own mark.
    if grouping > 0.8 and not dialect.groups_thousands and not _share_with(cells, decimal):
        decimal, group = group, decimal
    grouped = pc.match_substring_regex(cells, rf"^[+-]?\d{{1,3}}([{group}' ]\d{{3}})+([{decimal}]\d*)?$")
    plain = pc.if_else(grouped, pc.replace_substring_regex(cells, f"[{group}' ]", ""), cells)
    plain = pc.replace_substring(plain, decimal, ".")
    readable = pc.match_substring_regex(plain, _PLAIN_NUMBER)
    first_fault = pc.index(readable, False).as_py()
    return _floats(pc.if_else(readable, plain, None)), None if first_fault < 0 else first_fault


def not_a_number(cell: str, line_number: int) -> str:
    """The cause to give for a cell that holds a word."""
    return f"line {line_number} has {cell.strip()[:40]!r} where a number should be; correct that line"


class ColumnGatherer:
    """A column holds clock times if its first cells do, and else numbers, unless a cell shows that it does not."""

    def __init__(self, name: str, unit: str, dialect: Dialect) -> None:
        self._name, self._unit, self._dialect = name, unit, dialect
        self._sample: list[str] = []
        self._values: GrowingArray | None = None
        self._clock: ClockReader | None = None
        self._fault: str | None = None
        self._remarks = GrowingArray(bool)

    def add(self, cells: pa.Array, line_numbers: np.ndarray) -> None:
        if len(self._sample) < _SAMPLE_CELLS:
            self._sample += (
                _trimmed_or_null(cells.drop_null()[: 20 * _SAMPLE_CELLS]).drop_null()[:_SAMPLE_CELLS].to_pylist()
            )
        if self._values is None and self._sample and all(map(is_clock, self._sample)):
            self._clock, self._values = ClockReader(), GrowingArray(np.float64)
        if self._clock and self._values:
            self._values.extend(self._clock.seconds(_trimmed_or_null(cells)))
            return
        if self._fault is None:
            values, faulty = numbers(cells, self._dialect)
            self._values = self._values or growing_array_for(self._name, values)
            if faulty is None:
                self._values.extend(values)
                return
            self._fault = not_a_number(cells[faulty].as_py(), line_numbers[faulty])
            self._remarks.extend(~np.isnan(self._values.array))
            self._values = GrowingArray(np.float32)
        self._remarks.extend(_trimmed_or_null(cells).is_valid().to_numpy(zero_copy_only=False))

    def column(self) -> Column:
        if self._fault:
            is_text = sum(map(is_number, self._sample)) < len(self._sample) / 2
            remarks = self._remarks.array if is_text else None
            return Column(self._name, self._unit, fault=self._fault, is_text=is_text, remarks=remarks)
        values = self._values.array if self._values else np.empty(0, np.float32)
        start = self._clock.finish(values) if self._clock else None
        return Column(self._name, self._unit, values, is_clock=self._clock is not None, start=start)
