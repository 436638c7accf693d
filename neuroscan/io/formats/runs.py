"""Lays a file's samples, which follow each other, on a time axis with pauses. All times are seconds."""

import bisect
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from neuroscan.dsp.electrodes import ChannelKind
from neuroscan.dsp.spans import Span, uncovered
from neuroscan.io.recording import Annotation, Channel
from neuroscan.words import counted

# Less than a sample at the highest rate, and more than the error of a sum of times.
_ROUNDING_S = 1e-6
# The note over a gap in an exported EDF+, which fills the gap with level lines.
NOT_RECORDED = "BAD_not_recorded"
# What EEGLAB, MNE and BrainVision call a break. A conversion carries these words into any other format.
JOIN_NOTE = re.compile(r"(.*/)?((EDGE |BAD[ _])?boundary|New Segment/?)", re.IGNORECASE)


@dataclass(frozen=True)
class Run:
    """Samples without a pause. They lie from `first_s` to `stop_s` of the file, and begin at `onset_s` in time."""

    onset_s: float
    first_s: float
    stop_s: float

    @property
    def end_s(self) -> float:
        return self.onset_s + (self.stop_s - self.first_s)


def gaps_around(runs: Sequence[Run], span_s: float) -> tuple[Span, ...]:
    return tuple(uncovered((Span(run.onset_s, run.end_s) for run in runs), span_s, _ROUNDING_S))


def shortest_gap_s(channels: Sequence[Channel]) -> float:
    """One sample of every EEG channel. It stands for a break of unknown length, so that no filter crosses that."""
    eeg = [channel.rate_hz for channel in channels if channel.kind is ChannelKind.EEG and not channel.set_aside]
    return 1 / min(eeg, default=max(channel.rate_hz for channel in channels))


def sample_after(seconds: float, rate_hz: float) -> int:
    """The first sample after a break. EEGLAB puts a break half way between two."""
    return math.floor(seconds * rate_hz + 0.75)


def unknown_break_warnings(places_s: Sequence[float]) -> list[str]:
    """`places_s` count recorded time."""
    if not places_s:
        return []
    return [
        f"It has {counted(len(places_s), 'break')} of unknown length, the first at {min(places_s):g} s; "
        "clock times after that are too early."
    ]


class Pauses:
    """The length of each pause, by its place in the file."""

    def __init__(self, lengths_s: Mapping[float, float]) -> None:
        self._places_s = sorted(lengths_s)
        self._delays_s = [0.0, *accumulate(lengths_s[place] for place in self._places_s)]

    @property
    def total_s(self) -> float:
        return self._delays_s[-1]

    def _moved(self, seconds: float, slack_s: float = _ROUNDING_S) -> float:
        return seconds + self._delays_s[bisect.bisect_right(self._places_s, seconds + slack_s)]

    def runs(self, length_s: float, blanks: Sequence[Span] = ()) -> list[Run]:
        """Of a file of that length. `blanks` are filled with something other than samples."""
        runs = []
        for span in uncovered(blanks, length_s):
            first = bisect.bisect_right(self._places_s, span.start_s + _ROUNDING_S)
            stop = bisect.bisect_left(self._places_s, span.stop_s - _ROUNDING_S)
            edges = [span.start_s, *self._places_s[first:stop], span.stop_s]
            runs += [Run(self._moved(first_s), first_s, stop_s) for first_s, stop_s in pairwise(edges)]
        return runs

    def placed(self, note: Annotation) -> Annotation:
        """A note whose time counts recorded samples, on the time axis."""
        onset_s = self._moved(note.onset_s)
        length_s = note.duration_s
        if length_s and self._places_s:
            length_s = round(max(self._moved(note.onset_s + length_s, -_ROUNDING_S) - onset_s, length_s), 7)
        return Annotation(round(onset_s, 7), length_s, note.text)
