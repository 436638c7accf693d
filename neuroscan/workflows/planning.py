"""Which analysis suits a recording, and running it."""

from collections.abc import Callable
from dataclasses import dataclass

from neuroscan.analysis.background import measure_background
from neuroscan.analysis.patterns import find_patterns, user_trained_model
from neuroscan.analysis.progress import Progress, no_progress
from neuroscan.analysis.segments.classify import classify
from neuroscan.analysis.segments.cutting import channel_index, segments_of
from neuroscan.analysis.segments.explain import explain
from neuroscan.analysis.seizures.scan import plan_scan, scan
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.trends.measure import compute_trends
from neuroscan.catalog.grid import ModelChoice
from neuroscan.catalog.selection import segment_model
from neuroscan.errors import NeuroScanError
from neuroscan.io.reader import require_eeg
from neuroscan.io.recording import Recording
from neuroscan.store.documents import Kind, Plan, Suggestion
from neuroscan.store.filing.records import Analysis

LONG_S = 120.0


def default_kind(recording: Recording) -> Kind:
    """A scan for several channels, a long recording or a named scalp electrode; else a classification."""
    require_eeg(recording)
    if len(recording.eeg_indices) == 1 and recording.duration_s <= LONG_S and not recording.sites:
        return Kind.CLASSIFY
    try:
        plan_scan(Signal(recording))
    except NeuroScanError:
        return Kind.SCAN if len(recording.eeg_indices) > 1 else Kind.CLASSIFY
    return Kind.SCAN


def _classified(recording: Recording, plan: Plan, progress: Progress) -> Analysis:
    result = classify(
        recording,
        choice=plan.choice,
        channel=plan.channel,
        min_confidence=plan.min_confidence,
        progress=progress,
    )
    explanation = None
    if result.diagnosis:
        segment = next(segments_of(recording, result.channel_index, result.deciding_span))
        explanation = explain(segment_model(ModelChoice(path=result.model.path)), segment)
    return Analysis(Suggestion(classification=result, explanation=explanation))


def _between(progress: Progress, first_share: float, last_share: float) -> Progress:
    return lambda share: progress(first_share + share * (last_share - first_share))


def _scanned(recording: Recording, plan: Plan, progress: Progress) -> Analysis:
    """The background and the patterns add to a scan. If one cannot be made, the scan stands and a note says why."""
    signal = Signal(recording)
    with_patterns = plan.patterns or user_trained_model()
    usual_work = _between(progress, 0.0, 0.6 if with_patterns else 1.0)
    found = scan(
        signal, operating_point=plan.operating_point, model=plan.detector, progress=_between(usual_work, 0.0, 0.65)
    )
    trends = compute_trends(signal, _between(usual_work, 0.65, 0.9))
    background, patterns, notes = None, None, []
    try:
        seizures = [event.span for event in found.summary.events]
        background = measure_background(signal, seizures=seizures, progress=_between(usual_work, 0.9, 1.0))
    except NeuroScanError as error:
        notes.append(f"The background was not measured: {error}.")
    if with_patterns:
        try:
            patterns = find_patterns(signal, progress=_between(progress, 0.6, 1.0))
        except NeuroScanError as error:
            notes.append(f"ICU patterns were not analysed: {error}.")
    suggestion = Suggestion(scan=found.summary, background=background, patterns=patterns, notes=tuple(notes))
    return Analysis(suggestion, found.probability, trends)


@dataclass(frozen=True)
class Runner:
    """How one kind of analysis is made. `check` raises the refusals that need no model."""

    check: Callable[[Recording, Plan], object]
    run: Callable[[Recording, Plan, Progress], Analysis]


RUNNERS = {
    Kind.SCAN: Runner(check=lambda recording, plan: plan_scan(Signal(recording)), run=_scanned),
    Kind.CLASSIFY: Runner(check=lambda recording, plan: channel_index(recording, plan.channel), run=_classified),
}


def check_plan(recording: Recording, plan: Plan) -> None:
    """Raises the refusals that need no model."""
    require_eeg(recording)
    RUNNERS[plan.kind].check(recording, plan)


def run_plan(recording: Recording, plan: Plan, progress: Progress = no_progress) -> Analysis:
    """Analyses a recording, and stores nothing."""
    return RUNNERS[plan.kind].run(recording, plan, progress)
