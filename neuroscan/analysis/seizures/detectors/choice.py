"""Runs whichever kind of seizure detector a card describes."""

from collections.abc import Sequence

from neuroscan.analysis.progress import Progress, no_progress
from neuroscan.analysis.seizures.detectors.absolute import detect_absolute
from neuroscan.analysis.seizures.detectors.detection import Detection
from neuroscan.analysis.seizures.detectors.personal import PersonalDetector, detect_personal
from neuroscan.analysis.seizures.detectors.windowed import window_detector
from neuroscan.analysis.signal.shared import Signal
from neuroscan.catalog.cards import DetectorCard, ScanCard
from neuroscan.catalog.selection import Selected
from neuroscan.dsp.montages import Derivation


def detect(
    signal: Signal,
    derivations: Sequence[Derivation],
    selected: Selected[DetectorCard],
    progress: Progress = no_progress,
) -> Detection:
    """The probability of a seizure in each second of those traces."""
    card = selected.entry.card
    if not isinstance(card, ScanCard):
        return window_detector(signal, derivations, selected.model, progress)
    if not card.reads_usual_state:
        return detect_absolute(signal, derivations, selected.model, card.context_s, progress)
    detector = PersonalDetector(selected.model, card.context_s, *card.calibration)
    return detect_personal(signal, derivations, detector, progress)
