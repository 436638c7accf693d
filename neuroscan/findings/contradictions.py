"""When the findings contradict the reader's conclusion."""

from collections.abc import Sequence

from neuroscan.findings import Conclusion, Finding, Verdict
from neuroscan.findings.bedside import PRESS
from neuroscan.findings.groups import waiting_in, waiting_wording

ABNORMAL_SEVERITY = 1
EPILEPTIFORM_SEVERITY = 2


def contradiction(conclusion: Conclusion, findings: Sequence[Finding]) -> str | None:
    """Why the conclusion cannot stand beside these findings; None if it can."""
    kinds = [finding.kind for finding in findings if finding.verdict is Verdict.CONFIRMED]
    gravest = max(kinds, key=lambda kind: kind.severity, default=None)
    if gravest and gravest.severity >= EPILEPTIFORM_SEVERITY and not conclusion.is_epileptiform:
        return f"the confirmed findings include {gravest.plural}, which are epileptiform"
    if gravest and gravest.severity >= ABNORMAL_SEVERITY and not conclusion.is_abnormal:
        return f"the confirmed findings include {gravest.plural}, which are abnormal"
    if conclusion is Conclusion.NORMAL and any(one.kind is PRESS and one.awaits_decision for one in findings):
        return "a press of the patient's button is not yet decided on"
    if conclusion is Conclusion.NORMAL and any(finding.awaits_decision for finding in findings):
        return "a suggested event is not yet confirmed or rejected"
    if conclusion is Conclusion.NORMAL and (waiting := waiting_in(findings)):
        return f"accept or reject the groups that wait in the reader first: {waiting_wording(waiting)}"
    return None


def standing(chosen: Conclusion | None, findings: Sequence[Finding]) -> Conclusion | None:
    """The chosen conclusion, unless a later mark or scan contradicts it."""
    return None if chosen is None or contradiction(chosen, findings) else chosen
