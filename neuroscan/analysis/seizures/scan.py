"""Finds seizures in scalp EEG."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from neuroscan.analysis.model_used import FALLBACK, ModelUsed
from neuroscan.analysis.progress import Progress, no_progress
from neuroscan.analysis.seizures import artefacts, notices
from neuroscan.analysis.seizures.coverage import coverage_notices, not_analysed, unscanned_regions
from neuroscan.analysis.seizures.detectors.choice import detect, event_rule_of
from neuroscan.analysis.seizures.detectors.detection import Detection, within_span
from neuroscan.analysis.seizures.event_description import describe_events, with_refined_edges, with_remarks
from neuroscan.analysis.seizures.events import PLAIN_RULE, EventRule, across_pauses, find_events
from neuroscan.analysis.seizures.result import Scan, ScanSummary
from neuroscan.analysis.signal.interference import distinct_lines_hz
from neuroscan.analysis.signal.result import Interference
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.signal.stretches import MIN_STRETCH_S
from neuroscan.analysis.signal.traces import TracePlan, standard_only
from neuroscan.catalog.cards import FEWEST_TRACES_OF_WHOLE_HEAD, MOST_OF_FEW_TRACES, DetectorCard, ScanCard
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.catalog.selection import Selected, scan_model
from neuroscan.dsp.spans import Span
from neuroscan.errors import InsufficientDataError, UnusableSignalError
from neuroscan.findings import CANDIDATE, SEIZURE, Finding
from neuroscan.findings.burden import burden
from neuroscan.io.channels.survey import what_to_check
from neuroscan.io.joined.source import pauses_between_files
from neuroscan.notices import Notice
from neuroscan.words import counted


def plan_scan(signal: Signal) -> TracePlan:
    """What a scan would analyse. Raises the refusals that need no model."""
    recording = signal.recording
    signal.require_eeg()
    if signal.stretches:
        return signal.plan
    if signal.gaps == [signal.span]:
        raise UnusableSignalError("nothing was recorded")
    if recording.gaps and recording.duration_s >= MIN_STRETCH_S:
        raise InsufficientDataError(
            f"a scan needs {MIN_STRETCH_S} s of EEG in one piece, and this is cut up by "
            f"{counted(len(recording.gaps), 'gap')}; check the connection for lost samples and record again"
        )
    raise InsufficientDataError(f"a scan needs {MIN_STRETCH_S} s of EEG without a gap; export a longer stretch")


def _spans_above(found: Detection, threshold: float, rule: EventRule) -> list[tuple[int, int]]:
    return [
        (first + start, first + stop)
        for first, last in found.stretches
        for start, stop in find_events(found.probability[first:last], threshold, rule)
    ]


def _apart_from(spans: Sequence[tuple[int, int]], others: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    return [(start, stop) for start, stop in spans if not any(start < end and onset < stop for onset, end in others)]


def _reaching_into(span: Span, spans: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    return [own for own in spans if span.overlaps(Span(*own))]


def _cut_at_end_of(span: Span, findings: Sequence[Finding]) -> tuple[Finding, ...]:
    """One that goes on has no frequency at its end yet."""
    return tuple(
        one
        if one.span.stop_s <= span.stop_s
        else replace(one, span=Span(one.span.start_s, float(span.stop_s)), end_frequency_hz=None)
        for one in findings
    )


def _model_notices(selected: Selected[DetectorCard], point: OperatingPoint) -> Iterator[Notice]:
    if selected.fallback:
        yield FALLBACK(reason=selected.fallback)
    if not isinstance(selected.entry.card, ScanCard):
        yield notices.STUDY_MODEL(performance=selected.entry.card.performance(point))


def _performance(card: DetectorCard, point: OperatingPoint, signal: Signal) -> str:
    """The card's figures, and whether they are for another kind of recording."""
    traces = len(signal.plan.derivations)
    figures = card.performance(point, few_traces=traces <= MOST_OF_FEW_TRACES)
    knows_field = isinstance(card, ScanCard) and card.knows_field
    is_whole_head = traces >= FEWEST_TRACES_OF_WHOLE_HEAD and bool(signal.recording.sites)
    if knows_field and traces > MOST_OF_FEW_TRACES and not is_whole_head:
        return f"{figures} That was with named electrodes over the whole head; expect less of it in this recording."
    if isinstance(card, ScanCard) and signal.plan.derivations != signal.plan.standard:
        return f"{figures} That was without the traces that this recording has beyond the longitudinal montage."
    return figures


