"""From a probability for each second to events."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from neuroscan.dsp.spans import Span, runs
from neuroscan.dsp.types import Floats

MIN_SECONDS_ABOVE = 3
MERGE_WITHIN_S = 10
# An event, once begun, lasts while the odds stay within this many natural-log units of the threshold.
HYSTERESIS_LOG_ODDS = 1.0
# In a lull the log odds stay within this of the threshold, and this far above their level before the event.
_DEEPEST_LULL = 6.0
_LULL_ABOVE_BEFORE = 3.0
_BEFORE_EVENT_S = (130, 10)


@dataclass(frozen=True)
class EventRule:
    """A seizure waxes and wanes, so an event may outlast a lull as long as itself, up to `longest_lull_s`."""

    longest_lull_s: int


PLAIN_RULE = EventRule(longest_lull_s=0)
HOLDING_RULE = EventRule(longest_lull_s=120)


def _is_a_lull(probability: Floats, event: tuple[int, int], next_start: int, threshold: float) -> bool:
    """Whether the EEG between the event and the next stays suspect. Where it returns to its old self, they are two."""
    earliest, latest = (max(event[0] - seconds, 0) for seconds in _BEFORE_EVENT_S)
    before = probability[earliest:latest]
    least = logit(threshold) - _DEEPEST_LULL
    if not np.isnan(before).all():
        least = max(least, logit(np.nanmedian(before)) + _LULL_ABOVE_BEFORE)
    return bool(np.mean(probability[event[1] : next_start] >= expit(least)) > 0.5)


def find_events(probability: Floats, threshold: float, rule: EventRule = PLAIN_RULE) -> list[tuple[int, int]]:
    """Start and stop seconds of the events in one gapless stretch. NaN counts as below every threshold."""
    events: list[tuple[int, int]] = []
    for start, stop in runs(probability >= expit(logit(threshold) - HYSTERESIS_LOG_ODDS)):
        if np.count_nonzero(probability[start:stop] >= threshold) < MIN_SECONDS_ABOVE:
            continue
        if events:
            first, last = events[-1]
            may_outlast = start - last <= min(last - first, rule.longest_lull_s)
            if start - last <= MERGE_WITHIN_S or (
                may_outlast and _is_a_lull(probability, events[-1], start, threshold)
            ):
                start = events.pop()[0]
        events.append((start, stop))
    return events


def across_pauses(events: Sequence[tuple[int, int]], pauses: Sequence[Span]) -> list[tuple[int, int]]:
    """Makes one of the events on either side of a pause of seconds, such as a recorder takes to begin its next file."""
    short = [pause for pause in pauses if round(pause.duration_s) <= MERGE_WITHIN_S]
    joined: list[tuple[int, int]] = []
    for start, stop in events:
        if joined:
            between = Span(joined[-1][1], start)
            paused_s = sum(pause.duration_s for pause in short if pause.overlaps(between))
            if paused_s and between.duration_s - paused_s <= MERGE_WITHIN_S:
                start = joined.pop()[0]
        joined.append((start, stop))
    return joined
