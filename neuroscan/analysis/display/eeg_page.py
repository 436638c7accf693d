"""One page of EEG, ready to be drawn on paper or as a preview."""

from dataclasses import dataclass

import numpy as np

from neuroscan.analysis.display.page_montages import (
    MOST_ROWS,
    AnyMontage,
    Montage,
    TraceKind,
    available_montages,
    derivations_of,
    trace_groups,
)
from neuroscan.analysis.display.page_signals import Filters, filters_for, read_signals
from neuroscan.dsp.decimation import min_max
from neuroscan.dsp.spans import Span
from neuroscan.dsp.types import Floats
from neuroscan.errors import InvalidValueError
from neuroscan.io.recording import Recording

__all__ = [
    "MOST_ROWS",
    "EegPage",
    "Filters",
    "Montage",
    "PageTrace",
    "available_montages",
    "derivations_of",
    "eeg_page",
]

SENSITIVITIES_UV_MM = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500)
USUAL_SENSITIVITY = 7
_POINTS_A_TRACE = 2400
# An EOG or EMG that is smaller than this is not magnified to fill its row.
_LEAST_FULL_SCALE = {TraceKind.EOG: 100.0, TraceKind.EMG: 50.0}
_KINDS_DRAWN_POSITIVE_UP = (TraceKind.ECG, TraceKind.PHOTIC, TraceKind.OTHER)


def signed_full_scale(kind: TraceKind, largest: float) -> float:
    """The value that moves a trace beside the EEG one row down, so that `largest` stays near its own row."""
    size = max(largest, _LEAST_FULL_SCALE.get(kind, 1e-6)) / 0.7
    return -size if kind in _KINDS_DRAWN_POSITIVE_UP else size


@dataclass(frozen=True, eq=False)
class PageTrace:
    """`level` counts row heights down from the top. `side` is -1 for left, 1 for right and 0 for neither.

    `unusable` gives the stretches in which an electrode of the trace was faulty, with the reason.
    """

    name: str
    level: float
    side: int
    kind: TraceKind
    times_s: np.ndarray
    microvolts: Floats
    unusable: tuple[tuple[Span, str], ...] = ()

    @property
    def is_eeg(self) -> bool:
        return self.kind is TraceKind.EEG

    @property
    def is_ecg(self) -> bool:
        return self.kind is TraceKind.ECG

    def heights(self, microvolts_per_row: float) -> np.ndarray:
        """On an axis that runs down the page, so that negative is up. Traces beside the EEG are scaled to fit."""
        if self.is_eeg:
            return self.level + self.microvolts / microvolts_per_row
        largest = float(np.fmax.reduce(np.abs(self.microvolts), initial=0))
        return self.level + self.microvolts / signed_full_scale(self.kind, largest)


@dataclass(frozen=True, eq=False)
class EegPage:
    """The rows of one page, from top to foot."""

    span: Span
    montage: AnyMontage
    filters: Filters
    rows: list[PageTrace]

    @property
    def depth(self) -> float:
        """Row heights from the top of the page to its foot."""
        return self.rows[-1].level + 1.2

    def fitting_sensitivity(self, row_mm: float) -> int:
        """The usual 7 µV/mm, or the first coarser step at which most waves stay near their own row."""
        eeg = np.abs(np.concatenate([[np.nan], *(row.microvolts for row in self.rows if row.is_eeg)]))
        size = float(np.percentile(eeg[~np.isnan(eeg)], 95)) if not np.isnan(eeg).all() else 0.0
        steps = [step for step in SENSITIVITIES_UV_MM if step >= USUAL_SENSITIVITY]
        return next((step for step in steps if size <= 0.75 * step * row_mm), steps[-1])


def eeg_page(recording: Recording, span: Span, montage: AnyMontage, filters: Filters, first_row: int = 0) -> EegPage:
    """The screenful of up to 32 traces, with the EOG, EMG, ECG and photic at its foot.

    `first_row` counts `MOST_ROWS` for each screenful before it, full or not.
    """
    groups = trace_groups(recording, montage)
    if not 0 <= first_row // MOST_ROWS < len(groups) or not groups[0]:
        raise InvalidValueError(f"this recording has no trace {first_row + 1} in the montage {montage}; choose another")
    traces = groups[first_row // MOST_ROWS]
    rows = []
    for trace, signal in zip(traces, read_signals(recording, traces, span, filters), strict=True):
        values = signal.values
        if not filters_for(trace.kind, filters).low_cut_hz and not np.isnan(values).all():
            values = values - np.float32(np.nanmean(values, dtype=float))
        kept, values = min_max(values, _POINTS_A_TRACE)
        times_s = (signal.first_sample + kept) / signal.rate_hz
        rows.append(PageTrace(trace.name, trace.level, trace.side, trace.kind, times_s, values, signal.unusable))
    return EegPage(span, montage, filters, rows)
