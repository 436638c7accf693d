"""From text to a table, refusing early what would be past a limit."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from neuroscan.io import limits
from neuroscan.io.formats.tables.long_rows import read_long_rows
from neuroscan.io.formats.tables.rows import read_rows
from neuroscan.io.formats.tables.shape import Shape, shape_of
from neuroscan.io.formats.tables.table import Table
from neuroscan.io.formats.tables.timing import check_untimed
from neuroscan.io.recording import ReadOptions

Chunks = Callable[[], Iterable[str]]
"""Gives a text from its start, in pieces of about a megabyte."""

# An estimate from the first piece refuses only what is past a limit by more than this.
_ESTIMATE_MARGIN = 1.05
_LONG_LINE_CHARACTERS = 32_000


def _unbracketed(chunks: Iterable[str]) -> Iterator[str]:
    """A list pasted from Python or MATLAB, as one line."""
    for chunk in chunks:
        yield re.sub(r"[\[\]\n]", " ", chunk)


def _check_size(shape: Shape, chunks: Chunks, head: list[str], pieces: float, options: ReadOptions) -> None:
    """`head` holds the lines of the first piece, and `pieces` is how many such there are."""
    data = head[shape.first_line :]
    if not shape.rows_are_channels:
        rows = sum(map(bool, data)) * pieces / _ESTIMATE_MARGIN
        limits.check_values(round(rows * shape.width))
        if shape.width == 1:
            check_untimed(shape.preamble, round(rows), options)
        return
    values = shape.width * sum(map(len, data)) / min(len(data[0]), _LONG_LINE_CHARACTERS) * pieces / _ESTIMATE_MARGIN
    limits.check_values(round(values))
    if len(data) == 1 and sum(chunk.count("\n") for chunk in chunks()) <= shape.first_line + 1:
        check_untimed(shape.preamble, round(values), options)


def parse(chunks: Chunks, pieces: float, options: ReadOptions) -> Table:
    """`pieces` is the text's length as a multiple of its first piece."""
    first, *more = islice(chunks(), 2)
    if re.match(r"\s*\[\s*[+-]?\.?\d[^\[\]]*(\]\s*)?$", first):
        return parse(lambda: _unbracketed(chunks()), pieces, options)
    head = first.split("\n")
    if more and len(head) > 1 and len(head[-1]) < _LONG_LINE_CHARACTERS:
        head.pop()
    shape = shape_of(head, is_whole=not more)
    if more:
        _check_size(shape, chunks, head, pieces, options)
    return read_long_rows(chunks(), shape) if shape.rows_are_channels else read_rows(chunks(), shape)
