"""Finds an amplifier's test signal: one wave of constant size, the same in every trace."""

import numpy as np

from neuroscan.dsp.spans import runs
from neuroscan.dsp.types import Floats

_LEAST_TRACES = 3
_SHORTEST_SIGNAL_S = 6
_LEAST_COMMON_SHARE_OF_POWER = 0.97
# A seizure on the reference electrode is common to all traces too, but its size does not hold still.
_MOST_RELATIVE_CHANGE_IN_SIZE = 0.05


def find_calibration(traces: Floats, rate_hz: int) -> list[tuple[int, int]]:
    """Start and stop second of each stretch that holds a test signal and next to nothing else."""
    if len(traces) < _LEAST_TRACES:
        return []
    by_second = traces.reshape(len(traces), -1, rate_hz)
    common = (by_second.mean(axis=0) ** 2).sum(axis=1)
    whole = np.einsum("cts,cts->t", by_second, by_second) / len(traces)
    found = []
    for start, stop in runs(common > _LEAST_COMMON_SHARE_OF_POWER * whole):
        if stop - start < _SHORTEST_SIGNAL_S:
            continue
        sizes = np.sqrt(np.convolve(common[start:stop], np.ones(4), "valid"))
        if np.median(np.abs(sizes - np.median(sizes))) <= _MOST_RELATIVE_CHANGE_IN_SIZE * np.median(sizes):
            found.append((start, stop))
    return found
