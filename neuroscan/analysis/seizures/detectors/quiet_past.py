"""Remembers a person's recent quiet seconds, from which their usual state is taken."""

from collections import deque

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neuroscan.analysis.seizures.detectors.usual_state import steady_usual_state
from neuroscan.dsp.types import Floats, Mask

REMEMBERED_S = 1800
_SAMPLES_A_BLOCK = 60
_ENOUGH_SAMPLES = 120
# A second is quiet if the logit stays under this from some time before it until some time after it.
_QUIET_BELOW_LOGIT = -1.0
_QUIET_FROM_BEFORE_S = 20
_QUIET_UNTIL_AFTER_S = 5


class QuietPast:
    """Give it the blocks of a recording in time order."""

    def __init__(self) -> None:
        self._samples: deque[tuple[int, Floats, Mask]] = deque()
        self._last_logits = np.full(_QUIET_FROM_BEFORE_S, -np.inf)
        self._last_state: tuple[int, Floats | None] | None = None

    def add(self, stop_s: int, features: Floats, usable: Mask, logits: Floats) -> None:
        """Of the block that ends at `stop_s`. `features` is (traces, seconds, values)."""
        since = np.concatenate([self._last_logits, logits])
        self._last_logits = since[-_QUIET_FROM_BEFORE_S:]
        window_s = _QUIET_FROM_BEFORE_S + 1 + _QUIET_UNTIL_AFTER_S
        highest = sliding_window_view(np.pad(since, (0, _QUIET_UNTIL_AFTER_S), "edge"), window_s).max(axis=1)
        quiet = np.flatnonzero((highest < _QUIET_BELOW_LOGIT) & usable.any(axis=0))
        sampled = quiet[:: max(len(logits) // _SAMPLES_A_BLOCK, 1)]
        self._samples.append((stop_s, features[:, sampled], usable[:, sampled]))
        self._last_state = None

    def state_at(self, second: int) -> Floats | None:
        """From the newest blocks that together have enough. None if nothing that is remembered was quiet."""
        # A growing recording asks for the same second again and again.
        if self._last_state is None or self._last_state[0] != second:
            self._last_state = second, self._state_at(second)
        return self._last_state[1]

    def _state_at(self, second: int) -> Floats | None:
        while self._samples and self._samples[0][0] <= second - REMEMBERED_S:
            self._samples.popleft()
        features, counted = [], []
        for _, own_features, own_counted in reversed(self._samples):
            features.append(own_features)
            counted.append(own_counted)
            if sum(one.shape[1] for one in counted) >= _ENOUGH_SAMPLES:
                break
        if not any(one.size for one in counted):
            return None
        return steady_usual_state(np.concatenate(features, axis=1), np.concatenate(counted, axis=1))
