"""When a table's rows were sampled: from a stated rate, a time column, a counter, or the user."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from neuroscan.dsp.transforms import SEGMENT_RATE_HZ
from neuroscan.errors import MissingRateError
from neuroscan.io import limits
from neuroscan.io.formats.tables.preamble import stated_rates
from neuroscan.io.formats.tables.stamps import Measured, measure
from neuroscan.io.formats.tables.table import Column, Table
from neuroscan.io.formats.tables.time_columns import counts_rows, lost_by_counter, times_of
from neuroscan.io.recording import ReadOptions

BONN_LENGTHS = (4096, 4097)
# Rows this slow are a log of band powers, whatever rate is claimed for them.
_BAND_POWER_LOG_BELOW_HZ = 15
_SAME_RATE_TOLERANCE = 0.01


@dataclass(frozen=True, eq=False)
class Timing:
    """`lost` gives the number of samples that are missing before a row, for the rows where any are."""

    rate_hz: float
    lost: dict[int, int] = field(default_factory=dict)
    start: datetime | None = None
    warnings: list[str] = field(default_factory=list)


def _no_rate_error() -> MissingRateError:
    return MissingRateError("it states no sampling rate and has no time column in seconds; give the rate (--rate HZ)")


def _chosen_rate(own_hz: float | None, options: ReadOptions) -> float | None:
    return options.rate_hz if options.override and options.rate_hz else own_hz or options.rate_hz


def check_untimed(preamble: Sequence[str], rows: int, options: ReadOptions) -> None:
    """Refuses a large table without a time column before it is read, if it would be refused afterwards."""
    rate_hz = _chosen_rate(next(iter(stated_rates(preamble)), None), options)
    if rate_hz:
        limits.check_span(rows / rate_hz)
    elif rows > max(BONN_LENGTHS):
        raise _no_rate_error()


def _differ(one_hz: float, other_hz: float, doubt: float = 0.0) -> bool:
    return abs(one_hz / other_hz - 1) > _SAME_RATE_TOLERANCE + doubt


def _own_rate(stated: list[float], measured: Measured | None) -> float | None:
    if stated:
        return stated[0]
    return measured.rate_hz if measured else None


def _disagreements(
    stated: list[float], measured: Measured | None, given_hz: float | None, used_hz: float
) -> Iterator[str]:
    own_hz, used = _own_rate(stated, measured), f"{used_hz:g} Hz was used."
    if given_hz and own_hz and _differ(given_hz, own_hz):
        yield f"The file gives a rate of {own_hz:g} Hz and {given_hz:g} Hz was given; {used}"
    if others := [rate_hz for rate_hz in stated[1:] if _differ(rate_hz, stated[0])]:
        yield f"The file states both {stated[0]:g} Hz and {others[0]:g} Hz as its rate; {used}"
    if stated and measured and _differ(measured.rate_hz, stated[0], min(measured.doubt, 0.01)):
        yield f"The file states {stated[0]:g} Hz, but its times suggest {measured.rate_hz:g} Hz; {used}"


def _counted_lost(columns: Sequence[Column]) -> np.ndarray | None:
    counters = (column.values for column in columns if column.values is not None and counts_rows(column.values))
    lost = next(map(lost_by_counter, counters), None)
    return lost if lost is not None and lost.any() else None


def timing_of(
    table: Table, others: Sequence[Column], time_columns: Sequence[Column], options: ReadOptions, channels: int
) -> Timing:
    """`others` are the columns that are neither times nor one of the `channels`; a counter may be among them."""
    stated = stated_rates(table.preamble)
    expected_hz = stated[0] if stated else options.rate_hz
    readings = [(column, times_of(column, expected_hz)) for column in time_columns]
    timed = [times for _, times in readings if times]
    counted = _counted_lost([*others, *(column for column, times in readings if times is None)])
    measured = measure(timed[0], counted, table) if timed else None
    start = next((times.start for times in timed if times.start), None)
    if measured and measured.rate_hz < _BAND_POWER_LOG_BELOW_HZ:
        limits.check_span(table.rows / measured.rate_hz)
        said = _disagreements(stated, measured, options.rate_hz, measured.rate_hz)
        return Timing(measured.rate_hz, start=start, warnings=list(said))
    limits.check_points(table.rows)

    rate_hz, warnings = _chosen_rate(_own_rate(stated, measured), options), []
    if not rate_hz:
        if channels > 1 or table.rows not in BONN_LENGTHS:
            raise _no_rate_error()
        rate_hz = SEGMENT_RATE_HZ
        warnings.append(f"No rate is stated; {table.rows} values look like a Bonn segment, so 173.61 Hz was assumed.")
    limits.check_rate(rate_hz)
    warnings += _disagreements(stated, measured, options.rate_hz, rate_hz)
    lost = {} if counted is None else {int(row): int(counted[row]) for row in np.flatnonzero(counted)}
    if measured:
        warnings += measured.warnings
        for row, count in zip(measured.rows.tolist(), measured.lost.tolist(), strict=True):
            lost[row] = lost.get(row, 0) + count
    limits.check_span((table.rows + sum(lost.values())) / rate_hz)
    return Timing(rate_hz, {row: lost[row] for row in sorted(lost) if lost[row]}, start, warnings)
