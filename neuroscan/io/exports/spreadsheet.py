"""CSV that is meant for a spreadsheet."""

import csv
import io
from collections.abc import Iterable


def inert(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value


def spreadsheet_csv(rows: Iterable[Iterable[object]]) -> bytes:
    """With no cell that would run as a formula, and with the byte-order mark that makes Excel read it as Unicode."""
    text = io.StringIO()
    csv.writer(text).writerows(map(inert, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")
