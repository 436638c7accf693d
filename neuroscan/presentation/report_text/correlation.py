"""The draft of a scan's clinical correlation: what the findings mean for the referring doctor."""

from neuroscan.findings import Conclusion
from neuroscan.findings.contradictions import EPILEPTIFORM_SEVERITY
from neuroscan.presentation.drafting import ADVICE
from neuroscan.store.filing.records import Record

_DISCHARGES = "Epileptiform discharges support a diagnosis of epilepsy if the history fits, but do not prove it."
_DYSFUNCTION = "Non-epileptiform abnormalities suggest cerebral dysfunction, and are not specific to a cause."
_BY_CONCLUSION = {
    Conclusion.NORMAL: [
        "A normal EEG does not exclude epilepsy. If suspicion remains, consider a longer or sleep-deprived EEG."
    ],
    Conclusion.EPILEPTIFORM: [_DISCHARGES],
    Conclusion.NON_EPILEPTIFORM: [_DYSFUNCTION, "The lack of epileptiform discharges does not exclude epilepsy."],
    Conclusion.BOTH: [_DISCHARGES, _DYSFUNCTION],
    Conclusion.INADEQUATE: ["No conclusion can be drawn from this recording. Consider repeating it."],
}


def _usual_sentences(record: Record) -> list[str]:
    found = record.findings
    if record.summary.possible_status:
        return ["Consider urgent assessment for status epilepticus.", ADVICE[found.diagnosis]]
    if found.seizures or not found.conclusion:
        return [ADVICE[found.diagnosis]]
    discharges = [one.kind for one in found.confirmed if one.kind.severity >= EPILEPTIFORM_SEVERITY]
    # Periodic discharges are a sign of acute illness, and alone say nothing for epilepsy.
    if discharges and all(kind.meaning for kind in discharges):
        return [sentence for sentence in _BY_CONCLUSION[found.conclusion] if sentence != _DISCHARGES]
    return _BY_CONCLUSION[found.conclusion]


def correlation(record: Record) -> str:
    """What follows from the conclusion, and from each confirmed kind of finding that has a meaning of its own."""
    meanings = dict.fromkeys(one.kind.meaning for one in record.findings.confirmed if one.kind.meaning)
    return " ".join([*_usual_sentences(record), *meanings])
