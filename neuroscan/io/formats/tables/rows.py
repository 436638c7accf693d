"""Makes a table of a text's lines, whether each is a sample or a channel."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, groupby

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from neuroscan.errors import NonNumericError, UnreadableFileError
from neuroscan.io import limits
from neuroscan.io.formats.tables.cells import is_missing, is_number
from neuroscan.io.formats.tables.dialect import FILLER, SPACES
from neuroscan.io.formats.tables.gathering import ColumnGatherer, GrowingArray
from neuroscan.io.formats.tables.lines import Lines, cells_of, data_lines
from neuroscan.io.formats.tables.shape import FOOTER, Shape
from neuroscan.io.formats.tables.table import Column, Table
from neuroscan.io.formats.tables.timing import BONN_LENGTHS
from neuroscan.words import counted

# Values that overhang the table so often are another sensor's, sampled more slowly.
_FEWEST_RECURRING_OVERHANGS = 5


def _footer_warning(line_number: int) -> str:
    return f"The last line ({line_number}) is not data and was left out."


def sample_lines(chunks: Iterable[str], shape: Shape, warnings: list[str]) -> Iterator[Lines]:
    """The lines of data, without a footer and the empty lines at the end."""
    for lines in data_lines(chunks, shape):
        if lines.is_last:
            ends = [0, *np.flatnonzero(~lines.holding_only(FILLER))[-2:] + 1]
            last = ends[-1] - 1
            if last >= 0 and lines.numbers[last] > shape.first_line and FOOTER.match(lines.text[last].as_py()):
                warnings.append(_footer_warning(lines.numbers[last]))
                ends.pop()
            lines = lines[: ends[-1]]
        yield lines


def _runs_on_smoothly(column: Column, rows: np.ndarray) -> bool:
    """Whether a column's values in these rows follow those before them as its other values do."""
    steps = np.abs(np.diff(column.values, prepend=column.values[:1]))
    own, others = steps[rows], np.delete(steps, np.r_[rows, rows + 1] % len(steps))
    own, others = own[np.isfinite(own)], others[np.isfinite(others)]
    return not (len(own) and len(others)) or bool(np.median(own) <= np.percentile(others, 95))


def _width_warnings(table: Table, line_numbers: np.ndarray, widths: dict[int, int], shape: Shape) -> Iterator[str]:
    """`widths` are those of the lines that have too few cells, or values after the last column."""
    short = [line for line, width in widths.items() if width < shape.width]
    long = [line for line, width in widths.items() if width > shape.width]
    # Between spaces, nothing shows which value is missing, unless the text just breaks off there.
    unclear = [line for line in short if shape.dialect.delimiter == SPACES and line != line_numbers[-1]]
    # Further values are left out only if they recur and stand at the end: a stray delimiter shifts the columns.
    rows = np.searchsorted(line_numbers, np.array(long, line_numbers.dtype))
    if len(long) < _FEWEST_RECURRING_OVERHANGS or not all(
        _runs_on_smoothly(c, rows) for c in table.columns if not c.fault
    ):
        unclear += long
    if unclear:
        raise UnreadableFileError(
            f"line {unclear[0]} has {widths[unclear[0]]} values where the others have {shape.width}, "
            "so its columns cannot be told apart; correct that line"
        )
    if short:
        yield f"Cut short: {counted(len(short), 'row')}; the values that they lack count as not recorded."
    if long:
        yield f"{len(long)} rows have further values after column {shape.width}; those were left out."


def _with_empty_lines(table: Table, line_numbers: np.ndarray, empty: np.ndarray) -> Table:
    """In a lone column they are lost samples, unless they only space the text out."""
    rows, before = len(line_numbers), np.searchsorted(line_numbers, empty)
    if not len(empty) or not np.ptp(np.bincount(before, minlength=rows)[1:rows]):
        return table
    column, *others = table.columns
    if others or column.fault or (rows in BONN_LENGTHS and rows + len(empty) != max(BONN_LENGTHS)):
        table.warnings.append(f"Skipped between the values: {counted(len(empty), 'empty line')}.")
        return table
    column = replace(column, values=np.insert(column.values, before, np.nan))
    return replace(table, columns=[column], line_numbers=np.insert(line_numbers, before, empty))


def read_samples(chunks: Iterable[str], shape: Shape) -> Table:
    """Of a text in which each line is a sample."""
    gatherers = [ColumnGatherer(name, unit, shape.dialect) for name, unit in zip(shape.names, shape.units, strict=True)]
    filled, empty, warnings = GrowingArray(np.int32), GrowingArray(np.int32), list(shape.warnings)
    odd_widths: dict[int, int] = {}
    for lines in sample_lines(chunks, shape, warnings):
        is_empty = lines.holding_only(" \t\f\v")
        empty.extend(lines.numbers[is_empty])
        lines = lines[~is_empty]
        filled.extend(lines.numbers)
        cells, widths = cells_of(lines, shape.dialect)
        firsts, widths = np.cumsum(widths) - widths, np.where(lines.holding_only(FILLER), 0, widths)
        odd = (widths > 0) & (widths < shape.width)
        for row in np.flatnonzero(widths > shape.width):
            odd[row] = any(map(is_number, cells[firsts[row] + shape.width : firsts[row] + widths[row]].to_pylist()))
        odd_widths.update(zip(lines.numbers[odd].tolist(), widths[odd].tolist(), strict=True))
        for place, gatherer in enumerate(gatherers if len(widths) else ()):
            gatherer.add(cells.take(pa.array(firsts + place, mask=widths <= place)), lines.numbers)
    if len(filled.array) < 2:
        limits.check_points(len(filled.array))
    table = Table([gatherer.column() for gatherer in gatherers], shape.preamble, warnings, filled.array)
    warnings += _width_warnings(table, filled.array, odd_widths, shape)
    return _with_empty_lines(table, filled.array, empty.array)


def channel_parts(chunks: Iterable[str], shape: Shape) -> Iterator[tuple[int, pa.Array]]:
    """The cells of each line, or of each part of a long one, with the line's number."""
    for lines in data_lines(chunks, shape):
        lines = lines[~lines.holding_only(FILLER)]
        cells, widths = cells_of(Lines(pc.ascii_rtrim(lines.text, " \t,;|"), lines.numbers), shape.dialect)
        for number, stop, width in zip(lines.numbers, np.cumsum(widths), widths, strict=True):
            yield number, cells[stop - width : stop]


def read_channels(chunks: Iterable[str], shape: Shape) -> Table:
    """Of a text in which each line is a channel, with or without its name before it."""
    table = Table([], shape.preamble)
    for number, parts in groupby(channel_parts(chunks, shape), key=lambda part: part[0]):
        _, first = next(parts)
        opening = first[:20].to_pylist()
        if table.columns and FOOTER.match(opening[0]) and len(re.findall(r"\d+", " ".join(opening))) < 10:
            table.warnings.append(_footer_warning(number))
            continue
        if len(table.columns) == limits.MAX_SIGNALS:
            limits.check_signals(max(shape.width, len(table.columns) + 1))
        name = "" if is_number(opening[0]) or is_missing(opening[0]) else opening[0]
        gatherer = ColumnGatherer(name, "", shape.dialect)
        for cells in chain([first[1:] if name else first], (cells for _, cells in parts)):
            gatherer.add(cells, np.broadcast_to(number, len(cells)))
        table.columns.append(gatherer.column())
        if fault := table.columns[-1].fault:
            raise NonNumericError(fault)
    if any(len(column.values) != table.rows for column in table.columns):
        raise UnreadableFileError(
            "its rows of values differ in length; put one value on each line, or one channel in each column"
        )
    return table
