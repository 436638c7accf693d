"""A segment classification has one answer for the whole record, which a clinician keeps or overrules."""

from neuroscan.analysis.segments.result import Classification
from neuroscan.findings import Decision, Finding
from neuroscan.store.analyses.base import Findings, Interpreter, Outcome
from neuroscan.store.documents import Suggestion


def _result(suggestion: Suggestion) -> Classification:
    if suggestion.classification is None:
        raise ValueError("the stored result is not a classification")
    return suggestion.classification


class ClassificationInterpreter(Interpreter):
    """Reads a segment classification."""

    has_timeline = False

    def suggested(self, suggestion: Suggestion) -> list[Finding]:
        return []

    def findings(self, suggestion: Suggestion, found: tuple[Finding, ...], overall: Decision | None) -> Findings:
        result = _result(suggestion)
        diagnosis = overall.label if overall else result.diagnosis
        models_own = diagnosis is not None and diagnosis is result.diagnosis
        return Findings(diagnosis, result.confidence if models_own else None, found, overall=overall)

    def wording(self, outcome: Outcome, *, by_clinician: bool) -> str:
        return outcome.diagnosis.wording if outcome.diagnosis else "No diagnosis"

    def leading_warnings(self, suggestion: Suggestion) -> list[str]:
        fallback = _result(suggestion).fallback
        return [fallback] if fallback else []

    def refusal(self, suggestion: Suggestion) -> str | None:
        return _result(suggestion).refusal
