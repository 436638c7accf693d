"""Text in which each line is a sample, read a block of lines at a time by pyarrow's CSV reader."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.csv

from neuroscan.errors import NonNumericError, UnreadableFileError
from neuroscan.io import limits
from neuroscan.io.formats.tables.cells import is_number
from neuroscan.io.formats.tables.dialect import COMMENT_MARKS, SPACES, is_comment
from neuroscan.io.formats.tables.gathering import ColumnGatherer, GrowingArray
from neuroscan.io.formats.tables.shape import FILLER_CHARACTERS, FOOTER, Shape
from neuroscan.io.formats.tables.table import Column, Table
from neuroscan.words import counted

_LONGEST_LINE = 2**20
_LAST_LINES_CHARACTERS = 10_000
# Values that overhang the table so often are another sensor's, sampled more slowly.
_FEWEST_RECURRING_OVERHANGS = 5


def _blocks(chunks: Iterable[str], first_line: int, warnings: list[str]) -> Iterator[tuple[int, str]]:
    """Whole lines from `first_line` on, without what follows the last values, and the number of the first from 1."""
    number, held = 1, ""
    for chunk in chunks:
        held += chunk
        if number <= first_line:
            *skipped, held = held.split("\n", first_line + 1 - number)
            number += len(skipped)
        # The last lines wait, as they may turn out to be the end of the text.
        cut = held.rfind("\n", 0, max(len(held.rstrip()) - _LAST_LINES_CHARACTERS, 0))
        if cut >= 0 and len(held) > _LONGEST_LINE // 2:
            yield number, held[:cut]
            number, held = number + held.count("\n", 0, cut) + 1, held[cut + 1 :]
        if len(held) > 4 * _LONGEST_LINE:
            raise UnreadableFileError(f"line {number} or the next is far longer than the others; correct that line")
    lines = held.split("\n")

    def drop_what_is_empty() -> None:
        while lines and (not lines[-1].strip(FILLER_CHARACTERS) or is_comment(lines[-1])):
            lines.pop()

    drop_what_is_empty()
    if lines and FOOTER.match(lines[-1]) and number + len(lines) > first_line + 2:
        warnings.append(f"The last line ({number + len(lines) - 1}) is not data and was left out.")
        lines.pop()
        drop_what_is_empty()
    if lines:
        yield number, "\n".join(lines)


class _Rows:
    """Gathers the cells of the blocks, and notes the lines that do not have the table's width."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.columns = [ColumnGatherer(n, u, shape.dialect) for n, u in zip(shape.names, shape.units, strict=True)]
        self.line_numbers, self.blank = GrowingArray(np.int32), GrowingArray(bool)
        self.short = 0
        self.overhanging: dict[int, int] = {}
        self.cut_off: tuple[int, int] | None = None

    def _parse_whole_block(self, text: str, rows: int) -> list[pa.Array]:
        """Raises ArrowInvalid unless there are so many rows, each of the table's width."""
        names = [str(number) for number in range(self.shape.width)]
        data = text.encode("utf-8", "replace") + b"\n"
        table = pyarrow.csv.read_csv(
            pa.py_buffer(data),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
            pyarrow.csv.ParseOptions(delimiter=self.shape.dialect.delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), null_values=[""], strings_can_be_null=True
            ),
        )
        if table.num_rows != rows:
            raise pa.ArrowInvalid
        return [column.combine_chunks() for column in table.columns]

    def _cells_fitted_to_width(self, line: str, number: int) -> list[str]:
        cells, width = self.shape.dialect.cells(line) if line.strip(FILLER_CHARACTERS) else [], self.shape.width
        if self.cut_off and cells:
            raise _wrong_width_error(*self.cut_off, width)
        if line.count('"') % 2:
            raise NonNumericError(f"a quotation mark on line {number} is never closed; remove it")
        if any(map(is_number, cells[width:])):
            self.overhanging[number] = len(cells)
        elif 0 < len(cells) < width:
            self.short += 1
            # Between spaces, nothing shows which value is missing, unless the text just breaks off here.
            self.cut_off = (number, len(cells)) if self.shape.dialect.delimiter == SPACES else None
        return cells[:width] + [""] * (width - len(cells))

    def _parse_line_by_line(self, text: str, first_number: int) -> tuple[list[pa.Array], np.ndarray, np.ndarray]:
        """Line by line, for a block with comments, empty lines or lines of another width."""
        lines = {n: line for n, line in enumerate(text.split("\n"), first_number) if not is_comment(line)}
        rows = [self._cells_fitted_to_width(line, number) for number, line in lines.items()]
        cells = [pa.array([row[n] or None for row in rows], pa.string()) for n in range(self.shape.width)]
        return cells, np.array(list(lines)), np.array([not line.strip() for line in lines.values()])

    def _is_plain(self, text: str) -> bool:
        has_comments = any(mark in text for mark in COMMENT_MARKS)
        return not (self.cut_off or has_comments or ' "' in text or re.search(r"\n[ \t]*\n", f"\n{text}\n"))

    def add(self, first_number: int, text: str) -> None:
        count, cells = text.count("\n") + 1, None
        numbers, blank = np.arange(first_number, first_number + count), np.zeros(count, bool)
        if self.shape.dialect.delimiter == SPACES and '"' not in text:
            text = "\n".join(" ".join(line.split()) for line in text.split("\n"))
        if self._is_plain(text):
            with suppress(pa.ArrowInvalid):
                cells = self._parse_whole_block(text, count)
        if cells is None:
            cells, numbers, blank = self._parse_line_by_line(text, first_number)
        if len(numbers):
            for column, own in zip(self.columns, cells, strict=True):
                column.add(own, numbers)
            self.line_numbers.extend(numbers)
            self.blank.extend(blank)


