"""Runs a seizure detector on the newest seconds of a growing recording."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from neuroscan.analysis.live.kept_traces import KeptTraces
from neuroscan.analysis.live.recent import since
from neuroscan.analysis.seizures.detectors.choice import detect
from neuroscan.analysis.seizures.detectors.detection import Detection
from neuroscan.analysis.seizures.detectors.field import STATE_REACH_S, Scanner, blocks_of
from neuroscan.analysis.seizures.detectors.field_networks import FieldDetector
from neuroscan.analysis.seizures.detectors.low_row import low_row_alone, with_second_look
from neuroscan.analysis.seizures.detectors.quiet_past import QuietPast
from neuroscan.analysis.signal import interference
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.signal.stretches import whole_second_stretches
from neuroscan.analysis.signal.traces import TracePlan
from neuroscan.catalog.cards import DetectorCard, ScanCard
from neuroscan.catalog.selection import Selected
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.spans import Span
from neuroscan.dsp.types import Floats, Mask
from neuroscan.io.recording import Recording

# The networks and the filters look this far ahead, so the answer for a second changes until it is this old.
UNSETTLED_S = 35
_AFRESH_WINDOW_S = 300


class Newest(NamedTuple):
    """A detector's answer from `first_s` to the recording's end, in the place of what it said of that time before."""

    first_s: int
    probability: Floats
    lone: dict[str, Mask]


def _newest(found: Detection, origin_s: int, first_s: int) -> Newest:
    """`found` counts its seconds from `origin_s`."""
    own = slice(first_s - origin_s, None)
    return Newest(first_s, found.probability[own], {name: is_lone[own] for name, is_lone in found.lone.items()})


class GrowingDetector(Protocol):
    def answer(self, recording: Recording, from_s: int) -> Newest | None:
        """From that second at the latest. None if nothing has been recorded since that is long enough."""


class _ByBlocks:
    """Keeps the usual state as a scan of the whole does: a block is answered for good once all of it is settled."""

    def __init__(self, plan: TracePlan, detector: FieldDetector, from_s: int) -> None:
        self._plan = plan
        self._detector = detector
        self._settled_s = max(from_s - STATE_REACH_S, 0)
        self._traces = KeptTraces(plan)
        self._past, self._past_of_low_row = QuietPast(), QuietPast()

    def _origin_s(self, recording: Recording, first_s: int) -> int:
        """Where reading begins: on a step of the search for interference, so that those lie as in the whole."""
        start_s = max(start for start, _ in whole_second_stretches(recording) if start <= first_s)
        before_s = max(first_s - self._detector.reach_s - interference.BEFORE_STEP_S - start_s, 0)
        return start_s + before_s - before_s % interference.STEP_S

    def answer(self, recording: Recording, from_s: int) -> Newest | None:
        blocks = list(blocks_of(recording, Span(self._settled_s, recording.span_s)))
        settling = [block for block in blocks if block[1] + UNSETTLED_S <= recording.span_s]
        waiting = blocks[len(settling) :]
        from_s = 0 if settling else from_s
        pieces = settling + [(max(start, from_s), stop) for start, stop in waiting if stop > from_s]
        if not pieces:
            return None
        first_s, origin_s = pieces[0][0], self._origin_s(recording, pieces[0][0])
        signal = self._traces.signal_since(recording, origin_s)

        def answered(derivations: Sequence[Derivation], past: QuietPast) -> Detection:
            scanner = Scanner(signal, derivations, self._detector)
            found = scanner.nothing_detected()
            for start, stop in pieces:
                is_settling = (start, stop) in settling
                block = scanner.read((start - origin_s, stop - origin_s))
                state = past.state_at(start if is_settling else waiting[0][0])
                vote = scanner.vote(block, state)
                scanner.write(block, vote, state, found)
                if vote and is_settling:
                    past.add(stop, block.inputs.own_features, block.usable, vote.seizure)
            return found

        found = answered(self._plan.derivations, self._past)
        if low_row := low_row_alone(recording, self._plan.derivations):
            found = with_second_look(recording, self._plan.derivations, found, answered(low_row, self._past_of_low_row))
        if settling:
            self._settled_s = settling[-1][1]
            self._traces.forget_before(self._origin_s(recording, self._settled_s))
        return _newest(found, origin_s, first_s)


class _Afresh:
    """For the detectors of earlier kinds, which keep nothing from one block to the next. It costs more."""

    def __init__(self, plan: TracePlan, selected: Selected[DetectorCard]) -> None:
        self._plan = plan
        self._selected = selected

    def answer(self, recording: Recording, from_s: int) -> Newest | None:
        origin_s = max(from_s - _AFRESH_WINDOW_S, 0)
        signal = Signal(since(recording, origin_s), plan=self._plan)
        if not signal.stretches:
            return None
        return _newest(detect(signal, self._plan.derivations, self._selected), origin_s, from_s)


def growing_detector(plan: TracePlan, selected: Selected[DetectorCard], from_s: int) -> GrowingDetector:
    """One whose first answer is to begin at that second."""
    card = selected.entry.card
    if isinstance(card, ScanCard) and card.knows_field:
        return _ByBlocks(plan, FieldDetector(selected.model, card.context_s, *card.calibration), from_s)
    return _Afresh(plan, selected)
