"""Works out how a text table is written: its delimiter, its quoting and its decimal mark."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from neuroscan.errors import UnreadableFileError
from neuroscan.io.formats.tables.cells import is_missing, is_number, is_value

SPACES = " "
ONE_COLUMN = "\x1f"
_COMMENT = re.compile(r'[ \t"]*(#(?!N/A|[A-Z/0]+[!?])|%|//|```)')
FILLER = ' \t,;|"'
QUOTED_BREAK = "\u2028"
_ALL_BUT_MARKS_AND_BREAKS = bytes(set(range(256)) - set(b'"\n'))
# A quoted cell with a line break in it, or one whose closing mark could pass for an opening one.
_QUOTED_CELL = re.compile(r'"(?<![^\n\t ,;|]")(?:[^"\n]++|"")*+(?:\n(?:[^"]++|"")*+|(?<=[\t ,;|]))"(?![^\n\t ,;|])')


def one_line_a_row(text: str) -> str:
    """Line breaks within quoted cells become QUOTED_BREAK. The search is slow, so an odd mark has to call for it."""
    has_odd_mark = '"' in text and b'"' in text.encode().translate(None, _ALL_BUT_MARKS_AND_BREAKS).replace(b'""', b"")
    return _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", QUOTED_BREAK), text) if has_odd_mark else text


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


@dataclass(frozen=True)
class Dialect:
    """How a table is written. `groups_thousands` says that the mark other than `decimal` was seen to."""

    delimiter: str
    decimal: str = "."
    groups_thousands: bool = False

    @property
    def delimiter_pattern(self) -> str:
        return "[ \t]" if self.delimiter == SPACES else f"[{self.delimiter}]"

    def cells(self, line: str) -> list[str]:
        """Cells are in double quotes, or in single ones. One whose quotation is left open ends in a line break."""
        if self.delimiter == SPACES:
            line = line.replace("\t", " ").strip()
        edge = self.delimiter_pattern
        single = "'" in line and re.search(rf"(^|{edge}) *'[^']*' *($|{edge})", re.sub(r'"[^"]*"', "", line))
        quote = "'" if single else '"'
        try:
            cells = next(csv.reader([line + "\n"], delimiter=self.delimiter, quotechar=quote, skipinitialspace=True))
        except csv.Error as error:
            raise UnreadableFileError(f"a cell of the line {line[:40]!r}... is far too long; shorten it") from error
        return [cell.strip(' \t"') for cell in cells]


def _commas_are_decimal(lines: Sequence[str], header: str) -> bool:
    """Tells a column of "12,5" from two columns of whole numbers."""
    pairs = [line.strip().split(",") for line in lines if "," in line]
    if not all(re.fullmatch(r"[+-]?[\d.]*,\d+([eE][+-]?\d+)?", ",".join(pair)) for pair in pairs):
        return False
    if len(pairs) < len(lines) - 1 or any(re.match(r"0\d|\d+[eE]", right) or left == "-0" for left, right in pairs):
        return True
    if any("." in left for left, _ in pairs):
        return all(re.fullmatch(r"[+-]?\d{1,3}(\.\d{3})*", left) for left, _ in pairs)
    lefts = [int(left) for left, _ in pairs if left.strip("+-")]
    if header.count(",") == 1 or (len(lefts) > 2 and lefts == list(range(lefts[0], lefts[0] + len(lefts)))):
        return False
    if header or min(lefts, default=-1) < 0 or len({right for _, right in pairs}) <= 10:
        return True
    raise UnreadableFileError(
        f"lines such as {lines[0].strip()!r} may be one value with a decimal comma or two columns; "
        "add a header line that names the columns"
    )


def _delimiter(lines: Sequence[str], header: str) -> str:
    bare = [re.sub(r"\"[^\"]*\"|\B'[^']*'\B", "0", line) for line in lines]

    def usual(pattern: str) -> bool:
        return sum(bool(re.search(pattern, line)) for line in bare) > len(bare) / 2

    for delimiter in ";|":
        if usual(re.escape(delimiter)):
            return delimiter
    if usual(r"\t") and not usual(r",\t|\t,|\.\d+,|,[+-]"):
        return "\t"
    if usual(r"\d +[+-]?\d") and all(is_value(w) or is_missing(w) for line in bare[:50] for w in line.split()):
        return SPACES
    if usual(","):
        return ONE_COLUMN if bare == list(lines) and _commas_are_decimal(bare, header) else ","
    return SPACES if usual(r"\S\s+\S") else ONE_COLUMN


def decimal_marks(cells: Sequence[str]) -> tuple[str, bool]:
    """The decimal mark, and whether the other one is seen to group thousands.

    The last mark in a number is the decimal one, unless exactly three digits follow it, which tells nothing.
    """
    votes: Counter[str] = Counter()
    unclear: Counter[str] = Counter()
    for cell in filter(is_number, cells):
        if mark := re.search(r"([.,])\d*([eE].*)?$", cell):
            (unclear if re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", cell) else votes)[mark[1]] += 1
    if votes:
        return votes.most_common(1)[0][0], any("." in cell and "," in cell for cell in cells)
    whole = [cell.lstrip("+-") for cell in cells if re.fullmatch(r"[+-]?\d+", cell)]
    if unclear and len(whole) > len(cells) / 5 and all(len(cell) <= 3 for cell in whole) and len(set(whole)) > 30:
        # Whole numbers below 1000 beside "1,234", and never a "0,123".
        return ("," if unclear.most_common(1)[0][0] == "." else "."), True
    return (unclear.most_common(1)[0][0] if unclear else "."), False


def sniff(lines: Sequence[str]) -> Dialect:
    """From a sample of a file's lines, without its comments and empty lines."""

    def mostly_values(line: str) -> bool:
        words = [word for word in re.split(r"[\s,;|\"']+", line[:2000]) if not is_missing(word)]
        return 2 * sum(map(is_value, words)) > len(words)

    numeric = [line for line in lines if mostly_values(line)]
    if len(numeric) < len(lines) / 2 and len(lines) > 50:
        numeric = [line for line in lines if re.search(r"\d", line)]
    if not numeric:
        return Dialect(ONE_COLUMN)
    before = lines[: lines.index(numeric[0])]
    delimiter = _delimiter(numeric, before[-1] if before else "")
    cells = [cell for line in numeric for cell in Dialect(delimiter).cells(line)[:2000]]
    return Dialect(delimiter, *decimal_marks(cells))
