"""What one cell of a table holds."""

import re

MISSING_WORDS = ("", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "<na>")

_NUMBER = re.compile(r"[+-]?(\d+([.,' ]\d{3})*([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?|[+-]?inf(inity)?", re.IGNORECASE)
CLOCK_PATTERN = (
    r"(?:(?P<date>\d{1,4}[-/. ](?:\d{1,2}|[A-Za-z]{3})[-/. ]\d{1,4})[T_ ,]+)?(?:(?P<days>\d+) days? )?"
    r"(?P<first>\d{1,3}):(?P<second>\d\d)(?::(?P<third>\d\d))?(?:[.,:](?P<fraction>\d+))? ?"
    r"(?P<half>[AaPp][Mm])? ?(?P<zone>Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?)?"
)
_CLOCK = re.compile(CLOCK_PATTERN)
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}")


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


def inert(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value
