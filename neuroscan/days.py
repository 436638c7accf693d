"""The days of a long recording, by its own clock."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from neuroscan import times
from neuroscan.dsp.spans import Span

DAY_S = 86400
_BRIEF_S = 1800


@dataclass(frozen=True)
class Day:
    """`number` counts from 1. A day `is_over` once the recording has reached its end."""

    number: int
    span: Span
    is_over: bool


def days_of(start: datetime | None, span_s: float, begins_h: int = 0) -> list[Day]:
    """Each ends when the clock next reads `begins_h`, on a whole second. Without a start, each has 24 hours."""
    first_ends_s = (round(begins_h * 3600 - times.time_of_day_s(start)) % DAY_S if start else 0) or DAY_S
    days: list[Day] = []
    start_s, end_s = 0, first_ends_s
    while start_s < span_s:
        days.append(Day(len(days) + 1, Span(start_s, min(end_s, span_s)), is_over=end_s <= span_s))
        start_s, end_s = end_s, end_s + DAY_S
    return days


def brief_among(days: Sequence[Day]) -> set[int]:
    """The numbers of a first or last day of a few minutes, beside a longer one. Such a day need not be worked on."""
    brief = {day.number for day in days if day.span.duration_s < _BRIEF_S}
    return brief if len(brief) < len(days) else set()
