"""Text in which each line is a channel. A line may be the whole file, so it is read a piece at a time."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, groupby

import pyarrow as pa
import pyarrow.compute as pc

from neuroscan.errors import NonNumericError, UnreadableFileError
from neuroscan.io import limits
from neuroscan.io.formats.tables.cells import is_missing, is_number
from neuroscan.io.formats.tables.dialect import SPACES, Dialect, is_comment
from neuroscan.io.formats.tables.gathering import growing_array_for, not_a_number, numbers
from neuroscan.io.formats.tables.shape import FILLER_CHARACTERS, FOOTER, Shape
from neuroscan.io.formats.tables.table import Column, Table

_LONGEST_CELL = 10_000


def _pieces(chunks: Iterable[str], delimiter: str) -> Iterator[tuple[int, str]]:
    """Parts of lines that end between two cells, each with its line's number from 1."""
    number, held = 1, ""
    for chunk in chunks:
        *whole, rest = (held + chunk).split("\n")
        for line in whole:
            yield number, line.rstrip(FILLER_CHARACTERS[:-1])
            number += 1
        # Delimiters at the end are held back too, in case the line ends after them.
        kept = rest.rstrip(FILLER_CHARACTERS[:-1])
        cut = max(kept.rfind(delimiter), kept.rfind("\t") if delimiter == SPACES else -1)
        if cut >= 0:
            yield number, rest[:cut]
        held = rest[cut + 1 :]
        if len(held) > _LONGEST_CELL and held.strip(FILLER_CHARACTERS):
            raise NonNumericError(not_a_number(held, number))
    yield number, held.rstrip(FILLER_CHARACTERS[:-1])


def _cells(piece: str, dialect: Dialect) -> pa.Array:
    if '"' in piece:
        return pa.array(dialect.cells(piece), pa.string())
    if dialect.delimiter == SPACES:
        return pc.ascii_split_whitespace(pa.array([piece.strip()])).flatten()
    return pc.split_pattern(pa.array([piece]), dialect.delimiter).flatten()


def _channel(number: int, first_piece: str, pieces: Iterable[str], dialect: Dialect) -> Column:
    cells, name = _cells(first_piece, dialect), ""
    opening = cells[0].as_py().strip()
    if not (is_number(opening) or is_missing(opening)):
        name, cells = opening, cells[1:]
    gathered = None
    for block in chain([cells], (_cells(piece, dialect) for piece in pieces)):
        values, faulty = numbers(block, dialect)
        if faulty is not None:
            raise NonNumericError(not_a_number(block[faulty].as_py(), number))
        gathered = gathered or growing_array_for(name, values)
        gathered.extend(values)
    return Column(name, "", gathered.array if gathered else None)


def read_long_rows(chunks: Iterable[str], shape: Shape) -> Table:
    """A table with a column for each line."""
    columns: list[Column] = []
    warnings = []
    for number, line in groupby(_pieces(chunks, shape.dialect.delimiter), key=lambda piece: piece[0]):
        pieces = (piece for _, piece in line if piece.strip())
        first = next(pieces, "")
        if number <= shape.first_line or not first.strip(FILLER_CHARACTERS) or is_comment(first[:100]):
            continue
        if columns and FOOTER.match(first) and len(re.findall(r"\d+", first[:1000])) < 10:
            warnings.append(f"The last line ({number}) is not data and was left out.")
            continue
        if len(columns) == limits.MAX_SIGNALS:
            limits.check_signals(max(shape.width, len(columns) + 1))
        columns.append(_channel(number, first, pieces, shape.dialect))
    if len({len(column.values) for column in columns if column.values is not None}) > 1:
        raise UnreadableFileError(
            "its rows of values differ in length; put one value on each line, or one channel in each column"
        )
    return Table(columns, shape.preamble, warnings)