def _wrong_width_error(line_number: int, values: int, width: int) -> UnreadableFileError:
    return UnreadableFileError(
        f"line {line_number} has {values} values where the others have {width}, "
        "so its columns cannot be told apart; correct that line"
    )


def _runs_on_smoothly(column: Column, rows: np.ndarray) -> bool:
    """Whether a column's values in these rows follow those before them as its other values do."""
    if column.values is None:
        return True
    steps = np.abs(np.diff(column.values, prepend=column.values[0]))
    own, others = steps[rows], np.delete(steps, np.r_[rows, rows + 1] % len(steps))
    own, others = own[np.isfinite(own)], others[np.isfinite(others)]
    return not (len(own) and len(others)) or bool(np.median(own) <= np.percentile(others, 95))


def _overhang_warnings(rows: _Rows, table: Table) -> list[str]:
    """Further values are left out only if they recur and stand at the end: a stray delimiter shifts the columns."""
    if not rows.overhanging:
        return []
    at = np.searchsorted(rows.line_numbers.array, list(rows.overhanging))
    if len(at) < _FEWEST_RECURRING_OVERHANGS or not all(_runs_on_smoothly(column, at) for column in table.columns):
        raise _wrong_width_error(*next(iter(rows.overhanging.items())), rows.shape.width)
    return [f"{len(at)} rows have further values after column {rows.shape.width}; those were left out."]


def read_rows(chunks: Iterable[str], shape: Shape) -> Table:
    """Empty lines are kept as rows: the table decides whether they are lost samples, knowing its time column."""
    rows, warnings = _Rows(shape), list(shape.warnings)
    for first_number, text in _blocks(chunks, shape.first_line, warnings):
        rows.add(first_number, text)
    if len(rows.line_numbers.array) < 2:
        limits.check_points(len(rows.line_numbers.array))
    if rows.short:
        warnings.append(f"Cut short: {counted(rows.short, 'row')}; the values that they lack count as not recorded.")
    columns = [column.column() for column in rows.columns]
    table = Table(columns, shape.preamble, warnings, rows.blank.array, rows.line_numbers.array)
    warnings += _overhang_warnings(rows, table)
    return table
