"""The sampling rate and the lost rows that a column of times shows, however rounded, bunched or coarse it is."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from neuroscan.errors import UnreadableFileError
from neuroscan.io.formats.tables.table import Column, Table
from neuroscan.io.formats.tables.time_columns import USUAL_RATES_HZ

# Wireless headsets stamp samples in bunches, so only a longer silence is a gap.
_LONGEST_BUNCH_S = 0.25
_CATCH_UP_S = 2.0
_SAMPLE_ROWS = 200_000
_HOUR_S = 3600
_FEWEST_PACKETS = 20
# The ticks of a computer's clock and of Bluetooth look like a fast beat of packets that is often missed.
_TICKS_S = (0.0075, 0.01, 0.015, 1 / 64, 0.0225, 0.03)
_RARER_RATES_HZ = (240, 600, 750, 800, 1200, 1600)


@dataclass(eq=False)
class Timing:
    """`lost` has the samples that are missing before a row. `doubt` is how far off the rate may be, as a share."""

    rate_hz: float
    doubt: float = 0.0
    lost: Counter[int] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)
    start: datetime | None = None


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
    # Within a bunch, the steps may be even too, but far below the mean.
    if period <= 0.3 * sample.clip(0, _LONGEST_BUNCH_S).mean() or steps.min() < 0.4 * period:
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


def _silences(
    seconds: np.ndarray, positions: np.ndarray, period: float, step_s: float, least_s: float
) -> dict[int, float]:
    """The seconds lost, if over `least_s`, at steps over `step_s`. Rows that come late and catch up were not lost."""
    reach = max(round(_CATCH_UP_S / period), 2)

    def least_lag(first: int, stop: int) -> float:
        return float((seconds[first:stop] - positions[first:stop] * period).min())

    silences, resumed = {}, 0
    for row in (np.flatnonzero(np.diff(seconds) > step_s) + 1).tolist():
        lost_s = least_lag(row, row + reach) - least_lag(max(row - reach, resumed), row)
        if lost_s > least_s:
            silences[row], resumed = lost_s, row
    return silences


def _rate(seconds: np.ndarray, positions: np.ndarray, breaks: list[int]) -> tuple[float, float]:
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
    return float(rate_hz), 2 * float(misfit.max(initial=0)) * np.sqrt(len(firsts)) / rows


def _timing(rate_hz: float, doubt: float, lost_s: dict[int, float]) -> Timing:
    """At the nearest usual rate within the doubt. `lost_s` is the time that is missing before a row."""
    doubt = max(doubt, 0.001)
    nearest = min(USUAL_RATES_HZ, key=lambda usual: abs(usual - rate_hz))
    rate_hz = nearest if abs(nearest / rate_hz - 1) < min(doubt, 0.01) else round(rate_hz, 3) or rate_hz
    lost = {row: round(min(seconds * rate_hz, 1e12)) for row, seconds in lost_s.items()}
    return Timing(rate_hz, doubt, Counter(lost))


def _from_even_stamps(steps: np.ndarray, spacing: np.ndarray, period: float) -> Timing:
    """`spacing` is how many rows each step spans."""
    ordinary = steps <= (spacing + 0.7) * period
    breaks, recorded_s = np.flatnonzero(~ordinary), float(steps.sum(where=ordinary))
    # Each stretch between the breaks is as exact as the stamps are rounded.
    rounding_s = float(steps.max(where=ordinary & (spacing == 1), initial=period)) - period
    doubt = 2 * rounding_s * np.sqrt(len(breaks) + 1) / recorded_s
    rate_hz = float(spacing.sum(where=ordinary)) / recorded_s
    return _timing(rate_hz, doubt, {at + 1: steps[at] - spacing[at] / rate_hz for at in breaks.tolist()})


def _from_packets(seconds: np.ndarray, positions: np.ndarray, plain_hz: float) -> tuple[Timing, float] | None:
    """Where bunches of one size keep a beat, a missed beat is a lost packet. Also gives the beat.

    None if this shows no more than the silences did, which gave `plain_hz`.
    """
    firsts = np.flatnonzero(np.diff(seconds) > 1 / plain_hz) + 1
    sizes, beats = np.diff(positions[firsts]), np.diff(seconds[firsts])
    size = int(np.bincount(sizes.clip(max=1000), minlength=1).argmax())
    if len(sizes) < _FEWEST_PACKETS or not 1 < size < 1000 or (sizes % size == 0).mean() < 0.9:
        return None
    beat_s = float(beats.mean(where=(sizes == size) & (beats < 1.5 * np.percentile(beats[sizes == size], 25))))
    if np.percentile(np.abs(beats / beat_s - (beats / beat_s).round()), 98) > 0.35:
        return None
    lost_s = _silences(seconds, positions, beat_s / size, 1.5 * beat_s, 0.65 * beat_s)
    lost = np.zeros(len(seconds), np.int64)
    lost[list(lost_s)] = [round(missing_s / beat_s) * size for missing_s in lost_s.values()]
    timing = _timing(*_rate(seconds, positions + np.cumsum(lost), []), {})
    timing.lost.update({row: int(lost[row]) for row in lost_s})
    shows_more = lost_s and (min(lost_s.values()) <= _LONGEST_BUNCH_S or timing.rate_hz > 1.01 * plain_hz)
    return (timing, beat_s) if shows_more else None


def _from_uneven_stamps(seconds: np.ndarray, positions: np.ndarray, expected_hz: float | None) -> Timing:
    def is_usual(timing: Timing) -> bool:
        rates = np.array([*USUAL_RATES_HZ, *_RARER_RATES_HZ, expected_hz or np.inf])
        return bool(np.abs(timing.rate_hz / rates - 1).min() < np.clip(timing.doubt, 0.003, 0.01))

    steps, period = np.diff(seconds), max(_rough_period(seconds, positions), 1e-6)
    step_s = max(_LONGEST_BUNCH_S, 1.5 * float(np.median(steps[steps > 0][:_SAMPLE_ROWS])))
    lost_s = _silences(seconds, positions, period, step_s, max(_LONGEST_BUNCH_S, 2 * period))
    timing = _timing(*_rate(seconds, positions, list(lost_s)), lost_s)
    if found := _from_packets(seconds, positions, timing.rate_hz):
        packets, beat_s = found
        may_be_ticks = timing.rate_hz == expected_hz or np.isclose(_TICKS_S, beat_s, rtol=0.01).any()
        if is_usual(packets) and not (may_be_ticks and is_usual(timing) and packets.rate_hz > 1.01 * timing.rate_hz):
            return packets
    if not is_usual(timing) and min(USUAL_RATES_HZ) < timing.rate_hz < max(USUAL_RATES_HZ):
        timing.warnings.append(
            f"Its times are uneven and give {timing.rate_hz:g} rows a second, which is no usual rate. Samples may "
            "have been lost at places that the times do not show; check the rate against the device's."
        )
    return timing


def measure(times: Column, counted_lost: np.ndarray | None, table: Table, expected_hz: float | None) -> Timing:
    """`counted_lost` holds the rows that a counter shows to be missing before each row; they are not found again."""
    stamped = np.flatnonzero(np.isfinite(times.values)).astype(np.int32)
    seconds = times.values if len(stamped) == len(times.values) else times.values[stamped]
    positions = stamped if counted_lost is None else stamped + np.cumsum(counted_lost)[stamped]
    steps = np.diff(seconds)
    changed = _without_clock_change(seconds, steps) if times.is_clock and steps.max() > 0 else None
    if steps.min() < -_LONGEST_BUNCH_S or not seconds[-1] > seconds[0]:
        raise UnreadableFileError(
            f"its time column does not advance at {table.where(stamped[steps.argmin() + 1])}; "
            "export one recording a file, in order"
        )
    spacing = np.diff(positions)
    if period := _even_period(steps / spacing):
        timing = _from_even_stamps(steps, spacing, period)
    else:
        timing = _from_uneven_stamps(seconds, positions, expected_hz)
    timing.lost = Counter({int(stamped[row]): count for row, count in timing.lost.items()})
    for first, stop in ((0, stamped[0]), (stamped[-1] + 1, len(times.values))):
        if stop - first > timing.rate_hz and stop - first > 2 * np.median(spacing):
            where = f"from {table.where(first)} to {table.where(stop - 1)}"
            timing.warnings.append(f"No time could be read {where}, so a pause there would not show.")
    if changed is not None:
        where = table.where(stamped[changed + 1])
        timing.warnings.append(
            f"The clock jumps by just an hour at {where}; that was taken for a change of summer time."
        )
    return timing
