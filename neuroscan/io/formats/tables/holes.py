"""Puts a table's rows on the time axis. A few lost samples are bridged; the other holes are gaps."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from neuroscan.dsp.spans import Span, joined, runs
from neuroscan.dsp.types import Floats
from neuroscan.io.formats.tables.stamps import Timing
from neuroscan.io.formats.tables.table import Table
from neuroscan.words import counted

LONGEST_BRIDGE_S = 0.05
MOST_BRIDGED_SHARE = 0.05
# One or two empty cells cost little as gaps. Scattered ones would leave no stretch long enough to scan.
_FEWEST_HOLES_TO_BRIDGE = 3


@dataclass(frozen=True, eq=False)
class RowSource:
    """Channels held in memory without their long gaps: from row `firsts[k]` on, rows lie `shifts[k]` samples later."""

    channels: Sequence[Floats]
    firsts: np.ndarray
    shifts: np.ndarray

    def samples(self, indices: Sequence[int], first: int, count: int) -> Floats:
        window = np.full((len(indices), count), np.nan, np.float32)
        stops = np.append(self.firsts[1:], len(self.channels[0]))
        begun, past = np.searchsorted(self.firsts + self.shifts, [first + 1, first + count])
        for piece in range(max(begun - 1, 0), past):
            shift = self.shifts[piece] - first
            start, stop = max(self.firsts[piece], -shift), min(stops[piece], count - shift)
            for row, index in zip(window, indices, strict=True) if stop > start else ():
                row[start + shift : stop + shift] = self.channels[index][start:stop]
        return window

    @property
    def length(self) -> int:
        return len(self.channels[0]) + int(self.shifts[-1])

    def gaps(self, rate_hz: float) -> tuple[Span, ...]:
        """Where rows are missing, or empty in every channel."""

        def position(row: int) -> int:
            return row + int(self.shifts[np.searchsorted(self.firsts, row, "right") - 1])

        empty = reduce(np.logical_and, map(np.isnan, self.channels))
        holes = [(position(start), position(stop - 1) + 1) for start, stop in runs(empty)]
        holes += [(position(row - 1) + 1, position(row)) for row in self.firsts[1:].tolist()]
        return tuple(joined(Span(start / rate_hz, stop / rate_hz) for start, stop in holes))


def _bridge_empty_cells(values: Floats, longest: int) -> int:
    """In place. Returns how many values were filled in."""
    holes = [(a, b) for a, b in runs(np.isnan(values)) if b - a <= longest and a > 0 and b < len(values)]
    filled = sum(stop - start for start, stop in holes)
    if len(holes) < _FEWEST_HOLES_TO_BRIDGE or filled > MOST_BRIDGED_SHARE * len(values):
        return 0
    for start, stop in holes:
        values[start:stop] = np.linspace(values[start - 1], values[stop], stop - start + 2)[1:-1]
    return filled


def _with_lost_rows(values: Floats, lost: dict[int, int]) -> Floats:
    before = np.repeat(list(lost), list(lost.values()))
    shares = np.concatenate([np.arange(1, count + 1) / (count + 1) for count in lost.values()])
    return np.insert(values, before, values[before - 1] + shares * (values[before] - values[before - 1]))


def _empty_cell_warnings(channels: list[Floats], table: Table, longest: int) -> list[str]:
    """Also bridges the scattered ones, in place."""
    firsts = [int(empty.argmax()) for empty in map(np.isnan, channels) if empty.any()]
    if not firsts:
        return []
    missing = sum(int(np.count_nonzero(np.isnan(values))) for values in channels)
    bridged = sum(_bridge_empty_cells(values, longest) for values in channels)
    if not bridged:
        outcome = "marked as gaps"
    else:
        outcome = "bridged by straight lines" if bridged == missing else f"{bridged} were bridged and the rest are gaps"
    return [f"Empty or NaN: {counted(missing, 'value')}, the first at {table.where(min(firsts))}; {outcome}."]


def place(channels: list[Floats], timing: Timing, table: Table) -> tuple[RowSource, list[str]]:
    """Also warnings of what was lost or bridged. `channels` are the columns' microvolts, which this may change."""
    longest = max(round(LONGEST_BRIDGE_S * timing.rate_hz), 1)
    warnings = _empty_cell_warnings(channels, table, longest)
    lost = sorted((+timing.lost).items())
    short = {row: count for row, count in lost if count <= longest}
    bridged = short if sum(short.values()) <= MOST_BRIDGED_SHARE * table.rows else {}
    if short:
        outcome = "bridged by straight lines" if bridged else "too many to bridge, so they are gaps"
        warnings.append(
            f"Lost: {counted(sum(short.values()), 'sample')} at {counted(len(short), 'place')}, "
            f"the first before {table.where(min(short))}; {outcome}."
        )
    firsts, shifts, inserted = [0], [0], 0
    for row, count in lost:
        if row in bridged:
            inserted += count
        else:
            firsts.append(row + inserted)
            shifts.append(shifts[-1] + count)
    if bridged:
        channels = [_with_lost_rows(values, bridged) for values in channels]
    return RowSource(channels, np.array(firsts), np.array(shifts)), warnings
