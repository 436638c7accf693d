"""Fewer points for drawing, without losing a spike."""

import numpy as np

from neuroscan.dsp.types import Floats


def min_max(signal: Floats, points: int) -> tuple[np.ndarray, Floats]:
    """Indices and values of the lowest and highest sample in each of `points` / 2 bins. A gap stays a NaN."""
    if len(signal) <= points:
        return np.arange(len(signal)), signal
    width = -(-2 * len(signal) // points)
    bins = np.pad(signal, (0, -len(signal) % width), "edge").reshape(-1, width)
    missing = np.isnan(bins)
    extremes = [
        np.where(missing, np.inf, bins).argmin(axis=1),
        np.where(missing, -np.inf, bins).argmax(axis=1),
    ]
    holes = np.where(missing.any(axis=1), missing.argmax(axis=1), extremes[0])
    kept = np.unique(np.stack([*extremes, holes]) + np.arange(len(bins)) * width)
    return kept, signal[kept]
