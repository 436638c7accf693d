"""The signal that all analyses of a span share, so that the file is read and filtered once."""

import bisect
import copy
import threading
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from neuroscan.analysis.signal.spool import Spool
from neuroscan.analysis.signal.stretches import Seconds, chunks_of, whole_second_stretches
from neuroscan.analysis.signal.traces import TracePlan, derive_traces, filter_channels, plan_traces
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.scan_features import RATE_HZ
from neuroscan.dsp.spans import Span, uncovered
from neuroscan.dsp.types import Floats
from neuroscan.io.excerpt import excerpt
from neuroscan.io.reader import require_eeg
from neuroscan.io.recording import Recording

# What goes on at a span's start is followed back this far, and what goes on at its end this far ahead.
LOOK_BACK_S = 600
_LOOK_AHEAD_S = 60


class Signal:
    """A span of a recording, as band-limited traces at 64 Hz. Several threads may read it at once.

    Times count from the recording's first sample. An analysis answers for `span`, and may read beyond it for context.
    Each block is filtered when it is first asked for, and then kept.
    """

    def __init__(
        self, recording: Recording, span: Span | None = None, plan: TracePlan | None = None, *, is_part: bool = False
    ) -> None:
        """`span` is by default the whole. Give `plan` if it is already known for this recording.

        It `is_part` if its results are to join up with those of other spans.
        """
        self.recording = recording
        self.is_part = is_part
        self.span = span or Span(0.0, recording.span_s)
        self.stretches = whole_second_stretches(recording, self.span)
        self._known_plan = plan
        self._holds_eeg = False
        self._uncut_stretches = whole_second_stretches(recording)
        self._blocks = [block for stretch in self._uncut_stretches for block in chunks_of(recording, stretch)]
        self._block_locks = {block: threading.Lock() for block in self._blocks}
        self._filtered = Spool()
        self._quality: dict[Seconds, NDArray[np.uint8]] = {}

    def require_eeg(self) -> None:
        """Refuses a recording that holds nothing to analyse. The file is looked at only the first time."""
        if not self._holds_eeg:
            require_eeg(self.recording)
            self._holds_eeg = True

    @cached_property
    def plan(self) -> TracePlan:
        """The traces that the recording gives in and around the span. Refuses a recording that gives none."""
        if self._known_plan:
            return self._known_plan
        is_whole = self._surroundings == Span(0, self.recording.span_s)
        return plan_traces(self.recording if is_whole else excerpt(self.recording, self._surroundings))

    @property
    def _surroundings(self) -> Span:
        start_s, stop_s = self.span.start_s - LOOK_BACK_S, self.span.stop_s + _LOOK_AHEAD_S
        return Span(max(start_s, 0.0), min(stop_s, self.recording.span_s))

    def with_surroundings(self) -> "Signal":
        """A wider span, for following what crosses this one's edges. The two share their plan and what is filtered."""
        wider = copy.copy(self)
        wider.plan, wider.span = self.plan, self._surroundings
        wider.stretches = whole_second_stretches(self.recording, wider.span)
        return wider

    @property
    def gaps(self) -> list[Span]:
        """The time within the span that was not recorded."""
        return self.outside(self.recording.stretches)

    def outside(self, spans: Iterable[Span], tolerance_s: float = 0.0) -> list[Span]:
        """What is left of the span without these. A remnant must be longer than `tolerance_s`."""
        return uncovered(spans, self.span.stop_s, tolerance_s, start_s=self.span.start_s)

    def stretch_around(self, second: int) -> Seconds:
        """The whole gapless stretch that holds this second, also where it reaches beyond the span."""
        return self._uncut_stretches[bisect.bisect_right(self._uncut_stretches, second, key=_start) - 1]

    def share_before(self, seconds: float) -> float:
        """How much of the span lies before this time, from 0 to 1."""
        return (seconds - self.span.start_s) / self.span.duration_s

    def read(self, derivations: Sequence[Derivation], start_s: int, stop_s: int) -> tuple[Floats, NDArray[np.uint8]]:
        """(traces, samples) in µV and their `Quality` as (traces, seconds), from within one gapless stretch.

        Each derivation is one of the plan's, or one of their channels alone.
        """
        rows = [self._rows[derivation.terms] for derivation in derivations]
        first_block = bisect.bisect_right(self._blocks, start_s, key=_start) - 1
        samples, quality = [], []
        for block in self._blocks[first_block : bisect.bisect_left(self._blocks, stop_s, key=_start)]:
            first, last = max(start_s - block[0], 0), min(stop_s, block[1]) - block[0]
            samples.append(self._filtered_block(block)[:, first * RATE_HZ : last * RATE_HZ])
            quality.append(self._quality[block][rows, first:last])
        by_channel = dict(zip(self._channels, np.hstack(samples), strict=True))
        of_channels = np.hstack(quality)
        traces, of_traces = derive_traces(derivations, by_channel, of_channels)
        # A reference alone is silent, and rightly so.
        channels = self.recording.channels
        is_reference = [all(channels[index].is_reference for index, _ in one.terms) for one in derivations]
        of_traces[is_reference] = of_channels[is_reference]
        return traces, of_traces

    @cached_property
    def _channels(self) -> list[int]:
        return sorted({index for derivation in self.plan.derivations for index, _ in derivation.terms})

    @cached_property
    def _readable(self) -> list[Derivation]:
        return [*self.plan.derivations, *(Derivation("", ((index, 1.0),)) for index in self._channels)]

    @cached_property
    def _rows(self) -> dict[tuple[tuple[int, float], ...], int]:
        """Each readable derivation's row in a block's quality."""
        return {derivation.terms: row for row, derivation in enumerate(self._readable)}

    def _filtered_block(self, block: Seconds) -> Floats:
        with self._block_locks[block]:
            filtered = self._filtered.get(block)
            if filtered is None:
                stretch = self.stretch_around(block[0])
                by_channel, self._quality[block] = filter_channels(self.recording, self._readable, *block, stretch)
                filtered = np.stack([by_channel[index] for index in self._channels], dtype=np.float32)
                self._filtered.put(block, filtered)
            return filtered


def _start(seconds: Seconds) -> int:
    return seconds[0]
