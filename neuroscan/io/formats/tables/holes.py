"""Puts a table's rows on the time axis. A few lost samples are bridged; the other holes are gaps."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from neuroscan.dsp.spans import runs
from neuroscan.dsp.types import Floats
from neuroscan.io.formats.runs import Pauses, Run, reads_for
from neuroscan.io.formats.tables.stamps import Timing
from neuroscan.io.formats.tables.table import Table
from neuroscan.words import counted

LONGEST_BRIDGE_S = 0.05
MOST_BRIDGED_SHARE = 0.05
# One or two empty cells cost little as gaps. Scattered ones would leave no stretch long enough to scan.
_FEWEST_HOLES_TO_BRIDGE = 3


@dataclass(frozen=True, eq=False)
class RowSource:
    """Channels held in memory without their long gaps."""

    channels: Sequence[Floats]
    rate_hz: float
    runs: Sequence[Run]
    span_s: float

    def samples(self, indices: Sequence[int], first: int, count: int) -> Floats:
        window = np.full((len(indices), count), np.nan, np.float32)
        for part, row in reads_for(self.runs, self.rate_hz, first, count, most=max(count, 1)):
            for values, index in zip(window, indices, strict=True):
                values[part] = self.channels[index][row : row + part.stop - part.start]
        return window


def _source(channels: Sequence[Floats], rate_hz: float, pauses: Pauses) -> RowSource:
    """Rows that are empty in every channel are gaps too."""
    rows, empty = len(channels[0]), reduce(np.logical_and, map(np.isnan, channels))
    return RowSource(channels, rate_hz, pauses.runs(rows, runs(empty)), (rows + pauses.total) / rate_hz)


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
    pauses, inserted = {}, 0
    for row, count in lost:
        if row in bridged:
            inserted += count
        else:
            pauses[row + inserted] = count
    if bridged:
        channels = [_with_lost_rows(values, bridged) for values in channels]
    return _source(channels, timing.rate_hz, Pauses(pauses, timing.rate_hz)), warnings
