"""A table of values, whether it came from text, a workbook or Parquet."""

from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np


@dataclass(frozen=True, eq=False)
class Column:
    """Its `values` are NaN where a cell is empty. It has none if it has a `fault`, which says why.

    A column of clock times `is_clock`: its values are seconds, and `start` is its first time if it has a date.
    A column of words has `remarks`, which mark its filled rows.
    """

    name: str
    unit: str = ""
    values: np.ndarray = field(default_factory=lambda: np.empty(0, np.float32))
    fault: str | None = None
    is_clock: bool = False
    start: datetime | None = None
    remarks: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Table:
    """`preamble` holds the lines above the header."""

    columns: list[Column]
    preamble: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    line_numbers: np.ndarray | None = None

    @property
    def rows(self) -> int:
        return max((len(column.values) for column in self.columns), default=0)

    def where(self, row: int) -> str:
        """A row as the user would find it in the file."""
        return f"row {row + 1}" if self.line_numbers is None else f"line {self.line_numbers[row]}"

    def keeping(self, rows: np.ndarray) -> "Table":
        """Only the rows that a mask marks."""
        columns = [c if c.fault else replace(c, values=c.values[rows]) for c in self.columns]
        return replace(
            self, columns=columns, line_numbers=None if self.line_numbers is None else self.line_numbers[rows]
        )
