"""Runs whichever kind of seizure detector a card describes."""

from collections.abc import Sequence

import numpy as np

from neuroscan.analysis.progress import Progress, no_progress
from neuroscan.analysis.seizures.detectors.absolute import detect_absolute
from neuroscan.analysis.seizures.detectors.detection import Detection
from neuroscan.analysis.seizures.detectors.field_networks import FieldDetector
from neuroscan.analysis.seizures.detectors.low_row import detect_with_low_row
from neuroscan.analysis.seizures.detectors.personal import PersonalDetector, detect_personal
from neuroscan.analysis.seizures.detectors.windowed import window_detector
from neuroscan.analysis.seizures.events import HOLDING_RULE, PLAIN_RULE, EventRule
from neuroscan.analysis.signal.shared import Signal
from neuroscan.catalog.cards import DetectorCard, ScanCard
from neuroscan.catalog.selection import Selected
from neuroscan.dsp.montages import Derivation

# Just under the largest block that glibc adapts to.
_LARGE_BLOCK_BYTES = 31 * 2**20


def _keep_freed_memory() -> None:
    """Saves a fifth of a long scan's time on Linux, and does nothing elsewhere.

    glibc hands freed arrays back to the system, which must clear their pages for the next ones. Once it has seen a
    large block freed, it keeps smaller ones for reuse.
    """
    np.empty(_LARGE_BLOCK_BYTES, np.uint8)


def event_rule_of(card: DetectorCard) -> EventRule:
    """The one that the detector's thresholds were chosen with."""
    return HOLDING_RULE if isinstance(card, ScanCard) and card.knows_field else PLAIN_RULE


def detect(
    signal: Signal,
    derivations: Sequence[Derivation],
    selected: Selected[DetectorCard],
    progress: Progress = no_progress,
) -> Detection:
    """The probability of a seizure in each second of those traces."""
    _keep_freed_memory()
    card = selected.entry.card
    if not isinstance(card, ScanCard):
        return window_detector(signal, derivations, selected.model, progress)
    if card.knows_field:
        with_field = FieldDetector(selected.model, card.context_s, *card.calibration)
        return detect_with_low_row(signal, derivations, with_field, progress)
    if not card.reads_usual_state:
        return detect_absolute(signal, derivations, selected.model, card.context_s, progress)
    detector = PersonalDetector(selected.model, card.context_s, *card.calibration)
    return detect_personal(signal, derivations, detector, progress)
