"""Findings: whatever has a place in a recording and may be decided on, whoever suggested it."""

from neuroscan.findings.annotations import ANNOTATION
from neuroscan.findings.conclusion import Conclusion
from neuroscan.findings.finding import WHOLE_RECORD, Decision, Finding, Source, Verdict, in_time_order
from neuroscan.findings.kind import FindingKind
from neuroscan.findings.marks import ARTEFACT, CLINICAL_EVENT, NOTE, SLEEP_FEATURE, SLOWING, SPIKE
from neuroscan.findings.seizures import CANDIDATE, SEIZURE

__all__ = [
    "ANNOTATION",
    "ARTEFACT",
    "CANDIDATE",
    "CLINICAL_EVENT",
    "NOTE",
    "SEIZURE",
    "SLEEP_FEATURE",
    "SLOWING",
    "SPIKE",
    "WHOLE_RECORD",
    "Conclusion",
    "Decision",
    "Finding",
    "FindingKind",
    "Source",
    "Verdict",
    "in_time_order",
]
