"""Stretches of time."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from neuroscan.dsp.types import Mask


@dataclass(frozen=True, order=True)
class Span:
    """Seconds from the recording's first sample; `stop_s` is excluded."""

    start_s: float
    stop_s: float

    @property
    def duration_s(self) -> float:
        return self.stop_s - self.start_s

    def overlaps(self, other: "Span") -> bool:
        return self.start_s < other.stop_s and other.start_s < self.stop_s


def runs(mask: Mask, first: int = 0) -> list[tuple[int, int]]:
    """Start and stop index of each run of True, counting from `first`."""
    edges = first + np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def within(spans: Iterable[Span], window: Span) -> list[Span]:
    """What of each span lies in the window."""
    overlapping = (span for span in spans if span.overlaps(window))
    return [Span(max(span.start_s, window.start_s), min(span.stop_s, window.stop_s)) for span in overlapping]


def uncovered(spans: Iterable[Span], stop_s: float, tolerance_s: float = 0.0, *, start_s: float = 0.0) -> list[Span]:
    """What lies outside every span, between `start_s` and `stop_s`. A hole must be longer than `tolerance_s`."""
    holes, reached_s = [], start_s
    begun = sorted(span for span in spans if span.start_s < stop_s)
    for span in [*begun, Span(stop_s, stop_s)]:
        if span.start_s - reached_s > tolerance_s:
            holes.append(Span(reached_s, span.start_s))
        reached_s = max(reached_s, span.stop_s)
    return holes


def joined(spans: Iterable[Span]) -> list[Span]:
    """In time order, with those that overlap or touch made one."""
    merged: list[Span] = []
    for span in sorted(spans):
        if merged and span.start_s <= merged[-1].stop_s:
            merged[-1] = Span(merged[-1].start_s, max(merged[-1].stop_s, span.stop_s))
        else:
            merged.append(span)
    return merged
