"""Gives a GDF's slower signals the rate of its fastest, for a record that was analysed so.

The record's kept pages and marks may name traces between two signals, which need one rate.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from neuroscan.dsp.resampling import fill_missing, resample
from neuroscan.dsp.types import Floats
from neuroscan.io.recording import AnalysedEeg, Channel, SampleSource

# More samples than the filter reaches.
_MARGIN = 40


def was_analysed_at_one_rate(channels: Sequence[Channel], analysed: AnalysedEeg | None) -> bool:
    """Whether a channel was analysed at another rate than its own."""
    return analysed is not None and any(
        channel.label in analysed.labels and channel.rate_hz not in analysed.rates_hz for channel in channels
    )


@dataclass(frozen=True)
class OneRateSource:
    """`widths` are each signal's samples in a record."""

    source: SampleSource
    widths: Sequence[int]

    def samples(self, indices: Sequence[int], first: int, count: int) -> Floats:
        window, widest = np.full((len(indices), count), np.nan, np.float32), max(self.widths)
        for width in {self.widths[index] for index in indices} - {0}:
            rows = [row for row, index in enumerate(indices) if self.widths[index] == width]
            window[rows] = self._raised([indices[row] for row in rows], first, count, Fraction(widest, width))
        return window

    def _raised(self, indices: Sequence[int], first: int, count: int, ratio: Fraction) -> Floats:
        up, down = ratio.as_integer_ratio()
        if up == down:
            return self.source.samples(indices, first, count)
        # Both rates have a sample at every `down`-th of the slower one.
        common = first // up - _MARGIN // down - 1
        skipped = first - common * up
        slow = self.source.samples(indices, common * down, (skipped + count) * down // up + _MARGIN)
        raised = resample(fill_missing(slow), down, up)[:, skipped : skipped + count]
        return np.where(np.isnan(slow[:, (skipped + np.arange(count)) * down // up]), np.float32("nan"), raised)
