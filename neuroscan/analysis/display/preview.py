"""What is drawn of one channel: its trace, its spectrum and a model's view of it."""

import itertools
from dataclasses import dataclass

import numpy as np

from neuroscan.dsp.decimation import min_max
from neuroscan.dsp.spans import Span
from neuroscan.dsp.spectra import band_powers, welch
from neuroscan.dsp.types import Floats
from neuroscan.io.recording import Recording

_POINTS_DRAWN = 6000
_BLOCK_S = 1800.0


@dataclass(frozen=True, eq=False)
class Preview:
    """The trace is decimated for drawing. The spectrum, in µV²/Hz, is Welch's with Hann windows."""

    label: str
    span: Span
    times_s: np.ndarray
    microvolts: Floats
    frequencies_hz: np.ndarray
    density: np.ndarray

    @property
    def band_powers(self) -> dict[str, float]:
        return band_powers(self.frequencies_hz, self.density)

    @property
    def band_shares(self) -> dict[str, float]:
        total = sum(self.band_powers.values()) or 1.0
        return {band: power / total for band, power in self.band_powers.items()}


def preview(recording: Recording, index: int, span: Span | None = None) -> Preview:
    """Of the whole channel by default, read block by block."""
    span = span or Span(0.0, recording.span_s)
    rate_hz = recording.channels[index].rate_hz
    edges = np.linspace(span.start_s, span.stop_s, int(span.duration_s // _BLOCK_S) + 2)
    times, values, densities, weights = [], [], [], []
    for start_s, stop_s in itertools.pairwise(edges):
        signal = recording.read(index, start_s, stop_s)
        kept, points = min_max(signal, _POINTS_DRAWN // (len(edges) - 1))
        times.append(start_s + kept / rate_hz)
        values.append(points)
        frequencies, density = welch(signal, rate_hz)
        densities.append(density)
        weights.append(np.count_nonzero(~np.isnan(signal)) + 1e-9)
    mean_density = np.average(densities, axis=0, weights=weights)
    label = recording.channels[index].label
    return Preview(label, span, np.concatenate(times), np.concatenate(values), frequencies, mean_density)
