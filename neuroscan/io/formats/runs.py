"""Lays a file's samples, which follow each other, on a time axis with pauses."""

import bisect
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from neuroscan.dsp.electrodes import ChannelKind
from neuroscan.dsp.spans import Span, uncovered
from neuroscan.io.recording import Annotation, Channel
from neuroscan.words import counted

# Less than a sample at the highest rate, and more than the error of a sum of times.
_ROUNDING_S = 1e-6
_ROUNDING_SAMPLES = 1e-3
# The note over a gap in an exported EDF+, which fills the gap with level lines.
NOT_RECORDED = "BAD_not_recorded"
# What EEGLAB, MNE and BrainVision call a break. A conversion carries these words into any other format.
JOIN_NOTE = re.compile(r"(.*/)?((EDGE |BAD[ _])?boundary|New Segment/?)", re.IGNORECASE)


@dataclass(frozen=True)
class Run:
    """Samples without a pause: where they lie on the time axis, and where in the file's recorded time."""

    on_axis: Span
    in_file: Span


def gaps_around(runs: Sequence[Run], span_s: float) -> tuple[Span, ...]:
    return tuple(uncovered((run.on_axis for run in runs), span_s, _ROUNDING_S))


def reads_for(runs: Sequence[Run], rate_hz: float, first: int, count: int, most: int) -> Iterator[tuple[slice, int]]:
    """The parts of a window that the file has, of up to `most` samples, each with its first sample in the file."""
    begun = bisect.bisect_right(runs, first, key=lambda run: round(run.on_axis.start_s * rate_hz))
    for run in runs[max(begun - 1, 0) :]:
        shift, in_file = round(run.on_axis.start_s * rate_hz) - first, round(run.in_file.start_s * rate_hz)
        if shift >= count:
            break
        stop = min(count - shift, round(run.in_file.stop_s * rate_hz) - in_file)
        for start in range(max(-shift, 0), stop, most):
            yield slice(start + shift, min(start + most, stop) + shift), in_file + start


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
    """The length of each pause, by the file's sample that follows it. Both count samples, whose sums are exact."""

    def __init__(self, lengths: Mapping[int, int], rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._places = sorted(lengths)
        self._delays = [0, *accumulate(lengths[place] for place in self._places)]

    @property
    def total(self) -> int:
        return self._delays[-1]

    def _delay_at(self, sample: float) -> int:
        return self._delays[bisect.bisect_right(self._places, sample)]

    def _run(self, first: float, stop: float) -> Run:
        delay, rate_hz = self._delay_at(first), self._rate_hz
        return Run(Span((first + delay) / rate_hz, (stop + delay) / rate_hz), Span(first / rate_hz, stop / rate_hz))

    def runs(self, samples: int, blanks: Sequence[tuple[int, int]] = ()) -> list[Run]:
        """Of a file of that many samples. `blanks` are the first and last-plus-one of those that are no signal."""
        runs = []
        for span in uncovered((Span(*blank) for blank in blanks), samples):
            first, stop = span.start_s, span.stop_s
            within = self._places[bisect.bisect_right(self._places, first) : bisect.bisect_left(self._places, stop)]
            runs += [self._run(*edges) for edges in pairwise([first, *within, stop])]
        return runs

    def placed(self, note: Annotation) -> Annotation:
        """A note whose time counts recorded samples, on the time axis."""
        first, length_s = note.onset_s * self._rate_hz, note.duration_s
        delay = self._delay_at(first + _ROUNDING_SAMPLES)
        if length_s:
            within = self._delay_at(first + length_s * self._rate_hz - _ROUNDING_SAMPLES) - delay
            length_s = round(length_s + max(within, 0) / self._rate_hz, 7)
        return Annotation(round(note.onset_s + delay / self._rate_hz, 7), length_s, note.text)
