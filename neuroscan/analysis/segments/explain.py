"""Why a segment got its class: where the network looked, which bands it needs, and whether noise sways it."""

from typing import Any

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

NOISE_SHARE = 0.02
_NOISY_COPIES = 20
_RELEVANCE_STEPS = 118


def grad_cam(network: Any, inputs: np.ndarray, answer: int) -> np.ndarray | None:
    """Relevance from 0 to 1 along the last layer that has a time axis (Selvaraju et al. 2017), if one has."""
    import keras
    import tensorflow as tf

    if isinstance(network.layers[-1], keras.Model):
        front, network = network.layers[-2:]
        inputs = front(inputs)
    layers = network.layers
    timed = [i for i, layer in enumerate(layers) if len(layer.output.shape) == 3]
    learned = [i for i, layer in enumerate(layers) if layer.trainable_weights]
    if not timed or timed[-1] < learned[0] or not isinstance(layers[-1], keras.layers.Dense):
        return None
    probe = keras.Model(network.inputs[0], [layers[timed[-1]].output, layers[-1].input])
    with tf.GradientTape() as tape:
        maps, last_input = probe(inputs, training=False)
        # Logits, because the gradient of a saturated softmax is zero.
        logits = tf.matmul(last_input, layers[-1].kernel)[0]
        margin = logits[answer] - tf.reduce_mean(logits)
    weights = tape.gradient(margin, maps).numpy()[0].mean(axis=0)
    relevance = np.maximum(maps.numpy()[0] @ weights, 0)
    return relevance / (relevance.max() or 1.0)


def explain(selected: Selected[SegmentCard], segment: Segment) -> Explanation:
    card, signal = selected.entry.card, segment.signal
    noise = np.random.default_rng(0).standard_normal((_NOISY_COPIES, len(signal))) * NOISE_SHARE * signal.std()
    reduced = [without_band(signal, SEGMENT_RATE_HZ, band) for band in BANDS_HZ.values()]
    own, *others = segment_probabilities(selected, np.vstack([signal, *reduced, signal + noise], dtype=np.float32))
    answer = int(own.argmax())

    relevance = None
    if card.transform is not StudyTransform.DFT:
        found = grad_cam(selected.model.network, transform(to_segment_length(signal[None]), card.transform), answer)
        if found is not None:
            wanted = (np.arange(_RELEVANCE_STEPS) + 0.5) / _RELEVANCE_STEPS * len(signal) / SEGMENT_SAMPLES
            relevance = tuple(np.interp(wanted, (np.arange(len(found)) + 0.5) / len(found), found).round(3).tolist())
    return Explanation(
        span=segment.span,
        label=card.classes[answer],
        probability=float(own[answer]),
        relevance=relevance,
        without_band={band: float(row[answer]) for band, row in zip(BANDS_HZ, others, strict=False)},
        noise_share=NOISE_SHARE,
        noise_agreement=float(np.mean([row.argmax() == answer for row in others[len(BANDS_HZ) :]])),
    )
