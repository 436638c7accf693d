"""Looks at the newest signal of a growing recording, at a cost that does not grow with it."""

from dataclasses import dataclass, replace

import numpy as np

from neuroscan.analysis.live.detecting import UNSETTLED_S, GrowingDetector, growing_detector
from neuroscan.analysis.live.electrodes import OFF_AFTER_S, Electrodes
from neuroscan.analysis.live.recent import Columns, since
from neuroscan.analysis.live.tail import Tail
from neuroscan.analysis.live.trend_columns import TrendColumns
from neuroscan.analysis.plan import Plan
from neuroscan.analysis.seizures.analysis import PROBABILITY
from neuroscan.analysis.seizures.detectors.choice import event_rule_of
from neuroscan.analysis.seizures.events import across_pauses, find_events
from neuroscan.analysis.signal.shared import LOOK_BACK_S
from neuroscan.analysis.signal.stretches import MIN_STRETCH_S, whole_second_stretches
from neuroscan.analysis.signal.traces import TracePlan, plan_traces, standard_only
from neuroscan.analysis.tracks import Track
from neuroscan.catalog.cards import DetectorCard, ScanCard
from neuroscan.catalog.selection import scan_model
from neuroscan.dsp.spans import Span
from neuroscan.errors import UnusableSignalError
from neuroscan.io.joined.source import pauses_between_files
from neuroscan.io.recording import Recording

# The traces are planned anew this often, so that an electrode that is put on late is soon scanned.
_PLAN_EVERY_S = 30
# A new plan or detector costs as much as half an hour of signal, so a change that gains no trace waits.
_KEEP_PLAN_S = 600
# It is blind while half of this much signal could not be analysed, so a few good seconds do not pass for calm.
_BLIND_WITHIN_S = 2 * OFF_AFTER_S


@dataclass(frozen=True)
class _Setup:
    traces: TracePlan
    card: DetectorCard
    detector: GrowingDetector
    checked_at_s: int


class Watch:
    """Give it the same recording again and again, each time longer.

    It runs the detector and the event rule of a scan, but leaves the events' edges unrefined.
    """

    def __init__(self, plan: Plan, from_s: int) -> None:
        self._plan = plan
        self._from_s = from_s
        self._seen_s = max(from_s - LOOK_BACK_S, 0)
        self._probability = Columns(self._seen_s)
        self._electrodes = Electrodes()
        self._trends = TrendColumns(from_s)
        self._setup: _Setup | None = None
        self._plan_at_s = 0

    def forget_before(self, seconds: float) -> None:
        """Later tails begin here."""
        self._from_s = max(self._from_s, int(seconds))
        self._probability.forget_before(self._from_s - LOOK_BACK_S)
        self._trends.forget_before(self._from_s)

    def update(self, recording: Recording) -> Tail:
        """The tail up to the recording's last whole second."""
        now_s = int(recording.span_s + 1e-6)
        span = Span(self._from_s, max(now_s, self._from_s))
        if now_s > self._seen_s:
            try:
                self._look(recording, now_s)
            except UnusableSignalError:
                return Tail(span=span, is_blind=True)
        if self._setup is None:
            return Tail(span=span)
        threshold = self._setup.card.thresholds_for(len(self._setup.traces.derivations))[self._plan.operating_point]
        events = self._events(recording, self._setup.card, threshold)
        values = self._probability.since(self._from_s)[None]
        probability = Track(kind=PROBABILITY, start_s=self._from_s, step_s=1, values=values, rule=threshold)
        off, blind_since_s = self._electrodes.off(events), self._blind_since_s(recording)
        return Tail(
            span=span,
            events=tuple(event for event in events if event.stop_s > span.start_s),
            tracks=(probability, *self._trends.tracks) if values.size else (),
            electrodes_off=tuple(off),
            off_since_s=max(off.values(), default=blind_since_s),
            is_blind=blind_since_s is not None,
        )

    def _set_up(self, recording: Recording, now_s: int, from_s: int) -> _Setup:
        """For the electrodes that work now, and the detector that a scan would take."""
        old = self._setup
        if old and now_s < self._plan_at_s:
            return old
        traces = plan_traces(since(recording, max(self._seen_s - LOOK_BACK_S, 0)))
        self._plan_at_s = now_s + _PLAN_EVERY_S
        if old and now_s < old.checked_at_s + _KEEP_PLAN_S and set(traces.derivations) <= set(old.traces.derivations):
            return old
        selected = scan_model(self._plan.detector)
        card = selected.entry.card
        if not isinstance(card, ScanCard):
            traces = standard_only(recording, traces)
        if old and (traces, card.sha256) == (old.traces, old.card.sha256):
            return replace(old, checked_at_s=now_s)
        return _Setup(traces, card, growing_detector(traces, selected, from_s), now_s)

    def _look(self, recording: Recording, now_s: int) -> None:
        unsettled_s = max(self._seen_s - UNSETTLED_S, self._probability.first)
        self._setup = setup = self._set_up(recording, now_s, unsettled_s)
        if newest := setup.detector.answer(recording, unsettled_s):
            self._probability.write_from(newest.first_s, newest.probability)
            self._electrodes.note_lone(newest.first_s, newest.lone, ~np.isnan(newest.probability))
        # The seconds after a gap could not be judged before there were enough of them.
        unjudged_s = max(self._seen_s - MIN_STRETCH_S, 0)
        self._electrodes.read(recording, setup.traces, unjudged_s)
        self._electrodes.forget_before(self._seen_s - LOOK_BACK_S)
        self._trends.measure(recording, setup.traces, unjudged_s)
        self._seen_s = now_s

    def _events(self, recording: Recording, card: DetectorCard, threshold: float) -> list[Span]:
        kept = self._probability
        events = [
            (first + start, first + stop)
            for first, last in whole_second_stretches(recording, Span(kept.first, self._seen_s))
            for start, stop in find_events(kept.since(first)[: last - first], threshold, event_rule_of(card))
        ]
        events = across_pauses(events, pauses_between_files(recording))
        return [Span(float(start), float(stop)) for start, stop in events]

    def _blind_since_s(self, recording: Recording) -> float | None:
        """Gaps do not count, but scraps of signal between them do."""
        kept = self._probability
        recorded = np.zeros(self._seen_s - kept.first, bool)
        for stretch in recording.stretches:
            recorded[max(round(stretch.start_s) - kept.first, 0) : max(round(stretch.stop_s) - kept.first, 0)] = True
        newest = np.flatnonzero(recorded)[-_BLIND_WITHIN_S:]
        unanalysed = np.setdiff1d(newest, np.flatnonzero(~np.isnan(kept.values)))
        return float(kept.first + unanalysed[0]) if len(unanalysed) >= OFF_AFTER_S else None
