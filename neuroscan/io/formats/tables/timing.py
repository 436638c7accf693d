"""When a table's rows were sampled: from a stated rate, a time column, a counter, or the user."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from neuroscan.dsp.transforms import SEGMENT_RATE_HZ
from neuroscan.errors import MissingRateError
from neuroscan.io import limits
from neuroscan.io.formats.tables.preamble import stated_rates
from neuroscan.io.formats.tables.stamps import Timing, measure
from neuroscan.io.formats.tables.table import Column, Table
from neuroscan.io.formats.tables.time_columns import counts_rows, is_time_name, keeps_time, lost_by_counter, times_of
from neuroscan.io.recording import ReadOptions

BONN_LENGTHS = (4096, 4097)
# Rows this slow are a log of band powers, whatever rate is claimed for them.
_BAND_POWER_LOG_BELOW_HZ = 15
_SAME_RATE_TOLERANCE = 0.01
_UNREAD_TIME = "the column {} holds times in a form or unit that is not read"
_BONN_ASSUMED = "No rate is stated; {} values look like a Bonn segment, so 173.61 Hz was assumed."


def _no_rate_error(unread_time: str | None = None) -> MissingRateError:
    lack = unread_time or "has no time column in seconds"
    return MissingRateError(f"it states no sampling rate and {lack}; give the rate (--rate HZ)")


def _chosen_rate(own_rates: Sequence[float], options: ReadOptions) -> float | None:
    return own_rates[0] if own_rates and not (options.override and options.rate_hz) else options.rate_hz


def check_untimed(preamble: Sequence[str], rows: int, options: ReadOptions) -> None:
    """Refuses a large table without a time column before it is read, if it would be refused afterwards."""
    if rate_hz := _chosen_rate(stated_rates(preamble), options):
        limits.check_span(rows / rate_hz)
    elif rows > max(BONN_LENGTHS):
        raise _no_rate_error()


def _differ(one_hz: float, other_hz: float, doubt: float = 0.0) -> bool:
    return abs(one_hz / other_hz - 1) > _SAME_RATE_TOLERANCE + doubt


def _disagreements(stated: list[float], measured: Timing | None, given_hz: float | None) -> Iterator[str]:
    own_hz = stated[0] if stated else measured.rate_hz if measured else None
    if given_hz and own_hz and _differ(given_hz, own_hz):
        yield f"The file gives a rate of {own_hz:g} Hz and {given_hz:g} Hz was given"
    if others := [rate_hz for rate_hz in stated[1:] if _differ(rate_hz, stated[0])]:
        yield f"The file states both {stated[0]:g} Hz and {others[0]:g} Hz as its rate"
    if stated and measured and _differ(measured.rate_hz, stated[0], min(measured.doubt, 0.01)):
        yield f"The file states {stated[0]:g} Hz, but its times suggest {measured.rate_hz:g} Hz"


def _holds_unread_times(column: Column) -> bool:
    """Words under a time's name or with a clock time in them, or times in an unknown unit that jump."""
    if column.fault:
        is_filled = column.remarks is not None and column.remarks.mean() > 0.5
        return is_time_name(column.name) or (is_filled and bool(re.search(r"\d:\d\d", column.fault)))
    if not keeps_time(column.values) or counts_rows(column.values):
        return False
    steps = np.diff(column.values[np.isfinite(column.values)])
    return bool(np.abs(steps).max() > 2 * np.median(steps))


def _without_times(table: Table, columns: Sequence[Column], channels: int, options: ReadOptions) -> Timing:
    """Where none of the `columns` could be read as times. A Bonn segment has no such column at all."""
    rate_hz = _chosen_rate(stated_rates(table.preamble), options)
    titles = [column.name or table.columns.index(column) + 1 for column in filter(_holds_unread_times, columns)]
    unread = _UNREAD_TIME.format(titles[0]) if titles else None
    may_be_bonn = channels == 1 and table.rows in BONN_LENGTHS and (options.stored or not unread)
    if not rate_hz and not may_be_bonn:
        raise _no_rate_error(unread)
    warnings = [] if rate_hz else [_BONN_ASSUMED.format(table.rows)]
    if unread:
        warnings.append(f"The rate could not be checked, and a pause would not show: {unread}.")
    return Timing(rate_hz or SEGMENT_RATE_HZ, warnings=warnings)


def timing_of(
    table: Table, others: Sequence[Column], time_columns: Sequence[Column], options: ReadOptions, channels: int
) -> Timing:
    """`others` are the columns that are neither times nor one of the `channels`; a counter may be among them."""
    stated = stated_rates(table.preamble)
    expected_hz = stated[0] if stated else options.rate_hz
    timed = {column: times for column in time_columns if (times := times_of(column, expected_hz))}
    untimed = [column for column in (*others, *time_columns) if column not in timed]
    counted = next((lost_by_counter(column.values) for column in untimed if counts_rows(column.values)), None)
    measured = measure(next(iter(timed.values())), counted, table, expected_hz) if timed else None
    if measured and measured.rate_hz < _BAND_POWER_LOG_BELOW_HZ:
        timing = Timing(measured.rate_hz)
    else:
        limits.check_points(table.rows)
        if measured:
            timing = replace(measured, rate_hz=_chosen_rate(stated or [measured.rate_hz], options) or measured.rate_hz)
        else:
            timing = _without_times(table, untimed, channels, options)
        limits.check_rate(timing.rate_hz)
        if counted is not None:
            timing.lost += Counter({int(row): int(counted[row]) for row in np.flatnonzero(counted)})
    disagreements = _disagreements(stated, measured, options.rate_hz)
    timing.warnings[:0] = [f"{words}; {timing.rate_hz:g} Hz was used." for words in disagreements]
    timing.start = next((times.start for times in timed.values() if times.start), None)
    limits.check_span((table.rows + timing.lost.total()) / timing.rate_hz)
    return timing
