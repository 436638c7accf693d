"""Tells a table about a recording (events, sleep stages, scores) from a table of its samples, by its first lines."""

import re

from neuroscan.dsp.electrodes import site_of
from neuroscan.io.formats.tables.cells import is_missing, is_value
from neuroscan.io.formats.tables.dialect import is_comment
from neuroscan.io.limits import MIN_POINTS

_SIDE_COLUMNS = re.compile(
    r"onset|duration|(start|stop|end)_?(time|s|sec)?|participant_id|age|sex|(sleep_?)?stage|\w*_votes?", re.IGNORECASE
)
_FEWEST_DISTINCT_VALUES = 10


def side_table(text: str) -> str | None:
    """Why a text is no samples, or None if it may be. In doubt it may be, and a scan will tell."""
    lines = [line for line in text.split("\n") if line.strip() and not is_comment(line)]
    rows = [[word.strip("'") for word in re.findall(r'[^\s,;|"\[\]]+', line)] for line in lines]
    first = next((n for n, row in enumerate(rows) if 2 * sum(map(is_value, row)) > len(row)), len(rows))
    header = rows[first - 1] if 0 < first < len(rows) else next(iter(rows), [])
    if header and 2 * sum(bool(site_of(name)) for name in header if not is_value(name)) >= len(header):
        return None
    if sum(bool(_SIDE_COLUMNS.fullmatch(name)) for name in header) >= 2:
        return "it is a table of events or people"
    cells = [cell for row in rows[first:] for cell in row if not is_missing(cell)]
    numbers = [cell for cell in cells if is_value(cell)]
    if 2 * len(numbers) <= len(cells):
        return "it holds words, not samples"
    # The first lines of a wide table are few, but hold thousands of values.
    if len(numbers) < MIN_POINTS or (1 < len(rows) - first < MIN_POINTS and len(numbers) < 10 * MIN_POINTS):
        return "it holds too few numbers for a recording"
    if 1 < len(set(numbers)) < _FEWEST_DISTINCT_VALUES and len(numbers) < 5000:
        return "it holds a few codes, such as sleep stages"
    return None
