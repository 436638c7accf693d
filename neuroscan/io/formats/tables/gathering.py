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


def _needs_64_bits(name: str, first_values: np.ndarray) -> bool:
    """Samples are held in 32, but not what may be a time or a counter."""
    steps = np.diff(first_values[np.isfinite(first_values)])
    rises = len(steps) > 0 and (steps >= 0).mean() > 0.9 and bool(steps.any() or abs(first_values[0]) > 1e4)
    return rises or is_time_name(name)


def _floats(cells: pa.Array) -> np.ndarray:
    return pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False)


def _share_with(cells: pa.Array, mark: str) -> float:
    return pc.mean(pc.cast(pc.match_substring(cells, mark), pa.int8())).as_py() or 0.0


def _null_where_missing(cells: pa.Array) -> pa.Array:
    cells = pc.utf8_trim_whitespace(cells)
    return pc.if_else(pc.is_in(pc.ascii_lower(cells), pa.array(MISSING_WORDS)), None, cells)


def _numbers(cells: pa.Array, dialect: Dialect) -> np.ndarray | int:
    """The cells' values, or else the place of the first cell that holds something else."""
    if dialect.decimal == "." and pc.min(pc.binary_length(cells)).as_py():
        with suppress(pa.ArrowInvalid):
            return _floats(cells)
    cells = _null_where_missing(cells)
    if not pc.all(pc.string_is_ascii(cells)).as_py():
        cells = pc.utf8_normalize(cells, "NFKC")
    decimal, group = dialect.decimal, "," if dialect.decimal == "." else "."
    grouping = _share_with(cells, group)
    if not grouping:
        with suppress(pa.ArrowInvalid):
            return _floats(pc.replace_substring(cells, decimal, "."))
    # Columns may differ: a spreadsheet leaves time stamps as they were and gives the values its own mark.
    if grouping > 0.8 and not dialect.groups_thousands and not _share_with(cells, decimal):
        decimal, group = group, decimal
    cells = pc.replace_substring(pc.replace_substring(cells, "- ", "-"), "+ ", "+")
    grouped = pc.match_substring_regex(cells, rf"^[+-]?\d{{1,3}}([{group}' ]\d{{3}})+([{decimal}]\d*)?$")
    cells = pc.if_else(grouped, pc.replace_substring_regex(cells, f"[{group}' ]", ""), cells)
    cells = pc.replace_substring(cells, decimal, ".")
    first_fault: int = pc.index(pc.match_substring_regex(cells, _PLAIN_NUMBER), False).as_py()
    return _floats(cells) if first_fault < 0 else first_fault


class ColumnGatherer:
    """A column holds clock times if most of its first cells do, and else numbers, unless a cell is a word."""

    def __init__(self, name: str, unit: str, dialect: Dialect) -> None:
        self._name, self._unit, self._dialect = name, unit, dialect
        self._sample: list[str] = []
        self._values: GrowingArray | None = None
        self._clock: ClockReader | None = None
        self._fault: str | None = None
        self._remarks = GrowingArray(bool)

    def add_numbers(self, values: np.ndarray) -> None:
        self._values = self._values or GrowingArray(np.float64 if _needs_64_bits(self._name, values) else np.float32)
        self._values.extend(values)

    def add(self, cells: pa.Array, line_numbers: np.ndarray, line_word: str = "line") -> None:
        if len(self._sample) < _SAMPLE_CELLS:
            self._sample += _null_where_missing(cells).drop_null()[:_SAMPLE_CELLS].to_pylist()
        if self._values is None and not self._fault and 2 * sum(map(is_clock, self._sample)) > len(self._sample):
            self._clock, self._values = ClockReader(), GrowingArray(np.float64)
        if self._clock:
            self.add_numbers(self._clock.seconds(_null_where_missing(cells)))
            return
        if not self._fault:
            found = _numbers(cells, self._dialect)
            if isinstance(found, np.ndarray):
                self.add_numbers(found)
                return
            word, place = cells[found].as_py().strip()[:40], f"{line_word} {line_numbers[found]}"
            self._fault = f"{place} has {word!r} where a number should be; correct that {line_word}"
            self._remarks.extend(~np.isnan(self._values.array if self._values else np.empty(0)))
            self._values = None
        self._remarks.extend(_null_where_missing(cells).is_valid().to_numpy(zero_copy_only=False))

    def column(self) -> Column:
        if self._fault:
            is_text = sum(map(is_number, self._sample)) < len(self._sample) / 2
            return Column(self._name, self._unit, fault=self._fault, remarks=self._remarks.array if is_text else None)
        values = self._values.array if self._values else np.empty(0, np.float32)
        start = self._clock.finish(values) if self._clock else None
        return Column(self._name, self._unit, values, is_clock=self._clock is not None, start=start)
