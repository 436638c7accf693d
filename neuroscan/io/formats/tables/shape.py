"""Works out from a text's first lines where its table begins, how wide it is and what its columns are called."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from neuroscan.errors import InsufficientDataError, NonNumericError, UnsupportedFileError
from neuroscan.io import limits
from neuroscan.io.channels.units import in_one_word, voltage_unit
from neuroscan.io.formats.tables.cells import is_error, is_missing, is_number, is_value
from neuroscan.io.formats.tables.dialect import FILLER, QUOTED_BREAK, SPACES, Dialect, is_comment, sniff
from neuroscan.io.formats.tables.preamble import stated_names, stated_rates

FOOTER = re.compile(r"\W*(end\b|eof\b|total|sum\b|mean\b|average\b|export|generated|source\b)", re.IGNORECASE)
_SAMPLE_LINES = 150
SAMPLE_CHARACTERS = 32_000
_UNIT_WORDS = r"s|sec|seconds?|ms|us|µs|min|h|h+:mm.*|hz|g|-|#|n|%|a\.?u\.?|samples?|bpm|°c|m/s.*|deg/s|"


@dataclass(frozen=True)
class Shape:
    """The data begins at `first_line`, from 1. Where `rows_are_channels`, a row has `width` values at least."""

    dialect: Dialect
    first_line: int
    width: int
    preamble: list[str]
    rows_are_channels: bool = False
    names: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def _is_placeholder(rows: Sequence[Sequence[str]]) -> bool:
    """OpenBCI writes a row of zeros where the column names should be. The next row is far from zero."""
    zeros = len(rows[0]) > 2 and all(re.fullmatch(r"0([.,]0*)?", cell) for cell in rows[0])
    return zeros and any(re.match(r"-?\d{4}", cell) for cell in rows[-1])


def _holds_units(cells: Sequence[str], *, below_names: bool) -> bool:
    """Below a row of names, a voltage among mostly units is enough: not every unit is known."""
    known = sum(bool(voltage_unit(cell) or re.fullmatch(_UNIT_WORDS, cell.lower().strip("()[]"))) for cell in cells)
    return known == len(cells) or (below_names and 2 * known > len(cells) and any(map(voltage_unit, cells)))


def _heading(line: str, dialect: Dialect, width: int) -> list[str] | None:
    """A line's cells, if there is one for each column."""
    bare = line.lstrip("#%/` ") if is_comment(line) else line
    if stated_names([line], width) or (is_comment(line) and (width == 1 or re.search("[=:]", bare))):
        return None
    if dialect.delimiter == SPACES:
        bare = re.sub(r"(?i)\bEEG (?=\w)", "EEG_", re.sub(r"(?<=\w) (?=[(\[])", "", in_one_word(bare)))
    cells = [cell.replace(QUOTED_BREAK, " ").strip() for cell in dialect.cells(bare)]
    while len(cells) > width and not cells[-1]:
        cells.pop()
    if len(cells) == width - 1 > 0 and dialect.delimiter == SPACES:
        cells.insert(0, "")
    return cells if len(cells) == width else None


def _names(above: list[str], dialect: Dialect, width: int) -> tuple[list[str], list[str], list[str]]:
    """The names and the units of the columns, or empty strings, and the lines above those."""
    names = units = [""] * width
    headings = [None, None, *(_heading(line, dialect, width) for line in above[-2:])]
    if headings[-1] and _holds_units(headings[-1], below_names=bool(headings[-2])):
        units, above = headings.pop() or units, above[:-1]
    cells = headings[-1]
    if cells and (width > 1 or not (re.search(r"[=:]|\d ?Hz", cells[0]) or stated_rates(cells))):
        names = cells
        # A lone column's name may be its title too, and Emotiv names its time column "Time:256Hz".
        if width > 1 and not stated_rates(cells[:1]):
            above = above[:-1]
    preamble = [part for line in above for part in line.split(QUOTED_BREAK)]
    return names if any(names) else stated_names(preamble, width) or names, units, preamble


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


def _is_numbering(cells: Sequence[str], following: Sequence[str], *, below_names: bool) -> bool:
    """Whether a line of numbers is a header: "Time,1,2,3", or the "0,1,2" that pandas writes."""
    numbers = [int(cell) for cell in cells if cell.isdecimal()]
    if not 1 < len(cells) == len(following) or len(set(numbers)) != sum(map(is_value, cells)):
        return False
    counts_on = bool(numbers) and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    pairs = zip(cells, following, strict=True)
    if any(not (is_value(cell) or is_missing(cell)) and is_value(below) for cell, below in pairs):
        # Below a row of names, this is more likely the first row of values with a word in it.
        return counts_on or not below_names
    if not counts_on or numbers[0] > 1 or len(numbers) < len(cells) - 1 or not is_value(cells[-1]):
        return False
    return numbers[0] == 0 or len(numbers) > 3 or not all(cell.lstrip("-").isdigit() for cell in following)


