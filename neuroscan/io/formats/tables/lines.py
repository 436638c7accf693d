"""Cuts text into numbered lines, a block at a time, and lines into cells."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from neuroscan.errors import NonNumericError, UnreadableFileError
from neuroscan.io.formats.tables.cells import is_value
from neuroscan.io.formats.tables.dialect import FILLER, QUOTED_BREAK, SPACES, Dialect, is_comment, one_line_a_row
from neuroscan.io.formats.tables.shape import Shape

# So many characters wait for the next piece: they may hold an open quotation, or be the text's last lines.
_WAITING = 40_000
_LONGEST_LINE = 2**22
_FEW_LINES = 200


@dataclass(frozen=True, eq=False)
class Lines:
    """Lines with their numbers from 1. A line that is a whole channel may go on in the next block."""

    text: pa.Array
    numbers: np.ndarray
    is_last: bool = False

    def __getitem__(self, which: np.ndarray | slice) -> "Lines":
        if isinstance(which, slice):
            return Lines(self.text[which], self.numbers[which], self.is_last)
        return self if which.all() else Lines(self.text.filter(pa.array(which)), self.numbers[which], self.is_last)

    def holding_only(self, characters: str) -> np.ndarray:
        return pc.binary_length(pc.ascii_ltrim(self.text, characters)).to_numpy() == 0

    def may_hold(self, characters: bytes) -> bool:
        """A quick look that spares most blocks a search line by line."""
        data = bytes(self.text.buffers()[2] or b"")
        return any(character in data for character in characters)

    def matching(self, pattern: str) -> np.ndarray:
        return pc.match_substring_regex(self.text, pattern).to_numpy(zero_copy_only=False)


def _place_to_cut(text: str, shape: Shape) -> tuple[int, int] | None:
    """Of a line break before the waiting characters, or else of a delimiter after a value in a channel's line."""
    end = max(len(text.rstrip(FILLER + "\n")) - _WAITING, 0)
    if (cut := text.rfind("\n", 0, end)) >= 0:
        return cut, cut + 1
    if not (end and shape.rows_are_channels):
        return None
    delimiters = re.compile(rf"(?<![ \t,;|\n]) *{shape.dialect.delimiter_pattern}").finditer(text, end)
    return next((found.span() for found in delimiters if text.count('"', 0, found.start()) % 2 == 0), None)


def _pieces(chunks: Iterable[str], shape: Shape) -> Iterator[tuple[int, str, bool]]:
    """Each with the number of its first line, and whether it is the last, which holds the last lines of data."""
    number, held = 1, ""
    for chunk in chunks:
        if cut := _place_to_cut(held, shape):
            yield number, held[: cut[0]], False
            number += held.count("\n", 0, cut[1]) + held.count(QUOTED_BREAK, 0, cut[1])
            held = held[cut[1] :]
        elif len(held) > _LONGEST_LINE:
            raise UnreadableFileError(f"line {number} or the next is far longer than the others; correct that line")
        held = one_line_a_row(held + chunk)
    yield number, held, True


def data_lines(chunks: Iterable[str], shape: Shape) -> Iterator[Lines]:
    """From the first line of data on, without comments."""
    for number, piece, is_last in _pieces(chunks, shape):
        text = pc.split_pattern(pa.array([piece]), "\n").flatten()
        lines = Lines(text, np.arange(number, number + len(text), dtype=np.int32), is_last)
        if QUOTED_BREAK in piece:
            lines.numbers[1:] += np.cumsum(pc.count_substring(text, QUOTED_BREAK).to_numpy()[:-1], dtype=np.int32)
        lines = lines[np.searchsorted(lines.numbers, shape.first_line) :]
        if lines.may_hold(b"#%/`"):
            comments = lines.matching(r'^[ \t"]*[#%/`]')
            comments[comments] = list(map(is_comment, lines[comments].text.to_pylist()))
            lines = lines[~comments]
        yield lines


def _quoted_cells(line: str, number: int, dialect: Dialect) -> list[str]:
    """Refuses a stray quotation mark that takes in the rest of its row, or further rows up to the next one."""
    cells = dialect.cells(line)
    inner_lines = [inner for cell in cells for inner in cell.split(QUOTED_BREAK)[1:]] if QUOTED_BREAK in line else []
    inner_values = max((sum(map(is_value, dialect.cells(inner))) for inner in inner_lines), default=0)
    takes_in_rows = inner_values and inner_values >= sum(map(is_value, cells))
    if takes_in_rows or ("\n" in cells[-1] and dialect.delimiter in cells[-1]):
        raise NonNumericError(f"a quotation mark on line {number} is not closed in its row; remove it")
    return cells


def _split_outside_quotes(text: pa.Array, delimiter: str) -> pa.ListArray:
    """Of lines whose quotation marks all come in pairs."""
    _, offsets, data = text.buffers()
    codes = np.frombuffer(data, np.uint8).copy()
    # A slice of lines shares its buffer with those before it.
    codes[: np.frombuffer(offsets, np.int32)[text.offset]] = 0
    codes[(codes == ord(delimiter)) & ~np.logical_xor.accumulate(codes == ord('"'))] = ord("\n")
    marked = pa.StringArray.from_buffers(len(text), offsets, pa.py_buffer(codes), offset=text.offset)
    return pc.split_pattern(marked, "\n")


def _rows(lines: Lines, dialect: Dialect) -> pa.ListArray:
    """Lines with a quoted delimiter go to the slow csv module, unless they are many and all plainly quoted."""
    delimiter, edge = dialect.delimiter, dialect.delimiter_pattern
    quoted = np.zeros(len(lines.text), bool)
    if lines.may_hold(b"\"'"):
        quoted = lines.matching(rf"""(^|{edge}) *("([^"]|"")*({edge}|$)|'[^']*{edge})""")
    plain_cell = f"""( *"[^"{QUOTED_BREAK}]*"|[^"'{delimiter}]*)"""
    if delimiter == SPACES:
        rows = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines.text))
    elif quoted.sum() > _FEW_LINES and lines.matching(f"^{plain_cell}({edge}{plain_cell})*$").all():
        return _split_outside_quotes(lines.text, delimiter)
    else:
        rows = pc.split_pattern(lines.text, delimiter)
    if not quoted.any():
        return rows
    own = zip(lines[quoted].text.to_pylist(), lines.numbers[quoted], strict=True)
    parsed = pa.array([_quoted_cells(line, number, dialect) for line, number in own], rows.type)
    order = np.where(quoted, len(rows) + np.cumsum(quoted) - 1, np.arange(len(rows)))
    return pa.concat_arrays([rows, parsed]).take(order)


def cells_of(lines: Lines, dialect: Dialect) -> tuple[pa.Array, np.ndarray]:
    """All the cells in one array, and how many each line has."""
    rows, padding = _rows(lines, dialect), ' \t"'.replace(dialect.delimiter, "")
    # Where none opens a cell, an apostrophe is part of a name, as in A'.
    if lines.may_hold(b"'") and lines.matching(f"(^|{dialect.delimiter_pattern})[{padding}]*'").any():
        padding += "'"
    cells = pc.ascii_trim(rows.flatten(), padding) if lines.may_hold(padding.encode()) else rows.flatten()
    return cells, rows.value_lengths().to_numpy()
