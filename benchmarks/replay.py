"""Plays a finished recording to the watch, the alert rule and the scan of spans, as if it were being followed."""

import math
from dataclasses import dataclass, field, replace

from neuroscan.analysis.live.alert_rules import Memory, for_electrodes, for_seizures
from neuroscan.analysis.live.cuts import LOOK_AHEAD_S, next_cut_s
from neuroscan.analysis.live.tail import Tail
from neuroscan.analysis.live.watch import Watch
from neuroscan.analysis.plan import Kind, Plan
from neuroscan.analysis.running import WANT_OF_SIGNAL
from neuroscan.analysis.seizures.scan import scan
from neuroscan.analysis.signal.shared import Signal
from neuroscan.dsp.spans import Span
from neuroscan.findings import SEIZURE, Finding
from neuroscan.findings.continuing import carried_on, without_replaced
from neuroscan.io.recording import Recording
from neuroscan.workflows.live.monitor import POLL_S


@dataclass(frozen=True)
class Alert:
    """`event` is the possible seizure as it stood when `at_s` seconds had been recorded."""

    at_s: float
    event: Span


@dataclass
class Replay:
    """`borders_s` are the ends of the spans that were stored."""

    alerts: list[Alert] = field(default_factory=list)
    electrode_alerts: int = 0
    borders_s: list[float] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def stored_s(self) -> float:
        return self.borders_s[-1] if self.borders_s else 0.0

    @property
    def seizures(self) -> list[Span]:
        """Those that the record would suggest."""
        # A kind that comes back from a worker is a copy.
        return sorted(one.span for one in without_replaced(self.findings) if one.kind == SEIZURE)

    def alert(self, memory: Memory, tail: Tail) -> Memory:
        events = [*tail.events, *self.seizures]
        memory, raised = for_seizures(memory, events)
        for one in raised:
            self.alerts.append(Alert(tail.span.stop_s, next(event for event in events if event.start_s == one.onset_s)))
        memory, raised = for_electrodes(memory, tail)
        self.electrode_alerts += len(raised)
        return replace(memory, checked_s=tail.span.stop_s)

    def store_until(self, recording: Recording, end_s: float) -> None:
        try:
            summary = scan(Signal(recording, Span(self.stored_s, end_s))).summary
        except WANT_OF_SIGNAL:
            self.borders_s.append(end_s)
            return
        earlier = without_replaced(self.findings)
        for found in (*summary.events, *summary.candidates):
            if suggested := carried_on(found, earlier):
                self.findings.append(replace(suggested, id=len(self.findings)))
        self.borders_s.append(end_s)


def _up_to(recording: Recording, until_s: float) -> Recording:
    gaps = tuple(gap for gap in recording.gaps if gap.start_s < until_s)
    return replace(recording, span_s=min(until_s, recording.span_s), gaps=gaps)


def in_two_spans(recording: Recording, border_s: float) -> Replay:
    """As when an hour or a day ends at that time."""
    played = Replay()
    played.store_until(_up_to(recording, border_s + LOOK_AHEAD_S), border_s)
    played.store_until(recording, recording.span_s)
    return played


def replay(recording: Recording, first_poll_s: float) -> Replay:
    """It keeps nothing in the store, and takes no time between the polls."""
    played, watch, memory = Replay(), Watch(Plan(kind=Kind.SCAN), 0), Memory()
    for poll in range(math.ceil((recording.span_s - first_poll_s) / POLL_S) + 1):
        so_far = _up_to(recording, first_poll_s + poll * POLL_S)
        tail = watch.update(so_far)
        memory = played.alert(memory, tail)
        while cut_s := next_cut_s(tail, played.stored_s, ()):
            played.store_until(so_far, cut_s)
            watch.forget_before(cut_s)
    played.store_until(recording, recording.span_s)
    return played
