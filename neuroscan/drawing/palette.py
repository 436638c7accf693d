"""The colours of the PDF and the screen. Left is blue and right is red, by clinical convention."""

from neuroscan.labels import Label

INK = "#1b2430"
MUTED = "#5b6675"
RULE = "#d5dbe3"
PANEL = "#f3f5f8"
ACCENT = "#14607a"
LEFT = "#1a4fa0"
RIGHT = "#b0272d"
ECG = "#2c7a4b"
SIDES = {-1: LEFT, 0: INK, 1: RIGHT}
NOT_ANALYSED = "#8c96a3"
EVENTS = {"suggested": "#e8a317", "confirmed": "#8e44ad", "added": "#8e44ad", "rejected": "#b9c0c9"}
SERIES = ("#c0392b", "#1a4fa0", "#2c7a4b", "#e8a317", "#8e44ad", "#8c96a3")
SPECTROGRAM = "viridis"
BY_SEVERITY = ("#2c7a4b", "#c77700", "#d35400", "#c0392b")


def of_label(label: Label | None) -> str:
    """The colour of a diagnosis; None is no diagnosis."""
    if label is Label.NON_SEIZURE:
        return INK  # green would pass for a normal EEG, which nobody has judged
    return MUTED if label is None else BY_SEVERITY[label.severity]
