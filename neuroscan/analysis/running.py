"""Which kind of record suits a recording, and running its analyses."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from neuroscan.analysis.contract import Analysis, LeadingAnalysis
from neuroscan.analysis.plan import Kind, Plan
from neuroscan.analysis.progress import CancelledError, Progress, no_progress, part_of
from neuroscan.analysis.registry import ANALYSES, analyses_of, lead_of
from neuroscan.analysis.result import NOT_RECORDED, Answer, Failure, Result
from neuroscan.analysis.run import Run
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.tracks import Track
from neuroscan.dsp.spans import Span, within
from neuroscan.errors import InsufficientDataError, NeuroScanError, UnusableSignalError, cause_of
from neuroscan.findings import Finding
from neuroscan.io.recording import Recording
from neuroscan.logs import log_error

_LONGEST_SEGMENT_FILE_S = 120.0
WANT_OF_SIGNAL = (InsufficientDataError, UnusableSignalError)


def default_kind(recording: Recording) -> Kind:
    """A scan for several channels, a long recording or a named scalp electrode; else a classification."""
    signal = Signal(recording)
    signal.require_eeg()
    if len(recording.eeg_indices) > 1:
        return Kind.SCAN
    if recording.duration_s <= _LONGEST_SEGMENT_FILE_S and not recording.sites:
        return Kind.CLASSIFY
    try:
        lead_of(Kind.SCAN).check(signal, Plan(kind=Kind.SCAN))
    except NeuroScanError:
        return Kind.CLASSIFY
    return Kind.SCAN


def check_plan(recording: Recording, plan: Plan) -> None:
    """Raises the refusals that need no model."""
    signal = Signal(recording)
    signal.require_eeg()
    lead_of(plan.kind).check(signal, plan)


def _ends_the_run(analysis: Analysis[Any], span: Span, error: Exception) -> bool:
    if not isinstance(analysis, LeadingAnalysis):
        return isinstance(error, CancelledError)
    # When the electrodes come off later on, that time must go on record as not analysed.
    return span.start_s == 0 or not isinstance(error, WANT_OF_SIGNAL)


def _answer(
    analysis: Analysis[Any], signal: Signal, plan: Plan, earlier: dict[str, Answer], progress: Progress
) -> Answer:
    if signal.span.start_s and not any(stretch.overlaps(signal.span) for stretch in signal.recording.stretches):
        return Failure(signal.span, NOT_RECORDED)
    needed = {}
    for name in analysis.needs:
        answer = earlier.get(name)
        if not isinstance(answer, Result):
            return Failure(signal.span, f"it needs the analysis “{ANALYSES[name].title}”, which was not made")
        needed[name] = answer
    try:
        return analysis.run(signal, plan, needed, progress)
    except Exception as error:
        if _ends_the_run(analysis, signal.span, error):
            raise
        if not isinstance(error, NeuroScanError):
            log_error(error, analysis.name)
        return Failure(signal.span, cause_of(error))


def _wanted(plan: Plan) -> list[Analysis[Any]]:
    return [analysis for analysis in analyses_of(plan.kind) if analysis.is_wanted(plan)]


def _run(
    analyses: Sequence[Analysis[Any]], signal: Signal, plan: Plan, given: dict[str, Answer], progress: Progress
) -> Run:
    total_effort = sum(analysis.effort for analysis in analyses)
    answers: dict[str, Answer] = {}
    share_done = 0.0
    for analysis in analyses:
        own_share = analysis.effort / total_effort
        own_progress = part_of(progress, share_done, share_done + own_share)
        answers[analysis.name] = _answer(analysis, signal, plan, given | answers, own_progress)
        share_done += own_share
    return Run({name: [answer] for name, answer in answers.items()})


def run_plan(recording: Recording, plan: Plan, progress: Progress = no_progress, span: Span | None = None) -> Run:
    """Analyses a span, by default the whole recording, and stores nothing.

    A refusal of the leading analysis is raised, unless it is for want of signal in a later span. If another analysis
    fails, the rest stand and a notice says why.
    """
    is_part = span not in (None, Span(0, recording.span_s))
    return _run(_wanted(plan), Signal(recording, span, is_part=is_part), plan, {}, progress)


def run_in_spans(recording: Recording, plan: Plan, ends_s: Sequence[float], progress: Progress = no_progress) -> Run:
    """As `run_plan`, in spans that end at those times. The first goes on until it has signal that can be used."""
    answers: dict[str, list[Answer]] = {}
    start_s = 0.0
    for end_s in ends_s:
        own_progress = part_of(progress, start_s / ends_s[-1], end_s / ends_s[-1])
        try:
            run = run_plan(recording, plan, own_progress, Span(start_s, end_s))
        except WANT_OF_SIGNAL:
            if end_s == ends_s[-1]:
                raise
            continue
        for name, own in run.answers.items():
            answers.setdefault(name, []).extend(own)
        start_s = end_s
    return Run(answers)


def run_prompt(recording: Recording, plan: Plan, span: Span) -> Run:
    """As `run_plan`, without the analyses that can wait."""
    signal = Signal(recording, span, is_part=True)
    return _run([own for own in _wanted(plan) if not own.can_wait], signal, plan, {}, no_progress)


def run_late(recording: Recording, plan: Plan, span: Span, seizures: Sequence[Finding], progress: Progress) -> Run:
    """The analyses that `run_prompt` leaves out. `seizures` are the record's."""
    clipped = tuple(replace(one, span=own) for one in seizures for own in within([one.span], span))
    given: dict[str, Answer] = {lead_of(plan.kind).name: Result(span=span, details=None, findings=clipped)}
    return _run([own for own in _wanted(plan) if own.can_wait], Signal(recording, span), plan, given, progress)


def finer_tracks(signal: Signal) -> list[Track]:
    """The tracks of a short span, from the analyses that are quick enough to be run while the reader waits."""
    quick = [analysis for analysis in ANALYSES.values() if analysis.can_zoom]
    return [track for own in quick for track in own.run(signal, Plan(kind=own.kind), {}, no_progress).tracks]
