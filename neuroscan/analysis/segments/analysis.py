"""The classification as an analysis: one answer for the whole record, which a clinician keeps or overrules."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from neuroscan.analysis.contract import Illustration, LeadingAnalysis, Needed
from neuroscan.analysis.plan import Kind, Plan
from neuroscan.analysis.progress import Progress
from neuroscan.analysis.result import Result
from neuroscan.analysis.segments import notices
from neuroscan.analysis.segments.result import Classification, Explanation, SegmentDetails
from neuroscan.catalog.grid import ModelChoice
from neuroscan.catalog.selection import segment_model
from neuroscan.dsp.spans import Span
from neuroscan.findings import Decision, Finding
from neuroscan.findings.standing import Findings, Outcome
from neuroscan.io.recording import Recording
from neuroscan.labels import Label, Status
from neuroscan.notices import Notice
from neuroscan.words import confidence_wording, counted

if TYPE_CHECKING:
    from neuroscan.analysis.signal.shared import Signal

Results = Sequence[Result[SegmentDetails]]


def result_of(found: Classification, explanation: Explanation | None, span: Span) -> Result[SegmentDetails]:
    """A classification of that span, as records keep it."""
    details = SegmentDetails(replace(found, notices=()), explanation)
    return Result(span=span, details=details, notices=found.notices, model=found.model)


def deciding(results: Results) -> SegmentDetails:
    """Those of the span with the most severe answer. An answer that does not count is graver than a healthy one."""

    def gravity(details: SegmentDetails) -> tuple[int, bool]:
        diagnosis = details.classification.diagnosis
        return diagnosis.severity if diagnosis else 0, diagnosis is None

    return max((result.details for result in results), key=gravity)


def _answer_remarks(found: Classification) -> Iterator[Notice]:
    if found.refusal:
        yield notices.REFUSED(reason=found.refusal)
        return
    yield notices.SUGGESTED(label=found.label.wording.lower(), confidence=confidence_wording(found.confidence))
    if len(found.segments) > 1:
        accepted = [segment.label for segment in found.segments if segment.status is Status.ACCEPTED]
        judged = ", ".join(f"{accepted.count(label)} {label}" for label in Label if label in accepted)
        yield notices.OF_SEVERAL_SEGMENTS(count=len(found.segments), judged=judged)


class Segments(LeadingAnalysis[SegmentDetails]):
    """Classifies one channel in segments of 23.6 s."""

    name = "segments"
    title = "Segment classification"
    when_failed = "The channel was not classified"
    kind = Kind.CLASSIFY
    details_type = SegmentDetails
    caveat = (
        "That was measured within the ten people whom the model learned from, whose epileptic EEG was recorded inside "
        "the skull. It does not tell how often the model is right for a new patient."
    )
    has_timeline = False

    def check(self, signal: "Signal", plan: Plan) -> None:
        from neuroscan.analysis.segments.cutting import channel_index

        channel_index(signal.recording, plan.channel)

    def run(self, signal: "Signal", plan: Plan, needed: Needed, progress: Progress) -> Result[SegmentDetails]:
        from neuroscan.analysis.segments.classify import classify
        from neuroscan.analysis.segments.cutting import segments_of
        from neuroscan.analysis.segments.explain import explain

        found = classify(
            signal.recording,
            choice=plan.choice,
            channel=plan.channel,
            min_confidence=plan.min_confidence,
            span=signal.span,
            progress=progress,
        )
        explanation = None
        if found.diagnosis:
            segment = next(segments_of(signal.recording, found.channel_index, found.deciding_span))
            explanation = explain(segment_model(ModelChoice(path=found.model.path)), segment)
        return result_of(found, explanation, signal.span)

    def judge(self, results: Results, found: tuple[Finding, ...], overall: Decision | None) -> Findings:
        suggested = deciding(results).classification
        diagnosis = overall.label if overall else suggested.diagnosis
        is_the_models = diagnosis is not None and diagnosis is suggested.diagnosis
        return Findings(diagnosis, suggested.confidence if is_the_models else None, found, overall=overall)

    def headline(self, outcome: Outcome, *, by_clinician: bool) -> str:
        return outcome.diagnosis.wording if outcome.diagnosis else "No diagnosis"

    def remarks(self, results: Results, findings: Findings) -> Iterator[Notice]:
        found = deciding(results).classification
        if found.fallback:
            yield notices.FALLBACK(reason=found.fallback)
        count = sum(len(result.details.classification.segments) for result in results)
        yield notices.CLASSIFIED(channel=found.channel, segments=counted(count, "segment"))
        yield from _answer_remarks(found)

    def illustrations(self, result: Result[SegmentDetails], recording: Recording) -> Iterator[Illustration]:
        from neuroscan.analysis.display.preview import preview
        from neuroscan.analysis.segments.figures import explanation_figure, signal_figure

        found, explanation = result.details.classification, result.details.explanation
        figure = signal_figure(preview(recording, found.channel_index, result.span), found)
        yield Illustration(figure, small_print=f"{found.model.performance} {self.caveat}")
        if explanation:
            figure = explanation_figure(preview(recording, found.channel_index, explanation.span), explanation)
            yield Illustration(figure, heading="Why the model answered so", introduction=explanation.wording)

    def summed_up(self, results: Results) -> str:
        found = deciding(results).classification
        return found.diagnosis.wording if found.diagnosis else found.status.wording

    def settings(self, results: Results, plan: Plan) -> dict[str, str]:
        found = deciding(results).classification
        cell = found.model.cell
        chosen = {name.capitalize(): value.wording for name, value in vars(cell).items()} if cell else {}
        return {"Channel": found.channel, **chosen, "Least confidence": f"{plan.min_confidence:.0%}"}


ANALYSIS = Segments()