def _header_rows(rows: list[list[str]], *, below_names: bool) -> int:
    """How many of the first three rows that look like data are a header, with or without its units."""
    count = 2 if len(rows) > 2 and any(rows[1]) and _holds_units(rows[1], below_names=True) else 1
    return count if len(rows) > 1 and _is_numbering(rows[0], rows[count], below_names=below_names) else 0


def _may_be_values(names: Sequence[str], *, below_title: bool) -> bool:
    """Whether what was taken for names may be the first row of values, spoiled by a word."""
    if len(names) == 1:
        return below_title and bool(re.search(r"\s[+-]?[\d.,]+$", names[0]))
    numbers = list(filter(is_number, names))
    return not all(map(str.isdecimal, numbers)) or numbers != sorted(numbers, key=int)


def _sampled(lines: list[str], filled: list[int]) -> dict[int, str]:
    """Lines from the start and spread over the rest, by their number; of a very long line only its beginning."""
    # A long preamble without comment marks must not crowd the data out of the sample.
    begin = next((n for n, i in enumerate(filled) if re.match(r'[\s"+-]*[\d.,]', lines[i])), 0)
    first = filled[max(begin - 20, 0) : begin + _SAMPLE_LINES]
    spread = filled[begin + _SAMPLE_LINES :: len(filled) // _SAMPLE_LINES + 1]
    return {i: lines[i][:SAMPLE_CHARACTERS] for i in (*first, *spread)}


def shape_of(lines: list[str], *, is_whole: bool, trusts_names: bool) -> Shape:
    """`is_whole` says that the text has no more lines. With `trusts_names`, a word below a row of names is data."""
    filled = [i for i, line in enumerate(lines) if line.strip(FILLER) and not is_comment(line)]
    sampled = _sampled(lines, filled)
    dialect = sniff(list(sampled.values()))
    sample = {i: dialect.cells(line) for i, line in sampled.items()}
    values = {i: sum(map(is_value, cells)) for i, cells in sample.items()}
    counts = Counter(count for count in values.values() if count)
    usual = max(counts, key=lambda count: counts[count] * count, default=0)

    def holds_data(i: int) -> bool:
        is_title = re.match(r"\W*[A-Za-z]\w* ?=", sampled[i])
        return (values[i] > usual // 2 and not is_title) or all(map(_is_cell_of_data, sample[i]))

    first = next(filter(holds_data, sample), None)
    if first is None or not usual:
        raise _no_numbers_error(lines, filled)
    above = [line[:SAMPLE_CHARACTERS] for line in lines[:first] if line.strip(FILLER)]
    data = [i for i in filled if i >= first]
    rows = len(data) - 1 if len(data) > 1 and FOOTER.match(lines[data[-1]]) else len(data)

    def line_number(index: int) -> int:
        return 1 + index + sum(line.count(QUOTED_BREAK) for line in lines[:index])

    if usual > limits.MAX_SIGNALS or (is_whole and usual > rows and (usual >= limits.MIN_POINTS or rows == 1)):
        numbered = rows > 1 and [cell for cell in sample[first][:4] if is_value(cell)][:3] in (list("012"), list("123"))
        return Shape(dialect, line_number(data[1] if numbered else first), usual, above, rows_are_channels=True)

    width = Counter(len(cells) for i, cells in sample.items() if i >= first).most_common(1)[0][0]
    if above and not is_comment(above[-1]) and dialect.delimiter != SPACES and not stated_names(above[-1:], width):
        width = max(width, len(dialect.cells(above[-1])))
    limits.check_signals(width)
    below_names = trusts_names and bool(above) and all(_heading(above[-1], dialect, width) or [""])
    opening, warnings = [dialect.cells(lines[i]) for i in data[:3]], []
    skipped = _header_rows(opening, below_names=below_names)
    # The numbers that pandas gives to columns without names are no names either.
    if skipped != 1 or "0" not in opening[0] or not all(is_value(cell) or not cell for cell in opening[0]):
        above += [lines[i] for i in data[:skipped]]
    names, units, preamble = _names(above, dialect, width)
    if not skipped and _is_placeholder(opening[:2]):
        skipped, warnings = 1, [f"Line {line_number(first)} is all zeros and was left out."]
    if _may_be_values(names, below_title=len(above) > 1):
        whose = "column's name, not for its first value" if width == 1 else "columns' names, not for values"
        warnings.append(f"The line {', '.join(names)[:80]!r} was taken for the {whose}.")
    return Shape(dialect, line_number(data[skipped]), width, preamble, names=names, units=units, warnings=warnings)
