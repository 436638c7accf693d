"""Text, CSV, TSV and pasted values. What would be past a limit is refused before it is read."""

import re
from collections.abc import Callable, Iterable
from itertools import islice
from pathlib import Path

from neuroscan.errors import NeuroScanError
from neuroscan.io import limits
from neuroscan.io.formats.tables import decoding
from neuroscan.io.formats.tables.columns import recording_of
from neuroscan.io.formats.tables.dialect import one_line_a_row
from neuroscan.io.formats.tables.rows import channel_parts, read_channels, read_samples, sample_lines
from neuroscan.io.formats.tables.shape import SAMPLE_CHARACTERS, Shape, shape_of
from neuroscan.io.formats.tables.timing import check_untimed
from neuroscan.io.recording import ReadOptions, Recording

Chunks = Callable[[], Iterable[str]]
"""Gives a text from its start, in pieces of about a megabyte."""

# A length that is estimated from the first piece refuses only what is past the limit by more than this.
_ESTIMATE_MARGIN = 1.05


def _cell_count(chunks: Iterable[str], shape: Shape) -> int:
    """Holds no more than a block at a time."""
    if shape.rows_are_channels:
        return sum(len(cells) for _, cells in channel_parts(chunks, shape))
    return shape.width * sum(int((~lines.holding_only(" \t")).sum()) for lines in sample_lines(chunks, shape, []))


def _check_size(chunks: Chunks, head: list[str], shape: Shape, options: ReadOptions) -> None:
    """A lone channel has no time column, so its length and its rate can be judged from the `head` of its text."""
    sizes = [(len(chunk), chunk.count("\n")) for chunk in chunks()]
    characters, breaks = map(sum, zip(*sizes, strict=True))
    if shape.rows_are_channels:
        most_cells, is_lone = characters, breaks <= shape.first_line
        estimate = shape.width * characters / max(len(max(head, key=len)[:SAMPLE_CHARACTERS]), 1)
    else:
        most_cells, is_lone = shape.width * (breaks + 1), shape.width == 1
        estimate = breaks * sum(map(bool, head[shape.first_line :])) / len(head)
    if is_lone and len(sizes) > 1:
        check_untimed(shape.preamble, round(estimate / _ESTIMATE_MARGIN), options)
    # Counting the cells takes time, so it is done only where there may be too many.
    if most_cells > limits.MAX_VALUES and not options.stored:
        limits.check_values(_cell_count(chunks(), shape))


def parse(chunks: Chunks, format: str, options: ReadOptions) -> Recording:
    """A workbook's size has been checked already."""
    first, *more = islice(chunks(), 2)
    if re.match(r"\s*\[\s*[+-]?\.?\d[^\[\]]*(\]\s*)?$", first):
        # A list pasted from Python or MATLAB is one line.
        return parse(lambda: (re.sub(r"[\[\]\n]", " ", chunk) for chunk in chunks()), format, options)
    head = one_line_a_row(first).split("\n")
    if more and len(head) > 1 and len(head[-1]) < SAMPLE_CHARACTERS:
        head.pop()

    def recording(*, trusts_names: bool) -> Recording:
        shape = shape_of(head, is_whole=not more, trusts_names=trusts_names)
        if format != "XLSX":
            _check_size(chunks, head, shape, options)
        read_table = read_channels if shape.rows_are_channels else read_samples
        return recording_of(read_table(chunks(), shape), format, options)

    try:
        return recording(trusts_names=True)
    except NeuroScanError:
        if not options.stored:
            raise
    # Earlier releases took a first row with a word in it for the names, and so opened such a file.
    return recording(trusts_names=False)


def read(path: Path, options: ReadOptions) -> Recording:
    limits.check_text_size(path.stat().st_size)
    return parse(lambda: decoding.chunks(path), "text", options)
