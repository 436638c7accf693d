"""Runs the seizure detector that knows the field, from the past and a short look ahead.

Two networks vote. The first is told nothing of the person. The second is told their usual state, which is taken from
earlier seconds that were far from anything suspect, so that a seizure does not become the usual state.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, count, pairwise, takewhile

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d
from scipy.special import expit

from neuroscan.analysis.progress import Progress, in_threads, no_progress
from neuroscan.analysis.seizures.detectors.detection import Detection, nothing_detected
from neuroscan.analysis.seizures.detectors.field_networks import FieldDetector, Inputs, Logits, involvement
from neuroscan.analysis.seizures.detectors.lookalikes import Lookalike
from neuroscan.analysis.seizures.detectors.quiet_past import REMEMBERED_S, QuietPast
from neuroscan.analysis.signal import interference
from neuroscan.analysis.signal.result import Interference
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.signal.stretches import Seconds, whole_second_stretches
from neuroscan.analysis.signal.traces import placed_names
from neuroscan.catalog.cards import MOST_OF_FEW_TRACES
from neuroscan.dsp.lone_electrodes import electrodes_in, lone_electrodes, shows_on_other_side
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.quality import Quality
from neuroscan.dsp.scan_features import RATE_HZ
from neuroscan.dsp.spans import Span
from neuroscan.dsp.steady_lines import find_lines
from neuroscan.dsp.types import Floats, Mask
from neuroscan.dsp.wiring import Wiring, wiring_of
from neuroscan.io.recording import Recording

# The usual state is taken afresh for each block. A stretch's first blocks are short, so that there soon is one.
_FIRST_BLOCKS_END_S = (30, 60, 120, 180)
_BLOCK_S = 300
# How far before a second the blocks lie that its usual state is taken from.
STATE_REACH_S = REMEMBERED_S + _BLOCK_S
_ALIKE_OVER_S = 15
_LOOKALIKE_FROM = 0.4
# One or two traces show no field, and their answers run about this much higher on the same backgrounds.
_FEW_TRACES_LOGIT_PENALTY = 0.8


@dataclass(frozen=True, eq=False)
class _Block:
    """Some seconds as the first network found them. Where none is usable, there is no `absolute` answer."""

    seconds: Seconds
    quality: NDArray[np.uint8]
    interference: list[Interference]
    lone: Mask
    inputs: Inputs
    absolute: Logits | None

    @property
    def usable(self) -> Mask:
        return self.quality == Quality.GOOD


def blocks_of(recording: Recording, span: Span) -> Iterator[Seconds]:
    """Those that reach into the span. Neither the span nor the future moves them."""
    for start, stop in whole_second_stretches(recording):
        passed_s = max(int(span.start_s - start), 0) // _BLOCK_S * _BLOCK_S
        later_s = count(passed_s + _BLOCK_S, _BLOCK_S)
        ends = (start + end_s for end_s in chain(() if passed_s else _FIRST_BLOCKS_END_S, later_s))
        for first, last in pairwise(chain([start + passed_s], takewhile(stop.__gt__, ends), [stop])):
            if first >= span.stop_s:
                return
            if last > span.start_s:
                yield first, last


@dataclass(frozen=True, eq=False)
class Scanner:
    """Answers for any seconds of a block, in three steps: `read`, `vote` and `write`."""

    signal: Signal
    derivations: Sequence[Derivation]
    detector: FieldDetector

    @cached_property
    def wiring(self) -> Wiring:
        return wiring_of(placed_names(self.signal.recording, self.derivations))

    @property
    def names(self) -> list[str]:
        return [derivation.name for derivation in self.derivations]

    def _steps_around(self, wanted: Seconds) -> range:
        """The steps in which interference is taken out of all that the networks read for those seconds."""
        start, stop = self.signal.stretch_around(wanted[0])
        first = max(wanted[0] - self.detector.reach_s, start)
        first -= (first - start) % interference.STEP_S
        return range(first, min(wanted[1] + self.detector.reach_s, stop), interference.STEP_S)

    def _without_machines(
        self, traces: Floats, usable: Mask, first_s: int, steps: range
    ) -> tuple[Floats, list[Interference]]:
        traces, test_signals = interference.without_test_signals(traces, self.names, first_s)
        # Leads that come off later in the block must not hide a line from its earlier steps.
        ever_usable = np.broadcast_to(usable.any(axis=1, keepdims=True), usable.shape)
        if not find_lines(traces, RATE_HZ, ever_usable):
            return traces, test_signals
        with_lines = self.detector.inputs(traces, usable, self.wiring, (0, usable.shape[1]))
        logits = self.detector.ask("absolute", with_lines)
        alike = uniform_filter1d(expit(logits.lookalikes).sum(axis=0), _ALIKE_OVER_S) * self.wiring.placed
        heard = interference.Heard(seizure=logits.seizure >= 0, lookalike=alike >= _LOOKALIKE_FROM)
        traces, lines = interference.without_lines_between_events(traces, usable, heard, self.names, first_s, steps)
        return traces, test_signals + lines

    def read(self, wanted: Seconds) -> _Block:
        stretch, steps = self.signal.stretch_around(wanted[0]), self._steps_around(wanted)
        first = max(steps[0] - interference.BEFORE_STEP_S, stretch[0])
        last = min(steps[-1] + interference.STEP_S + interference.AFTER_STEP_S, stretch[1])
        traces, quality = self.signal.read(self.derivations, first, last)
        usable, (start, stop) = quality == Quality.GOOD, (wanted[0] - first, wanted[1] - first)
        traces, taken_out = self._without_machines(traces, usable, first, steps)
        own, in_block = usable[:, start:stop], traces[:, start * RATE_HZ : stop * RATE_HZ]
        inputs = self.detector.inputs(traces, usable, self.wiring, (start, stop))
        return _Block(
            wanted,
            quality[:, start:stop],
            taken_out,
            lone_electrodes(in_block, self.wiring, own) & ~shows_on_other_side(in_block, self.wiring),
            inputs,
            self.detector.ask("absolute", inputs) if own.any() else None,
        )

    def vote(self, block: _Block, state: Floats | None) -> Logits | None:
        """The mean of both networks."""
        if block.absolute is None:
            return None
        absolute, running = block.absolute, self.detector.ask("running", block.inputs, state)
        penalty = np.float32(_FEW_TRACES_LOGIT_PENALTY if len(self.derivations) <= MOST_OF_FEW_TRACES else 0)
        return Logits(
            (absolute.seizure + running.seizure) / 2 - penalty,
            (absolute.by_trace + running.by_trace) / 2,
            (absolute.lookalikes + running.lookalikes) / 2,
        )

    def write(self, block: _Block, vote: Logits | None, state: Floats | None, found: Detection) -> None:
        """Puts the block's answer into `found`, as far as it lies in the span."""
        start, stop = max(block.seconds[0], found.stretches[0][0]), min(block.seconds[1], found.stretches[-1][1])
        if start >= stop:
            return
        seconds, own = slice(start, stop), slice(start - block.seconds[0], stop - block.seconds[0])
        found.quality[:, seconds] = block.quality[:, own]
        found.interference.extend(interference.within(block.interference, Span(start, stop)))
        if vote is None:
            return
        usable, log_odds = block.usable[:, own], self.detector.slope * vote.seizure[own] + self.detector.offset
        found.probability[seconds] = np.where(usable.any(axis=0), expit(log_odds), np.nan)
        found.by_trace[:, seconds] = np.where(usable, involvement(block.inputs, vote.by_trace, state)[:, own], np.nan)
        if found.lookalikes is not None:
            found.lookalikes[:, seconds] = expit(vote.lookalikes[:, own]) * usable.any(axis=0)
        for is_lone, in_block in zip(found.lone.values(), block.lone, strict=True):
            is_lone[seconds] = in_block[own]

    def nothing_detected(self) -> Detection:
        """An answer for `write` to fill."""
        found = nothing_detected(self.signal, len(self.derivations))
        if not self.wiring.placed:
            return found
        seconds = len(found.probability)
        lone = {electrode: np.zeros(seconds, bool) for electrode in electrodes_in(self.wiring)}
        return replace(found, lookalikes=np.zeros((len(Lookalike), seconds), np.float16), lone=lone)


def detect_with_field(
    signal: Signal, derivations: Sequence[Derivation], detector: FieldDetector, progress: Progress = no_progress
) -> Detection:
    """Works on a few blocks at a time, so that memory does not grow with the recording's length."""
    scanner, past = Scanner(signal, derivations, detector), QuietPast()
    found = scanner.nothing_detected()
    if not found.stretches:
        return found
    wanted = list(blocks_of(signal.recording, Span(signal.span.start_s - STATE_REACH_S, signal.span.stop_s)))
    with closing(in_threads(scanner.read, wanted, progress)) as blocks:
        for block in blocks:
            state = past.state_at(block.seconds[0])
            vote = scanner.vote(block, state)
            scanner.write(block, vote, state, found)
            if vote:
                past.add(block.seconds[1], block.inputs.own_features, block.usable, vote.seizure)
    return replace(found, interference=list(interference.merged(found.interference, scanner.names)))
