"""Stretches of time."""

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


def runs(mask: Mask) -> list[tuple[int, int]]:
    """Start and stop index of each run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))
