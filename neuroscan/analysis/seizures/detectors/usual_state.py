"""A person's usual EEG, as the detector is told of it: the median of each trace's features."""

import numpy as np

from neuroscan.dsp.types import Floats, Mask

_LEAST_SECONDS = 20


def usual_state(features: Floats, counted: Mask | None = None) -> Floats:
    """From (traces, seconds, values) to (traces, 1, values), over the `counted` seconds of each trace.

    It is NaN for a trace with too few of them.
    """
    if counted is None:
        counted = np.ones(features.shape[:2], bool)
    # Seconds that do not count are sorted to the end, and never reached.
    ordered = np.sort(np.where(counted[..., None], features, np.inf), axis=1)
    counts = counted.sum(axis=1)
    state = np.take_along_axis(ordered, counts[:, None, None] // 2, axis=1)
    state[counts < _LEAST_SECONDS] = np.nan
    return state
