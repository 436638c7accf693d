"""Why a segment got its class: where the network looked, which bands it needs, and whether noise sways it."""

import numpy as np

from neuroscan.analysis.segments.classify import segment_probabilities
from neuroscan.analysis.segments.cutting import Segment
from neuroscan.analysis.segments.result import Explanation
from neuroscan.catalog.cards import SegmentCard
from neuroscan.catalog.selection import Selected
from neuroscan.dsp.spectra import BANDS_HZ, without_band
from neuroscan.dsp.transforms import (
    SEGMENT_RATE_HZ,
    SEGMENT_SAMPLES,
    StudyTransform,
    to_segment_length,
    transform,
)
from neuroscan.dsp.types import Floats

NOISE_SHARE = 0.02
_NOISY_COPIES = 20
_RELEVANCE_STEPS = 118


def _relevance(selected: Selected[SegmentCard], signal: Floats, answer: int) -> tuple[float, ...] | None:
    """From 0 to 1 at even steps along the signal, if the model keeps time."""
    preprocessing = selected.entry.card.transform
    if preprocessing is StudyTransform.DFT:
        return None
    by_class = selected.model.relevance(transform(to_segment_length(signal[None]), preprocessing))
    if by_class is None:
        return None
    found = np.maximum(by_class[0, answer], 0)
    found /= found.max() or 1.0
    wanted = (np.arange(_RELEVANCE_STEPS) + 0.5) / _RELEVANCE_STEPS * len(signal) / SEGMENT_SAMPLES
    return tuple(np.interp(wanted, (np.arange(len(found)) + 0.5) / len(found), found).round(3).tolist())


def explain(selected: Selected[SegmentCard], segment: Segment) -> Explanation:
    card, signal = selected.entry.card, segment.signal
    noise = np.random.default_rng(0).standard_normal((_NOISY_COPIES, len(signal))) * NOISE_SHARE * signal.std()
    reduced = [without_band(signal, SEGMENT_RATE_HZ, band) for band in BANDS_HZ.values()]
    own, *others = segment_probabilities(selected, np.vstack([signal, *reduced, signal + noise], dtype=np.float32))
    answer = int(own.argmax())
    return Explanation(
        span=segment.span,
        label=card.classes[answer],
        probability=float(own[answer]),
        relevance=_relevance(selected, signal, answer),
        without_band={band: float(row[answer]) for band, row in zip(BANDS_HZ, others, strict=False)},
        noise_share=NOISE_SHARE,
        noise_agreement=float(np.mean([row.argmax() == answer for row in others[len(BANDS_HZ) :]])),
    )
