"""The columns that tell when a row was sampled: times in any unit, and counters."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from neuroscan.io.channels.units import SECONDS_PER, seconds_per
from neuroscan.io.formats.tables.clocks import DAY_S
from neuroscan.io.formats.tables.table import Column

USUAL_RATES_HZ = (100, 125, 128, 160, 173.61, 200, 220, 250, 256, 300, 400, 500, 512, 1000, 1024, 2000, 2048)
_TIME_NAME = (
    r"(\w*[ _])?(time|timestamps?|datetime|zeit|temps|tiempo|elapsed|t|sec|secs|seconds|ms|minutes|hours|время)"
    r"([ _(\[/].*)?|time\w*"
)
# The zero and the seconds in a step of each way to write a date as one number.
_DATE_ORIGINS = (
    *((datetime(1970, 1, 1, tzinfo=UTC), 0, scale) for scale in (1.0, 1e-3, 1e-6, 1e-9)),
    (datetime(1899, 12, 30), 0, DAY_S),  # Excel
    (datetime(1970, 1, 1), 719529, DAY_S),  # MATLAB
    (datetime(1970, 1, 1), 621355968e9, 1e-7),  # .NET
)
_PLAUSIBLE_YEARS = range(1999, 2100)
_FASTEST_LIKELY_HZ = 5000
_FASTEST_POSSIBLE_HZ = 50_000
_FEWEST_TICKS = 2
_SAMPLE_ROWS = 200_000


def is_time_name(name: str) -> bool:
    return bool(re.fullmatch(_TIME_NAME, name, re.IGNORECASE))


def _first_steps(values: np.ndarray) -> np.ndarray:
    first = values[:_SAMPLE_ROWS]
    return np.diff(first[np.isfinite(first)])


def counts_rows(values: np.ndarray) -> bool:
    """True for an index, or a packet counter that wraps around, even where rows were lost."""
    steps = _first_steps(values)
    if not len(steps):
        return False
    ones = (steps == 1).mean()
    return bool(ones > 0.9 or (ones >= 0.45 and (steps >= 0).mean() > 0.95 and (steps % 1 == 0).all()))


def keeps_time(values: np.ndarray) -> bool:
    """True for values that rise as a clock does."""
    steps = _first_steps(values)
    return bool(np.count_nonzero(steps) > max(8, len(steps) / 100) and (steps >= 0).mean() > 0.995)


def lost_by_counter(values: np.ndarray) -> np.ndarray | None:
    """How many rows are missing before each row. None if none is, or the counter cannot be trusted to tell."""
    if np.isnan(values).any():
        return None
    steps = np.diff(values, prepend=values[0] - 1)
    wraps = np.flatnonzero(steps < 0)
    if wraps.size:
        # A counter that starts again at odd places counts trials, or gives the battery's level in between.
        cycle = values.max() - values.min() + 1
        if (steps[wraps] + cycle > cycle / 2).any() or np.median(steps[wraps] + cycle) > 4:
            return None
        steps[wraps] += cycle
    return (steps - 1).astype(np.int64) if steps.min() >= 1 and 1 < steps.max() < 1e9 else None


def _date_scale_and_start(first: float, step: float, named_scale: float | None) -> tuple[float, datetime] | None:
    """The scale and the start of a column of dates. Days are told from a device's seconds by their tiny steps."""
    for zero, offset, scale in _DATE_ORIGINS:
        if named_scale not in (None, scale) or (scale == DAY_S and step > 1 / _FASTEST_POSSIBLE_HZ):
            continue
        with suppress(OverflowError):
            start = zero + timedelta(seconds=(first - offset) * scale)
            if start.year in _PLAUSIBLE_YEARS:
                return scale, start
    return None


def _guessed_scale(step: float, expected_hz: float | None) -> float | None:
    """For a column that names no unit. Steps of one or more may be samples or milliseconds."""
    for scale in SECONDS_PER.values():
        if expected_hz and step != 1 and abs(step * scale * expected_hz - 1) < 0.02:
            return scale
    if 1 / _FASTEST_LIKELY_HZ < step < 0.1:
        return 1.0
    for scale in (DAY_S, 3600.0, 60.0):
        if any(abs(step * scale * usual - 1) < 0.005 for usual in USUAL_RATES_HZ):
            return scale
    return 1.0 if 1 / _FASTEST_POSSIBLE_HZ < step < 0.1 else None


def _from_digits(values: np.ndarray) -> Column | None:
    """Of times written as YYYYMMDDhhmmss."""
    days, clock = np.divmod(values, 1e6)
    seconds = clock // 1e4 * 3600 + clock // 100 % 100 * 60 + clock % 100
    known = np.isfinite(values)
    try:
        dates = {day: datetime.strptime(f"{day:.0f}", "%Y%m%d") for day in np.unique(days[known])}
    except ValueError:
        return None
    first = dates[days[known][0]]
    for day, date in dates.items():
        seconds[days == day] += (date - first).total_seconds()
    return Column("", values=seconds, is_clock=True, start=first + timedelta(seconds=seconds[known][0]))


def times_of(column: Column, expected_hz: float | None) -> Column | None:
    """The column in seconds. None if it only counts rows, or its unit cannot be told even with `expected_hz`."""
    known = column.values[np.isfinite(column.values)]
    if np.count_nonzero(np.diff(known)) < _FEWEST_TICKS:
        return None
    mean_step = float(known[-1] - known[0]) / len(known)
    if column.is_clock:
        # "10:01" is minutes and seconds, unless that would make thousands of rows a second.
        in_minutes = mean_step < 1 / _FASTEST_LIKELY_HZ and not (known % 1).any() and known.max() < 3600
        return replace(column, values=column.values * 60) if in_minutes else column
    # Over stretches of rows, so that neither bunched stamps nor a pause changes it.
    stride = max(min(len(known) // 4, 2000), 1)
    step = float(np.median(np.diff(known[::stride]))) / stride or mean_step
    words = f"{column.name} {column.unit} " + re.sub(r"(?<=[a-z])(?=[A-Z])", " ", f"{column.name} {column.unit}")
    scale, start = seconds_per(*re.findall(r"[^\W\d_]+", words.lower())), None
    if 1900e10 < known[0] < 2100e10 and scale is None:
        return _from_digits(column.values)
    if dated := _date_scale_and_start(float(known[0]), step, scale):
        scale, start = dated
    scale = scale or _guessed_scale(step, expected_hz)
    if scale is None:
        return None
    seconds = (column.values.astype(np.float64, copy=False) - known[0]) * scale
    # Emotiv gives the milliseconds within each second.
    if 0.9 < np.ptp(known) * scale < 1 and np.count_nonzero(np.diff(seconds) < -0.5) > 0:
        seconds += np.cumsum(np.diff(seconds, prepend=0) < -0.5)
    return Column(column.name, values=seconds, start=start)
