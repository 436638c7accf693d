"""Works out from a text's first lines where its table begins, how wide it is and what its columns are called."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from neuroscan.errors import InsufficientDataError, NonNumericError, UnsupportedFileError
from neuroscan.io import limits
from neuroscan.io.channels.units import voltage_unit
from neuroscan.io.formats.tables.cells import is_error, is_missing, is_value
from neuroscan.io.formats.tables.dialect import COMMENT_MARKS, SPACES, Dialect, is_comment, sniff
from neuroscan.io.formats.tables.preamble import stated_names, stated_rates

FILLER_CHARACTERS = ' \t,;|"'
FOOTER = re.compile(r"\W*(end\b|eof\b|total|sum\b|mean\b|average\b|export|generated|source\b)", re.IGNORECASE)
_SAMPLE_LINES = 150
_SAMPLE_CHARACTERS = 32_000
_UNIT_WORDS = r"[(\[]?(s|sec|seconds?|ms|us|µs|min|h|hz|g|-|#|n|%|a\.?u\.?|samples?|bpm|°c|m/s.*|deg/s)?[)\]]?"


@dataclass(frozen=True)
class Shape:
    """`first_line` counts from 0. Where `rows_are_channels`, `width` is how many values a row has at least."""

    dialect: Dialect
    first_line: int
    width: int
    preamble: list[str]
    rows_are_channels: bool = False
    names: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def _is_placeholder(first: Sequence[str], second: Sequence[str]) -> bool:
    """OpenBCI writes a row of zeros where the column names should be. The next row is far from zero."""
    return all(re.fullmatch(r"0([.,]0*)?", cell) for cell in first) and any(re.match(r"-?\d{4}", c) for c in second)


def _holds_units(cells: Sequence[str]) -> bool:
    return all(voltage_unit(cell) or re.fullmatch(_UNIT_WORDS, cell.lower()) for cell in cells)


def _names(above: list[str], dialect: Dialect, width: int) -> tuple[list[str], list[str], list[str]]:
    """The names and the units of the columns, or empty strings, and the lines above those."""
    names = units = [""] * width
    preamble = list(above)
    for line in reversed(above[-3:]):
        bare = line.lstrip("".join(COMMENT_MARKS) + " ") if is_comment(line) else line
        if dialect.delimiter == SPACES:
            bare = re.sub(r"(?i)\bEEG (?=\w)", "EEG_", re.sub(r"(?<=\w) (?=[(\[])", "", bare))
        cells = dialect.cells(bare)
        while len(cells) > width and not cells[-1]:
            cells.pop()
        if len(cells) == width - 1 > 0 and dialect.delimiter == SPACES:
            cells.insert(0, "")
        if len(cells) != width or stated_names([line], width):
            break
        if is_comment(line) and (width == 1 or re.search("[=:]", bare)):
            break
        if _holds_units(cells) and not any(units):
            units = cells
            preamble.pop()
            continue
        if width > 1 or not (re.search(r"[=:]|\d ?Hz", cells[0]) or stated_rates(cells)):
            names = cells
            # A lone column's name may be its title too, and Emotiv names its time column "Time:256Hz".
            if width > 1 and not stated_rates(cells[:1]):
                preamble.pop()
        break
    if not any(names):
        names = stated_names(preamble, width) or names
    return names, units, preamble


def _no_numbers_error(lines: list[str], filled: list[int]) -> Exception:
    if not filled:
        return InsufficientDataError("it holds no values; choose a file with a recording in it")
    if all(is_missing(word) for i in filled[1:_SAMPLE_LINES] or filled for word in re.split(r"[\s,;]+", lines[i])):
        return InsufficientDataError("it holds no numbers: every value is empty or NaN")
    if len(filled) == 1 and re.search(r"[,;\t]", lines[filled[0]]):
        return InsufficientDataError("it holds a header line and no values; export it again")
    if re.match(r"\s*(<|\{)", lines[filled[0]]):
        return UnsupportedFileError("it holds markup or JSON, not a table; export the values as CSV or EDF")
    return NonNumericError(f"line {filled[0] + 1} has {lines[filled[0]].strip()[:40]!r} and no line holds numbers")


def _is_cell_of_data(cell: str) -> bool:
    return is_value(cell) or is_missing(cell) or is_error(cell)


def _is_numbering(cells: Sequence[str], following: Sequence[str]) -> bool:
    """Whether a line of numbers is a header: "Time,1,2,3", or the "0,1,2" that pandas writes."""
    if len(cells) < 2 or len(cells) != len(following):
        return False
    numbers = [cell for cell in cells if is_value(cell)]
    words_above_values = any(
        not (is_value(cell) or is_missing(cell)) and is_value(below)
        for cell, below in zip(cells, following, strict=True)
    )
    if words_above_values:
        return all(map(str.isdigit, numbers)) and len(set(numbers)) == len(numbers)
    counts_from = [first for first in (0, 1) if numbers == [str(first + n) for n in range(len(numbers))]]
    if not counts_from or len(numbers) < len(cells) - 1 or not is_value(cells[-1]):
        return False
    return counts_from == [0] or len(numbers) > 3 or not all(cell.lstrip("-").isdigit() for cell in following)


def _header_among_data(lines: list[str], data: list[int], dialect: Dialect) -> tuple[list[str], int, list[str]]:
    """Of the first lines that look like data: those that are a header, the first that is data, and warnings."""
    rows = [dialect.cells(lines[i]) for i in data]
    if len(rows) > 2 and _holds_units(rows[1]) and any(rows[1]) and _is_numbering(rows[0], rows[2]):
        return [lines[data[0]], lines[data[1]]], data[2], []
    if len(rows) > 1 and _is_numbering(rows[0], rows[1]):
        # The numbers that pandas gives to columns without names are no names either.
        unnamed = "0" in rows[0] and all(is_value(cell) or not cell for cell in rows[0])
        return [] if unnamed else [lines[data[0]]], data[1], []
    if len(rows) > 1 and len(rows[0]) > 2 and _is_placeholder(rows[0], rows[1]):
        return [], data[1], [f"Line {data[0] + 1} is all zeros and was left out."]
    return [], data[0], []


def _sampled(lines: list[str], filled: list[int]) -> dict[int, str]:
    """Lines from the start and spread over the rest, by their number; of a very long line only its beginning."""
    # A long preamble without comment marks must not crowd the data out of the sample.
    begin = next((n for n, i in enumerate(filled) if re.match(r'[\s"+-]*[\d.,]', lines[i])), 0)
    first = filled[max(begin - 20, 0) : begin + _SAMPLE_LINES]
    spread = filled[begin + _SAMPLE_LINES :: len(filled) // _SAMPLE_LINES + 1]
    return {i: lines[i][:_SAMPLE_CHARACTERS] for i in (*first, *spread)}


def shape_of(lines: list[str], *, is_whole: bool) -> Shape:
    """`is_whole` says that the text has no more lines than these."""
    filled = [i for i, line in enumerate(lines) if line.strip(FILLER_CHARACTERS) and not is_comment(line)]
    sampled = _sampled(lines, filled)
    dialect = sniff(list(sampled.values()))
    sample = {i: dialect.cells(line) for i, line in sampled.items()}
    values = {i: sum(map(is_value, cells)) for i, cells in sample.items()}
    counts = Counter(count for count in values.values() if count)
    if not counts:
        raise _no_numbers_error(lines, filled)
    usual = max(counts, key=lambda count: counts[count] * count)

    def holds_data(i: int) -> bool:
        is_title = re.match(r"\W*[A-Za-z]\w* ?=", sampled[i])
        return (values[i] > usual // 2 and not is_title) or all(map(_is_cell_of_data, sample[i]))

    first = next(filter(holds_data, sample), None)
    if first is None:
        raise _no_numbers_error(lines, filled)
    above = [line[:_SAMPLE_CHARACTERS] for line in lines[:first] if line.strip(FILLER_CHARACTERS)]
    data = [i for i in filled if i >= first]
    rows = len(data) - 1 if len(data) > 1 and FOOTER.match(lines[data[-1]]) else len(data)
    if usual > limits.MAX_SIGNALS or (is_whole and usual > rows and (usual >= limits.MIN_POINTS or rows == 1)):
        numbered = rows > 1 and [cell for cell in sample[first][:4] if is_value(cell)][:3] in (list("012"), list("123"))
        return Shape(dialect, data[1] if numbered else first, usual, above, rows_are_channels=True)

    width = Counter(len(cells) for i, cells in sample.items() if i >= first).most_common(1)[0][0]
    if above and not is_comment(above[-1]) and dialect.delimiter != SPACES and not stated_names(above[-1:], width):
        width = max(width, len(dialect.cells(above[-1])))
    limits.check_signals(width)
    header, first, warnings = _header_among_data(lines, data[:3], dialect)
    names, units, preamble = _names([*above, *header], dialect, width)
    if width == 1 and len(above) > 1 and re.search(r"\s[+-]?[\d.,]+$", names[0]):
        warnings.append(f"The line {names[0]!r} was taken for the column's name, not for its first value.")
    return Shape(dialect, first, width, preamble, names=names, units=units, warnings=warnings)
