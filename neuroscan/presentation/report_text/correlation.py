"""The draft of a scan's clinical correlation: what the findings mean for the referring doctor."""

import re

from neuroscan.findings import SEIZURE, Conclusion, Verdict
from neuroscan.findings.contradictions import EPILEPTIFORM_SEVERITY
from neuroscan.presentation.drafting import ADVICE
from neuroscan.store.filing.day_records import carried_into
from neuroscan.store.filing.records import Record

_DISCHARGES = "Epileptiform discharges support a diagnosis of epilepsy if the history fits, but do not prove it."
_DYSFUNCTION = "Non-epileptiform abnormalities suggest cerebral dysfunction, and are not specific to a cause."
_NO_DISCHARGES = "The lack of epileptiform discharges does not exclude epilepsy."
_NOT_REVIEWED = "Possible epileptiform discharges that the software suggested were not reviewed, and are not excluded."
_BY_CONCLUSION = {
    Conclusion.NORMAL: [
        "A normal EEG does not exclude epilepsy. If suspicion remains, consider a longer or sleep-deprived EEG."
    ],
    Conclusion.EPILEPTIFORM: [_DISCHARGES],
    Conclusion.NON_EPILEPTIFORM: [_DYSFUNCTION, _NO_DISCHARGES],
    Conclusion.BOTH: [_DISCHARGES, _DYSFUNCTION],
    Conclusion.INADEQUATE: ["No conclusion can be drawn from this recording. Consider repeating it."],
}


def _usual_sentences(record: Record) -> list[str]:
    found = record.findings
    if record.summary.possible_status:
        return ["Consider urgent assessment for status epilepticus.", ADVICE[found.diagnosis]]
    if found.seizures or carried_into(record) or not found.conclusion:
        return [ADVICE[found.diagnosis]]
    epileptiform = [one for one in found.all if one.kind.severity >= EPILEPTIFORM_SEVERITY]
    is_open = any(one.verdict is None and one.kind.once_confirmed is not SEIZURE for one in epileptiform)
    if is_open and found.conclusion is Conclusion.NON_EPILEPTIFORM:
        return [_DYSFUNCTION, _NOT_REVIEWED]
    discharges = [one.kind for one in epileptiform if one.verdict is Verdict.CONFIRMED]
    # Periodic discharges are a sign of acute illness, and alone say nothing for epilepsy.
    if discharges and all(kind.meaning for kind in discharges):
        return [sentence for sentence in _BY_CONCLUSION[found.conclusion] if sentence != _DISCHARGES]
    return _BY_CONCLUSION[found.conclusion]


def correlation(record: Record) -> str:
    """What follows from the conclusion, and from each confirmed kind of finding that has a meaning of its own."""
    meanings = dict.fromkeys(one.kind.meaning for one in record.findings.confirmed if one.kind.meaning)
    sentences = [sentence for meaning in meanings for sentence in re.split(r"(?<=\.) ", meaning)]
    # Advice that several kinds share is given once, after the last of them.
    once = [sentence for number, sentence in enumerate(sentences) if sentence not in sentences[number + 1 :]]
    return " ".join([*_usual_sentences(record), *once])
