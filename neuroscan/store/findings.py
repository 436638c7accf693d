"""What a record says now: the models' suggestions as the clinicians' decisions have left them."""

from collections.abc import Sequence
from dataclasses import dataclass

from neuroscan.analysis.burden import burden
from neuroscan.analysis.results import Burden, Event
from neuroscan.dsp.spans import Span
from neuroscan.labels import Label
from neuroscan.store.documents import Suggestion
from neuroscan.store.reviews import WHOLE_RECORD, Decision, Verdict

# With less than this analysed, finding nothing is not a finding.
MIN_ANALYSED_SHARE = 0.5


@dataclass(frozen=True)
class ReviewedEvent:
    """`suggested` is None for an event that a clinician added, and `decision` for one that nobody has judged."""

    item: int
    span: Span
    suggested: Event | None
    decision: Decision | None

    @property
    def number(self) -> int:
        return self.item + 1

    @property
    def verdict(self) -> Verdict | None:
        return self.decision.verdict if self.decision else None

    @property
    def channels(self) -> tuple[str, ...]:
        return self.suggested.channels if self.suggested else ()

    @property
    def standing(self) -> str:
        if self.verdict is Verdict.CONFIRMED and not self.suggested:
            return "added"
        return self.verdict.value if self.verdict else "suggested"


@dataclass(frozen=True)
class Findings:
    """`confidence` is the model's, and None where the diagnosis is not the model's. `overall` is the clinician's
    decision on the whole record: the class of a segment, or that a scan's recording has been read.
    """

    diagnosis: Label | None
    confidence: float | None
    events: tuple[ReviewedEvent, ...] = ()
    burden: Burden | None = None
    overall: Decision | None = None

    @property
    def seizures(self) -> list[ReviewedEvent]:
        """The events that were not rejected."""
        return [event for event in self.events if event.verdict is not Verdict.REJECTED]

    @property
    def undecided(self) -> list[ReviewedEvent]:
        return [event for event in self.events if event.decision is None]

    @property
    def reviewed(self) -> bool:
        return not self.undecided and bool(self.events or self.overall)


def findings_of(suggestion: Suggestion, decisions: Sequence[Decision]) -> Findings:
    newest = {decision.item: decision for decision in decisions}
    overall = newest.pop(WHOLE_RECORD, None)
    if result := suggestion.classification:
        diagnosis = overall.label if overall else result.diagnosis
        models_own = diagnosis is not None and diagnosis is result.diagnosis
        return Findings(diagnosis, result.confidence if models_own else None, overall=overall)

    scan = suggestion.scan
    assert scan is not None
    suggested = dict(enumerate(scan.events))
    spans = {item: event.span for item, event in suggested.items()}
    spans |= {decision.item: decision.span for decision in decisions if decision.span}
    events = tuple(
        ReviewedEvent(item, spans[item], suggested.get(item), newest.get(item))
        for item in sorted(spans, key=spans.__getitem__)
    )
    seizures = Findings(None, None, events).seizures
    enough_seen = overall or scan.analysed_s >= MIN_ANALYSED_SHARE * scan.span_s
    return Findings(
        diagnosis=Label.SEIZURE if seizures else Label.NON_SEIZURE if enough_seen else None,
        confidence=max((event.suggested.confidence for event in seizures if event.suggested), default=None),
        events=events,
        burden=burden((event.span for event in seizures), scan.span_s),
        overall=overall,
    )
