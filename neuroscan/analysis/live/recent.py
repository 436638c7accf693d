"""The recent part of a growing recording, and of the values that were worked out for it."""

from dataclasses import replace

import numpy as np

from neuroscan.dsp.spans import Span
from neuroscan.dsp.types import Floats
from neuroscan.io.excerpt import excerpt
from neuroscan.io.recording import Recording


def since(recording: Recording, first_s: int) -> Recording:
    """Its times count from that second, so that the work on it does not grow with the time before."""
    # An excerpt begins at a whole sample, which at an odd rate would move the ends of its stretches.
    gaps = tuple(
        Span(max(gap.start_s - first_s, 0), gap.stop_s - first_s) for gap in recording.gaps if gap.stop_s > first_s
    )
    recent = excerpt(replace(recording, annotations=()), Span(first_s, recording.span_s))
    return replace(recent, span_s=recording.span_s - first_s, gaps=gaps)


class Columns:
    """Numbered columns along the last axis, of which the newest can be written again and the oldest forgotten."""

    def __init__(self, first: int, shape: tuple[int, ...] = ()) -> None:
        self.first = first
        self.values: Floats = np.empty((*shape, 0), np.float32)

    def write_from(self, first: int, values: np.ndarray) -> None:
        """In the place of all from that column on. Those that were skipped are NaN."""
        kept = self.values[..., : max(first - self.first, 0)]
        skipped = np.full((*kept.shape[:-1], max(first - self.first - kept.shape[-1], 0)), np.nan)
        self.values = np.concatenate([kept, skipped, values[..., max(self.first - first, 0) :]], -1, dtype=np.float32)

    def since(self, first: int) -> Floats:
        return self.values[..., max(first - self.first, 0) :]

    def forget_before(self, first: int) -> None:
        self.first, self.values = max(first, self.first), self.since(first)
