"""When a table's rows were sampled: from a stated rate, a time column, a counter, or the user."""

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
from neuroscan.io.formats.tables.time_columns import counts_rows, is_time_name, lost_by_counter, times_of
from neuroscan.io.recording import ReadOptions

BONN_LENGTHS = (4096, 4097)
# Rows this slow are a log of band powers, whatever rate is claimed for them.
_BAND_POWER_LOG_BELOW_HZ = 15
_SAME_RATE_TOLERANCE = 0.01
_UNREAD_TIME = "holds times in a form that is not read"
_BONN_ASSUMED = "No rate is stated; {} values look like a Bonn segment, so 173.61 Hz was assumed."


def _no_rate_error(unread_time: str | None = None) -> MissingRateError:
    lack = f"the column {unread_time} {_UNREAD_TIME}" if unread_time else "has no time column in seconds"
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


def timing_of(
    table: Table, others: Sequence[Column], time_columns: Sequence[Column], options: ReadOptions, channels: int
) -> Timing:
    """`others` are the columns that are neither times nor one of the `channels`; a counter may be among them."""
    stated = stated_rates(table.preamble)
    expected_hz = stated[0] if stated else options.rate_hz
    readings = [(column, times_of(column, expected_hz)) for column in time_columns]
    timed = [times for _, times in readings if times]
    untimed = [column.values for column in (*others, *(column for column, times in readings if times is None))]
    counted = next((lost_by_counter(values) for values in untimed if counts_rows(values)), None)
    measured = measure(timed[0], counted, table, expected_hz) if timed else None
    if measured and measured.rate_hz < _BAND_POWER_LOG_BELOW_HZ:
        timing = Timing(measured.rate_hz)
    else:
        limits.check_points(table.rows)
        unread_time = next((column.name for column in others if column.fault and is_time_name(column.name)), None)
        rate_hz = _chosen_rate(stated or ([measured.rate_hz] if measured else []), options)
        if not rate_hz and (channels > 1 or table.rows not in BONN_LENGTHS):
            raise _no_rate_error(unread_time)
        timing = replace(measured or Timing(0), rate_hz=rate_hz or SEGMENT_RATE_HZ)
        limits.check_rate(timing.rate_hz)
        if not rate_hz:
            timing.warnings.append(_BONN_ASSUMED.format(table.rows))
        if unread_time and not measured:
            timing.warnings.append(f"The column {unread_time} {_UNREAD_TIME}, so a pause would not show.")
        if counted is not None:
            timing.lost += Counter({int(row): int(counted[row]) for row in np.flatnonzero(counted)})
    disagreements = _disagreements(stated, measured, options.rate_hz)
    timing.warnings[:0] = [f"{words}; {timing.rate_hz:g} Hz was used." for words in disagreements]
    timing.start = next((times.start for times in timed if times.start), None)
    limits.check_span((table.rows + timing.lost.total()) / timing.rate_hz)
    return timing
