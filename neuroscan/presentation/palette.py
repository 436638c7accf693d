"""The colours of the PDF and the screen. Left is blue and right is red, by clinical convention."""

from neuroscan.findings import KINDS, Conclusion
from neuroscan.labels import Label, Pattern
from neuroscan.store.filing.worklist import Summary

INK, MUTED, RULE, PANEL, ACCENT = "#1b2430", "#5b6675", "#d5dbe3", "#f3f5f8", "#14607a"
LEFT, RIGHT, ECG = "#1a4fa0", "#b0272d", "#2c7a4b"
SIDES = {-1: LEFT, 0: INK, 1: RIGHT}
NOT_ANALYSED = "#8c96a3"
EVENTS = {"suggested": "#e8a317", "confirmed": "#8e44ad", "added": "#8e44ad", "rejected": "#b9c0c9"}
SERIES = ("#c0392b", "#1a4fa0", "#2c7a4b", "#e8a317", "#8e44ad", "#8c96a3")
SPECTROGRAM = "viridis"
SPECTROGRAM_DB = (-10, 35)
_BY_SEVERITY = ("#2c7a4b", "#c77700", "#d35400", "#c0392b")


def of_label(label: Label | None) -> str:
    """The colour of a diagnosis; None is no diagnosis."""
    if label is Label.NON_SEIZURE:
        return INK  # green would pass for a normal EEG, which nobody has judged
    return MUTED if label is None else _BY_SEVERITY[label.severity]


def of_pattern(pattern: Pattern) -> str:
    """A class has the same colour in the trend as its findings have on the traces."""
    return RULE if pattern is Pattern.OTHER else KINDS[pattern].colour


def of_summary(summary: Summary) -> str:
    """The colour of a record's headline."""
    if summary.withdrawal or summary.conclusion is Conclusion.INADEQUATE:
        return MUTED
    if summary.conclusion is None or summary.seizure_count:
        return of_label(summary.diagnosis)
    if summary.conclusion.is_epileptiform:
        return _BY_SEVERITY[2]
    return _BY_SEVERITY[1] if summary.conclusion.is_abnormal else _BY_SEVERITY[0]
