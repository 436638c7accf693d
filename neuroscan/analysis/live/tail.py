"""The first answer for the newest signal of a growing recording."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from neuroscan.analysis.seizures.analysis import PROBABILITY
from neuroscan.analysis.tracks import Track
from neuroscan.dsp.spans import Span, runs


@dataclass(frozen=True, kw_only=True, eq=False)
class Tail:
    """It may change with the next signal, so it raises alerts and is shown, but holds nothing to decide on.

    Attributes:
        span: From where the record's results end to where the signal has been looked at.
        events: The possible seizures that reach into the span, each from its onset. One may go on beyond the span.
        tracks: The seizure probability and the trends.
        electrodes_off: The labels of the electrodes that have stopped working, since `off_since_s`.
        is_blind: Whether half or more of the newest minute of signal could not be analysed.
    """

    span: Span
    events: tuple[Span, ...] = ()
    tracks: tuple[Track, ...] = ()
    electrodes_off: tuple[str, ...] = ()
    off_since_s: float | None = None
    is_blind: bool = False

    @property
    def answered(self) -> list[Span]:
        """The time for which it has a seizure probability."""
        return answered_in(self.tracks)


def answered_in(tracks: Iterable[Track]) -> list[Span]:
    """The time for which these tracks have a seizure probability."""
    return [
        Span(track.start_s + first * track.step_s, track.start_s + stop * track.step_s)
        for track in tracks
        if track.kind is PROBABILITY
        for first, stop in runs(np.isfinite(track.values[0]))
    ]
