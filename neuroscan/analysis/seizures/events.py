"""From a probability for each second to events."""

import numpy as np
from scipy.special import expit, logit

from neuroscan.dsp.spans import runs
from neuroscan.dsp.types import Floats

MIN_SECONDS_ABOVE = 3
MERGE_WITHIN_S = 10
# An event, once begun, lasts while the odds stay within this many natural-log units of the threshold.
HYSTERESIS_LOG_ODDS = 1.0


def find_events(probability: Floats, threshold: float) -> list[tuple[int, int]]:
    """Start and stop seconds of the events in one gapless stretch. NaN counts as below every threshold."""
    events: list[tuple[int, int]] = []
    for start, stop in runs(probability >= expit(logit(threshold) - HYSTERESIS_LOG_ODDS)):
        if np.count_nonzero(probability[start:stop] >= threshold) < MIN_SECONDS_ABOVE:
            continue
        if events and start - events[-1][1] <= MERGE_WITHIN_S:
            start = events.pop()[0]
        events.append((start, stop))
    return events
