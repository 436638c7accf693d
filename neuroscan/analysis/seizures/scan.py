"""Finds seizures in scalp EEG."""

from collections.abc import Iterator, Sequence

import numpy as np

from neuroscan import times
from neuroscan.analysis.model_used import ModelUsed
from neuroscan.analysis.progress import Progress, no_progress
from neuroscan.analysis.seizures.burden import burden
from neuroscan.analysis.seizures.coverage import coverage_warnings, not_analysed, unscanned_regions
from neuroscan.analysis.seizures.detectors.choice import detect
from neuroscan.analysis.seizures.detectors.detection import Detection
from neuroscan.analysis.seizures.event_description import describe_events, with_refined_edges
from neuroscan.analysis.seizures.events import find_events
from neuroscan.analysis.seizures.result import BORDERLINE, Event, Scan, ScanSummary
from neuroscan.analysis.signal.interference import interference_warnings
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.signal.stretches import MIN_STRETCH_S
from neuroscan.analysis.signal.traces import TracePlan
from neuroscan.catalog.cards import DetectorCard, ScanCard
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.catalog.selection import Selected, scan_model
from neuroscan.errors import InsufficientDataError, UnusableSignalError
from neuroscan.io.wording import listed
from neuroscan.words import counted


def plan_scan(signal: Signal) -> TracePlan:
    """What a scan would analyse. Raises the refusals that need no model."""
    recording = signal.recording
    signal.require_eeg()
    if signal.stretches:
        return signal.plan
    if recording.gaps and recording.duration_s >= MIN_STRETCH_S:
        raise InsufficientDataError(
            f"a scan needs {MIN_STRETCH_S} s of EEG in one piece, and this is cut up by "
            f"{counted(len(recording.gaps), 'gap')}; check the connection for lost samples and record again"
        )
    raise InsufficientDataError(f"a scan needs {MIN_STRETCH_S} s of EEG without a gap; export a longer stretch")


def _spans_above(found: Detection, threshold: float) -> list[tuple[int, int]]:
    return [
        (first + start, first + stop)
        for first, last in found.stretches
        for start, stop in find_events(found.probability[first:last], threshold)
    ]


def _apart_from(spans: Sequence[tuple[int, int]], others: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    return [(start, stop) for start, stop in spans if not any(start < end and onset < stop for onset, end in others)]


def _model_warnings(selected: Selected[DetectorCard], point: OperatingPoint) -> Iterator[str]:
    if selected.fallback:
        yield selected.fallback
    if not isinstance(selected.entry.card, ScanCard):
        yield f"{selected.entry.card.performance(point)} It is for comparison, not for patients."


def _candidate_warnings(candidates: Sequence[Event]) -> Iterator[str]:
    """So that a scan without events does not pass for certainty where only its text is read."""
    if candidates:
        onsets = listed([times.elapsed(candidate.span.start_s) for candidate in candidates])
        yield f"{BORDERLINE}, which the sensitive operating point would suggest, begins at {onsets}."


def scan(
    signal: Signal,
    *,
    operating_point: OperatingPoint = OperatingPoint.BALANCED,
    model: str | None = None,
    progress: Progress = no_progress,
) -> Scan:
    """The seizure probability of every second, and the events that follow from it.

    Args:
        signal: Scalp EEG of at least 5 s, sampled at 100 Hz or more.
        operating_point: How readily an event is suggested.
        model: The path under Models/ of a detector other than the default one.
        progress: Called with the share of the work that is done, 0 to 1.
    """
    plan, point = plan_scan(signal), OperatingPoint(operating_point)
    selected = scan_model(model)
    card = selected.entry.card
    found = detect(signal, plan.derivations, selected, progress)
    if np.isnan(found.probability).all():
        raise UnusableSignalError(
            "every second is flat, clipped or out of range, so nothing could be analysed; "
            "check the unit and the electrodes"
        )
    spans = _spans_above(found, card.thresholds[point])
    borderline = _apart_from(_spans_above(found, card.thresholds[OperatingPoint.SENSITIVE]), spans)
    # Users' detectors that do not read the usual state rely on their own edges.
    if isinstance(card, ScanCard) and card.reads_usual_state:
        spans = with_refined_edges(signal, plan.derivations, found, spans)
    events = describe_events(signal, plan.derivations, found, spans)
    candidates = describe_events(signal, plan.derivations, found, borderline, first_rank=len(events) + 1)
    regions = unscanned_regions(signal.recording, plan, found)
    summary = ScanSummary(
        events=events,
        burden=burden((event.span for event in events), signal.span.duration_s),
        span_s=signal.span.duration_s,
        analysed_s=float(np.count_nonzero(~np.isnan(found.probability))),
        not_analysed=not_analysed(signal, found),
        montage=plan.montage,
        traces=tuple(derivation.name for derivation in plan.derivations),
        left_out=plan.left_out,
        operating_point=point,
        threshold=card.thresholds[point],
        model=ModelUsed(selected.entry.path, card.sha256, card.title, card.performance(point)),
        warnings=(
            *_model_warnings(selected, point),
            *_candidate_warnings(candidates),
            *interference_warnings(found.interference),
            *coverage_warnings(signal, found, regions),
        ),
        candidates=candidates,
        unscanned_regions=regions,
        interference=tuple(found.interference),
    )
    return Scan(summary, found.probability)
