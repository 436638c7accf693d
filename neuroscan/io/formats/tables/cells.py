"""What one cell of a table holds, whether it came from text, a workbook or Parquet."""

import re

MISSING_WORDS = ("", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "<na>")
# What word processors and spreadsheets write for a minus, a space and nothing at all.
_PLAIN_CHARACTERS = (
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\u02d7\ufe63\uff0d", "-")
    | dict.fromkeys("\u00a0\u2002\u2003\u2007\u2008\u2009\u200a\u202f\u3000", " ")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060", "")
)
# A longer run is no padding of a cell, but a block of the disk that was never written.
_NUL_PADDING = re.compile(r"\x00(?<!\x00\x00)\x00{0,510}(?!\x00)")

_NUMBER = re.compile(r"([+-] ?)?((\d+([.,' ]\d{3})*([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?|inf(inity)?)", re.IGNORECASE)
CLOCK_PATTERN = (
    r"(?:(?P<date>\d{1,4}[-/. ](?:\d{1,2}|[A-Za-z]{3})[-/. ]\d{1,4})[T_ ,]+)?(?:(?P<days>\d+) days? )?"
    r"(?P<first>\d{1,3}):(?P<second>\d\d)(?::(?P<third>\d\d))?(?:[.,:](?P<fraction>\d+))? ?"
    r"(?P<half>[AaPp][Mm])? ?(?P<zone>Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?)?"
)
_CLOCK = re.compile(CLOCK_PATTERN)
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}")


def plain(text: str) -> str:
    """With ordinary minus signs and spaces. NULs that pad a cell become a space."""
    for fancy, ordinary in _PLAIN_CHARACTERS.items():
        text = text.replace(fancy, ordinary)
    return _NUL_PADDING.sub(" ", text) if "\x00" in text else text


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING_WORDS


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_error(cell: str) -> bool:
    """Whether it is what a spreadsheet shows for a formula that failed, such as #DIV/0!."""
    return bool(re.fullmatch(r"#[A-Z/0]+[!?]", cell))


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell))


def is_value(cell: str) -> bool:
    """A number, a clock time or a date."""
    return is_number(cell) or is_clock(cell) or bool(_DATE.fullmatch(cell))
