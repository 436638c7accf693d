"""The seizure scan as an analysis. Its diagnosis and burden follow the decisions on what it suggests."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from typing import TYPE_CHECKING

from neuroscan import times
from neuroscan.analysis.contract import LeadingAnalysis, Needed
from neuroscan.analysis.plan import Plan
from neuroscan.analysis.progress import Progress
from neuroscan.analysis.result import NOT_RECORDED, Failure, Result
from neuroscan.analysis.seizures import notices, remarks
from neuroscan.analysis.seizures.headline import scan_headline
from neuroscan.analysis.seizures.result import Scan, ScanDetails, Unanalysed
from neuroscan.analysis.tracks import Track, TrackKind
from neuroscan.dsp.spans import Span, joined
from neuroscan.findings import CANDIDATE, SEIZURE, Conclusion, Decision, Finding, contradictions
from neuroscan.findings.burden import burden, unrecorded_s
from neuroscan.findings.continuing import count_once
from neuroscan.findings.standing import Findings, Outcome
from neuroscan.io.wording import listed
from neuroscan.labels import Label
from neuroscan.notices import Notice

if TYPE_CHECKING:
    from neuroscan.analysis.signal.shared import Signal

PROBABILITY = TrackKind(
    name="seizure_probability",
    title="Seizure prob.",
    ticks={"0.5": 0.5},
    end_labels=("0", "1"),
    peak_page_title="The EEG where the seizure probability was highest",
)

_MOST_ONSETS_LISTED = 20

Results = Sequence[Result[ScanDetails]]


def result_of(found: Scan, span: Span) -> Result[ScanDetails]:
    """A scan of that span, as records keep it."""
    summary, first_s = found.summary, math.floor(span.start_s)
    values = found.probability[None, first_s:]
    return Result(
        span=span,
        details=ScanDetails(**{own.name: getattr(summary, own.name) for own in fields(ScanDetails)}),
        findings=(*summary.events, *summary.candidates),
        tracks=(Track(kind=PROBABILITY, start_s=first_s, step_s=1, values=values, rule=summary.threshold),),
        notices=tuple(notice for notice in summary.notices if notice.kind not in notices.OF_FINDINGS),
        model=summary.model,
    )


def _whole(results: Results) -> ScanDetails:
    return remarks.as_one([result.details for result in results])


def _with_gaps_counted(finding: Finding, gaps: Sequence[Span]) -> Finding:
    if gaps and finding.kind is SEIZURE:
        return replace(finding, unrecorded_s=unrecorded_s(finding.span, gaps))
    return finding


class Seizures(LeadingAnalysis[ScanDetails]):
    """Suggests seizures in scalp EEG, and events that fall just short of one."""

    name = "seizures"
    title = "Seizure scan"
    when_failed = "The recording was not scanned for seizures"
    effort = 7.0
    details_type = ScanDetails
    finding_kinds = (SEIZURE, CANDIDATE)
    track_kinds = (PROBABILITY,)
    has_timeline = True

    def check(self, signal: "Signal", plan: Plan) -> None:
        from neuroscan.analysis.seizures.scan import plan_scan

        plan_scan(signal)

    def run(self, signal: "Signal", plan: Plan, needed: Needed, progress: Progress) -> Result[ScanDetails]:
        from neuroscan.analysis.seizures.scan import scan

        found = scan(signal, operating_point=plan.operating_point, model=plan.detector, progress=progress)
        return result_of(found, signal.span)

    def standing_in_for(self, failure: Failure, first: Result[ScanDetails]) -> Result[ScanDetails]:
        nothing = replace(
            first.details,
            span_s=failure.span.duration_s,
            analysed_s=0.0,
            not_analysed=(Unanalysed(failure.span, failure.cause),),
            unscanned_regions=(),
            interference=(),
            gaps=(failure.span,) if failure.cause == NOT_RECORDED else (),
        )
        return Result(span=failure.span, details=nothing)

    def judge(self, results: Results, found: tuple[Finding, ...], overall: Decision | None) -> Findings:
        scan = _whole(results)
        found = tuple(_with_gaps_counted(finding, scan.unrecorded) for finding in found)
        findings = Findings(None, None, found, overall=overall)
        seizures = findings.seizures
        conclusion = contradictions.standing(overall.conclusion if overall else None, found)
        seen_enough = overall is not None or remarks.saw_enough(scan)
        diagnosis = None
        if seizures:
            diagnosis = Label.SEIZURE
        elif seen_enough and conclusion is not Conclusion.INADEQUATE:
            diagnosis = Label.NON_SEIZURE
        return replace(
            findings,
            diagnosis=diagnosis,
            conclusion=conclusion,
            confidence=max((event.confidence for event in seizures if event.confidence is not None), default=None),
            burden=burden((event.span for event in seizures), scan.span_s, scan.unrecorded),
        )

    def outcome(self, results: Results, findings: Findings) -> Outcome:
        assert findings.burden is not None
        return Outcome(
            findings.diagnosis,
            findings.confidence,
            seizure_count=count_once(findings.seizures),
            burden=findings.burden.peak_share,
            possible_status=findings.burden.possible_status_epilepticus,
            unscanned_regions=", ".join(_whole(results).unscanned_regions),
            conclusion=findings.conclusion,
            waiting=findings.waiting,
            confirmed_count=len(findings.seizures) - len(findings.undecided_seizures),
        )

    def headline(self, outcome: Outcome, *, by_clinician: bool) -> str:
        return scan_headline(outcome, by_clinician=by_clinician)

    def remarks(self, results: Results, findings: Findings) -> Iterator[Notice]:
        yield from remarks.coverage_remarks(_whole(results))
        yield from remarks.set_aside_remarks(findings.of_kind(CANDIDATE))
        if findings.burden and findings.burden.seizure_s:
            yield remarks.burden_remark(findings.burden)

    def summed_up(self, results: Results) -> str:
        scan = _whole(results)
        # A seizure that goes on is suggested again, from its onset, by each span that it reaches.
        events = joined(found.span for result in results for found in result.findings if found.kind is SEIZURE)
        onsets = listed([times.elapsed(event.start_s) for event in events], _MOST_ONSETS_LISTED)
        found = f"Possible seizures at {onsets}" if onsets else "No seizure"
        return f"{found} ({scan.operating_point} operating point, {remarks.analysed_share(scan)} analysed)"

    def settings(self, results: Results, plan: Plan) -> dict[str, str]:
        return {"Operating point": _whole(results).operating_point.wording}


ANALYSIS = Seizures()