def _finding_notices(events: Sequence[Finding], candidates: Sequence[Finding]) -> Iterator[Notice]:
    """So that a scan without events does not pass for certainty where only its text is read."""
    if borderline := [one for one in candidates if not one.remark]:
        yield notices.BORDERLINE(onsets_s=[one.span.start_s for one in borderline])
    if set_aside := [one for one in candidates if one.remark]:
        yield notices.SET_ASIDE(stretches=[notices.remarked(one) for one in set_aside])
    if remarked := [one for one in events if one.remark or one.circumstance]:
        yield notices.REMARKED_EVENTS(stretches=[notices.remarked(one) for one in remarked])


def _interference_notices(found: Sequence[Interference]) -> Iterator[Notice]:
    """One for test signals and one for steady lines, however often they came and went."""
    if tests := [one for one in found if one.is_test_signal]:
        yield notices.TEST_SIGNAL(total_s=sum(one.span.duration_s for one in tests))
    if lines := [one for one in found if not one.is_test_signal]:
        frequencies_hz = distinct_lines_hz(hz for one in lines for hz in one.frequencies_hz)
        total_s = sum(one.span.duration_s for one in lines)
        yield notices.STEADY_LINES(frequencies_hz=list(frequencies_hz), total_s=total_s)


def scan(
    signal: Signal,
    *,
    operating_point: OperatingPoint = OperatingPoint.BALANCED,
    model: str | None = None,
    progress: Progress = no_progress,
) -> Scan:
    """The seizure probability of every second, and the events that follow from it.

    An event that reaches into a later span is given from its onset, and one that outlasts the span is cut at its end.

    Args:
        signal: Scalp EEG of at least 5 s, sampled at 100 Hz or more.
        operating_point: How readily an event is suggested.
        model: The path under Models/ of a detector other than the default one.
        progress: Called with the share of the work that is done, 0 to 1.
    """
    plan, point = plan_scan(signal), OperatingPoint(operating_point)
    selected = scan_model(model)
    card = selected.entry.card
    if not isinstance(card, ScanCard):
        plan = standard_only(signal.recording, plan)
    around = signal.with_surroundings()
    found = detect(around, plan.derivations, selected, progress)
    own = within_span(found, signal)
    if np.isnan(own.probability).all():
        raise UnusableSignalError(
            "every second is flat, clipped or out of range, so nothing could be analysed; "
            f"{what_to_check(signal.recording)}"
        )
    thresholds = card.thresholds_for(len(plan.derivations))
    spans = _spans_above(found, thresholds[point], event_rule_of(card))
    # Held across a lull, a borderline event would join a suggested one and be lost.
    borderline = _apart_from(_spans_above(found, thresholds[OperatingPoint.SENSITIVE], PLAIN_RULE), spans)
    # Users' detectors that do not read the usual state rely on their own edges.
    if isinstance(card, ScanCard) and card.reads_usual_state:
        spans = with_refined_edges(around, plan.derivations, found, spans)
    spans = across_pauses(spans, pauses_between_files(signal.recording))
    doubtful, annotations = artefacts.with_set_aside(found, borderline, spans), signal.recording.annotations
    spans, doubtful = _reaching_into(signal.span, spans), _reaching_into(signal.span, doubtful)
    events = describe_events(around, plan.derivations, found, spans, SEIZURE)
    events = with_remarks(events, partial(artefacts.doubt_about, found), annotations)
    candidates = describe_events(around, plan.derivations, found, doubtful, CANDIDATE, first_rank=len(events) + 1)
    candidates = with_remarks(candidates, partial(artefacts.why_set_aside, found, candidates), annotations)
    events, candidates = _cut_at_end_of(signal.span, events), _cut_at_end_of(signal.span, candidates)
    regions = unscanned_regions(signal.recording, plan, own)
    summary = ScanSummary(
        events=events,
        burden=burden((event.span for event in events), signal.span.duration_s, signal.gaps),
        gaps=tuple(signal.gaps),
        span_s=signal.span.duration_s,
        analysed_s=float(np.count_nonzero(~np.isnan(own.probability))),
        not_analysed=not_analysed(signal, own),
        montage=plan.montage,
        traces=tuple(derivation.name for derivation in plan.derivations),
        left_out=plan.left_out,
        operating_point=point,
        threshold=thresholds[point],
        model=ModelUsed(selected.entry.path, card.sha256, card.title, _performance(card, point, signal)),
        notices=(
            *_model_notices(selected, point),
            *_finding_notices(events, candidates),
            *artefacts.bad_electrode_notices(own, spans),
            *_interference_notices(own.interference),
            *coverage_notices(signal, own, regions),
        ),
        candidates=candidates,
        unscanned_regions=regions,
        interference=tuple(own.interference),
    )
    return Scan(summary, own.probability)
