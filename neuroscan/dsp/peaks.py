"""Finds peaks as scipy.signal's `find_peaks` does, without its slow import."""

import numpy as np


def highest_peaks(values: np.ndarray, least_height: float, least_distance: float) -> np.ndarray:
    """The indices of the local maxima, in order. Of two less than `least_distance` samples apart, the higher stays."""
    inner = values[1:-1]
    maxima = 1 + np.flatnonzero((inner > values[:-2]) & (inner >= values[2:]) & (inner >= least_height))
    kept: list[int] = []
    for index in maxima[np.argsort(values[maxima])[::-1]].tolist():
        if all(abs(index - other) >= least_distance for other in kept):
            kept.append(index)
    return np.array(sorted(kept), int)
