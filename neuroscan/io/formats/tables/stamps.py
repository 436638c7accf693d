"""The sampling rate and the lost rows that a column of times shows, however rounded, bunched or coarse it is."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from neuroscan.errors import UnreadableFileError
from neuroscan.io.formats.tables.table import Table
from neuroscan.io.formats.tables.time_columns import USUAL_RATES_HZ, Times

# Wireless headsets stamp samples in bunches, so only a longer silence is a gap.
_LONGEST_BUNCH_S = 0.25
_CATCH_UP_S = 2.0
_SAMPLE_ROWS = 200_000
_HOUR_S = 3600


@dataclass(frozen=True, eq=False)
class Measured:
    """`doubt` is how far off the rate may be, as a share of it. `lost` holds the rows missing before each of `rows`."""

    rate_hz: float
    doubt: float
    rows: np.ndarray
    lost: np.ndarray
    warnings: list[str]


class _RateAndBreaks(NamedTuple):
    rate_hz: float
    doubt: float
    breaks: np.ndarray
    lost: np.ndarray


def _without_clock_change(seconds: np.ndarray, steps: np.ndarray) -> int | None:
    """Takes out, in place, a jump of just one hour in the small hours. Returns the step where it was."""
    usual = max(2 * float(np.median(steps[:_SAMPLE_ROWS][steps[:_SAMPLE_ROWS] > 0])), 0.02)
    for at in np.flatnonzero(np.abs(np.abs(steps) - _HOUR_S) < usual):
        since_hour = (seconds[at] + usual) % _HOUR_S
        if since_hour < 2 * usual and (seconds[at] + usual) % (24 * _HOUR_S) < 4.5 * _HOUR_S:
            jump = np.copysign(_HOUR_S, steps[at])
            seconds[at + 1 :] -= jump
            steps[at] -= jump
            return int(at)
    return None


def _even_period(steps: np.ndarray) -> float | None:
    """The step of stamps that are exact enough to show a single lost row; else None. `steps` are for one row each."""
    sample = steps[:_SAMPLE_ROWS]
    period = float(np.median(sample))
    if period <= 0 or steps.min() < 0.4 * period:
        return None
    multiples = sample[sample < 4.5 * period] / period
    if np.percentile(np.abs(multiples - multiples.round()), 98) > 0.35:
        return None
    # In whole milliseconds, 750 Hz has steps of 1, 1 and 2.
    is_resolution = abs(np.log10(period) - round(np.log10(period))) < 1e-3
    return None if is_resolution and (multiples > 1.5).mean() > 0.02 else period


def _rough_period(seconds: np.ndarray, positions: np.ndarray) -> float:
    ticks = np.flatnonzero(np.diff(seconds)) + 1
    if len(ticks) < 3:
        return float((seconds[-1] - seconds[0]) / (positions[-1] - positions[0]))
    stride = max(len(ticks) * min(len(seconds) // 8, 1000) // len(seconds), 1)
    return float(np.median(np.diff(seconds[ticks[::stride]]) / np.diff(positions[ticks[::stride]])))


def _silences(seconds: np.ndarray, positions: np.ndarray, steps: np.ndarray) -> dict[int, float]:
    """The seconds lost before rows with uneven stamps. Rows that come late and then catch up were not lost."""
    period = max(_rough_period(seconds, positions), 1e-6)
    reach = max(round(_CATCH_UP_S / period), 2)

    def least_lag(first: int, stop: int) -> float:
        return float((seconds[first:stop] - positions[first:stop] * period).min())

    silences, resumed = {}, 0
    tick_s = float(np.median(steps[steps > 0][:_SAMPLE_ROWS]))
    for row in (np.flatnonzero(steps > max(_LONGEST_BUNCH_S, 1.5 * tick_s)) + 1).tolist():
        lost_s = least_lag(row, row + reach) - least_lag(max(row - reach, resumed), row)
        if lost_s > max(_LONGEST_BUNCH_S, 2 * period):
            silences[row], resumed = lost_s, row
    return silences


def _rate(seconds: np.ndarray, positions: np.ndarray, breaks: np.ndarray) -> tuple[float, float]:
    """Rows over span between the breaks, and its doubt. Each span runs from one tick of the clock to another."""
    ticks = np.flatnonzero(np.diff(seconds)) + 1
    edges = np.array([0, *breaks, len(seconds)])
    firsts, lasts = np.searchsorted(ticks, edges[:-1], "right"), np.searchsorted(ticks, edges[1:]) - 1
    firsts, lasts = ticks[firsts[lasts > firsts]], ticks[lasts[lasts > firsts]]
    if not len(firsts):
        firsts, lasts = np.array([0]), np.array([len(seconds) - 1])
    rows = (positions[lasts] - positions[firsts]).sum()
    rate_hz = rows / (seconds[lasts] - seconds[firsts]).sum()
    sample = ticks[:_SAMPLE_ROWS]
    misfit = np.abs(np.diff(seconds[sample]) * rate_hz - np.diff(positions[sample]))[~np.isin(sample[1:], breaks)]
    return float(rate_hz), max(1e-3, 2 * float(misfit.max(initial=0)) * np.sqrt(len(firsts)) / rows)


def _nearest_usual_rate(rate_hz: float, doubt: float) -> float:
    nearest = min(USUAL_RATES_HZ, key=lambda usual: abs(usual - rate_hz))
    return nearest if abs(nearest / rate_hz - 1) < min(doubt, 0.01) else round(rate_hz, 3) or rate_hz


def _from_even_stamps(steps: np.ndarray, spacing: np.ndarray, period: float) -> _RateAndBreaks:
    """`spacing` is how many rows each step spans."""
    ordinary = steps <= (spacing + 0.7) * period
    breaks, recorded_s = np.flatnonzero(~ordinary), float(steps.sum(where=ordinary))
    # Each stretch between the breaks is as exact as the stamps are rounded.
    rounding_s = float(steps.max(where=ordinary & (spacing == 1), initial=period)) - period
    doubt = max(1e-3, 2 * rounding_s * np.sqrt(len(breaks) + 1) / recorded_s)
    rate_hz = _nearest_usual_rate(float(spacing.sum(where=ordinary)) / recorded_s, doubt)
    return _RateAndBreaks(rate_hz, doubt, breaks + 1, steps[breaks] * rate_hz - spacing[breaks])


def _from_uneven_stamps(seconds: np.ndarray, positions: np.ndarray, steps: np.ndarray) -> _RateAndBreaks:
    silences = _silences(seconds, positions, steps)
    breaks = np.array(list(silences), int)
    rate_hz, doubt = _rate(seconds, positions, breaks)
    rate_hz = _nearest_usual_rate(rate_hz, doubt)
    return _RateAndBreaks(rate_hz, doubt, breaks, np.array(list(silences.values())) * rate_hz)


def measure(times: Times, counted_lost: np.ndarray | None, table: Table) -> Measured:
    """`counted_lost` holds the rows that a counter shows to be missing before each row; they are not found again."""
    stamped = np.flatnonzero(np.isfinite(times.seconds)).astype(np.int32)
    seconds = times.seconds if len(stamped) == len(times.seconds) else times.seconds[stamped]
    positions = stamped if counted_lost is None else stamped + np.cumsum(counted_lost)[stamped]
    steps, warnings = np.diff(seconds), []
    changed = _without_clock_change(seconds, steps) if times.is_clock and steps.max() > 0 else None
    if changed is not None:
        where = table.where(stamped[changed + 1])
        warnings.append(f"The clock jumps by just an hour at {where}; that was taken for a change of summer time.")
    if steps.min() < -_LONGEST_BUNCH_S or not seconds[-1] > seconds[0]:
        raise UnreadableFileError(
            f"its time column does not advance at {table.where(stamped[steps.argmin() + 1])}; "
            "export one recording a file, in order"
        )
    spacing = np.diff(positions)
    period = _even_period(steps / spacing)
    found = _from_even_stamps(steps, spacing, period) if period else _from_uneven_stamps(seconds, positions, steps)
    lost = np.rint(found.lost.clip(0, 1e12)).astype(np.int64)
    return Measured(found.rate_hz, found.doubt, stamped[found.breaks], lost, warnings)
