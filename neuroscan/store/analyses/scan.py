"""A seizure scan suggests findings, and its diagnosis and burden follow the decisions on them."""

from dataclasses import replace

from neuroscan.analysis.patterns import pattern_findings
from neuroscan.analysis.seizures.burden import burden
from neuroscan.analysis.seizures.result import BORDERLINE, Event, ScanSummary
from neuroscan.findings import CANDIDATE, SEIZURE, Conclusion, Decision, Finding, FindingKind, Source
from neuroscan.labels import Label
from neuroscan.store.analyses.base import Findings, Interpreter, Outcome
from neuroscan.store.documents import Suggestion
from neuroscan.store.review import conclusions

# With less than this analysed, finding nothing is not a finding.
MIN_ANALYSED_SHARE = 0.5


def _result(suggestion: Suggestion) -> ScanSummary:
    if suggestion.scan is None:
        raise ValueError("the stored result is not a scan")
    return suggestion.scan


def _finding(event: Event, kind: FindingKind) -> Finding:
    return Finding(
        kind=kind,
        span=event.span,
        source=Source.MODEL,
        channels=event.channels,
        confidence=event.confidence,
        side=event.onset_side,
        region=event.onset_region,
        frequency_hz=event.start_hz,
        end_frequency_hz=event.end_hz,
        involvement=event.involvement,
        rank=event.rank,
    )


def _seizure_wording(outcome: Outcome, by_clinician: bool) -> str | None:
    if not outcome.seizure_count:
        return None
    noun = "seizure" if outcome.seizure_count == 1 else "seizures"
    count = f"{outcome.seizure_count} {noun}" if by_clinician else f"{outcome.seizure_count} possible {noun}"
    return f"Possible status epilepticus ({count})" if outcome.possible_status else count


class ScanInterpreter(Interpreter):
    """Reads a seizure scan."""

    has_timeline = True

    def suggested(self, suggestion: Suggestion) -> list[Finding]:
        scan = _result(suggestion)
        return [
            *(_finding(event, SEIZURE) for event in scan.events),
            *(_finding(event, CANDIDATE) for event in scan.candidates),
            *(pattern_findings(suggestion.patterns) if suggestion.patterns else ()),
        ]

    def findings(self, suggestion: Suggestion, found: tuple[Finding, ...], overall: Decision | None) -> Findings:
        scan, findings = _result(suggestion), Findings(None, None, found, overall=overall)
        seizures = findings.seizures
        conclusion = conclusions.standing(overall.conclusion if overall else None, found)
        seen_enough = overall is not None or scan.analysed_s >= MIN_ANALYSED_SHARE * scan.span_s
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
            burden=burden((event.span for event in seizures), scan.span_s),
        )

    def outcome(self, suggestion: Suggestion, findings: Findings) -> Outcome:
        assert findings.burden is not None
        return Outcome(
            findings.diagnosis,
            findings.confidence,
            seizure_count=len(findings.seizures),
            burden=findings.burden.peak_share,
            possible_status=findings.burden.possible_status_epilepticus,
            unscanned_regions=", ".join(_result(suggestion).unscanned_regions),
            conclusion=findings.conclusion,
        )

    def warnings(self, suggestion: Suggestion) -> list[str]:
        results = (suggestion.scan, suggestion.background, suggestion.patterns)
        warnings = [warning for result in results if result for warning in result.warnings]
        # A record has its candidates as findings, and a warning of them would outlive the reader's decisions.
        if _result(suggestion).candidates:
            return [warning for warning in warnings if not warning.startswith(BORDERLINE)]
        return warnings

    def wording(self, outcome: Outcome, *, by_clinician: bool) -> str:
        seizures = _seizure_wording(outcome, by_clinician)
        if outcome.conclusion:
            return conclusions.headline(outcome.conclusion, seizures, outcome.unscanned_regions)
        if outcome.diagnosis is None:
            return "No diagnosis"
        if seizures:
            return seizures
        words = "No seizure seen on review" if by_clinician else "No seizure detected"
        return f"{words} (not scanned: {outcome.unscanned_regions})" if outcome.unscanned_regions else words
