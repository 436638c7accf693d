"""The seizure detector: an encoder shared by all traces, pooled over traces, then context over time.

It takes any number of traces in any order. No output depends on padding, so none knows where a recording begins.
The detector averages several members, some of which read measured features and some the waveform itself.
"""

from collections.abc import Sequence
from enum import StrEnum

import keras
import numpy as np
from keras import KerasTensor, layers, ops

from neuroscan.dsp.scan_features import FEATURES, FRAME_SAMPLES

_WIDTH = 24
# Seconds that each stage needs on either side.
_ENCODER_S, _TRACE_S, _POOLED_S, _SMOOTHING_S = 1, 3, 14, 2
MEMBER_CONTEXT_S = _ENCODER_S + _TRACE_S + _POOLED_S
CONTEXT_S = MEMBER_CONTEXT_S + _SMOOTHING_S


class Reads(StrEnum):
    FEATURES = "features"
    WAVES = "waves"


def _inputs() -> list[KerasTensor]:
    """Each is (traces, time, values)."""
    shapes = {"features": FEATURES, "waves": FRAME_SAMPLES, "usable": 1}
    return [keras.Input((None, None, width), name=name) for name, width in shapes.items()]


def _encode_waves(x: KerasTensor) -> KerasTensor:
    for filters, kernel, stride in ((16, 3, 1), (24, 4, 2), (24, 4, 2), (32, 4, 2)):
        x = layers.Conv2D(filters, (1, kernel), (1, stride), "same", activation="relu", kernel_initializer="he_normal")(
            x
        )
    return layers.BatchNormalization(momentum=0.95)(layers.AveragePooling2D((1, 2))(x))


def _by_trace(encoded: KerasTensor) -> KerasTensor:
    # The first crop drops the seconds that the wave encoder's padding reaches.
    x = layers.Conv2D(_WIDTH, (1, 3), activation="relu")(layers.Cropping2D((0, _ENCODER_S))(encoded))
    now_and_around = [layers.Cropping2D((0, 2))(x), layers.AveragePooling2D((1, 5), strides=1)(x)]
    return layers.Dense(_WIDTH, activation="relu")(layers.Concatenate()(now_and_around))


def _over_time(pooled: KerasTensor) -> KerasTensor:
    x = layers.Dense(_WIDTH, activation="relu")(layers.Dropout(0.1)(pooled))
    means = layers.AveragePooling1D(_POOLED_S + 1, strides=1)(x)
    before, after = (layers.Cropping1D(ends)(means) for ends in ((0, _POOLED_S), (_POOLED_S, 0)))
    x = layers.Concatenate()([layers.Cropping1D(_POOLED_S)(x), before, after])
    return layers.Dense(1)(layers.Dense(_WIDTH, activation="relu")(x))


def member(reads: Reads, scaler: keras.Layer, name: str) -> keras.Model:
    """Gives three logits: of each second, of its most suspect traces alone, and of each trace."""
    features, waves, usable = inputs = _inputs()
    encoded = _encode_waves(waves) if reads is Reads.WAVES else layers.Dense(32, activation="relu")(scaler(features))
    x = _by_trace(encoded)
    trace_logits = layers.Dense(1)(x)
    mask = layers.Cropping2D((0, _ENCODER_S + _TRACE_S))(usable)
    count = ops.maximum(ops.sum(mask, axis=1), 1.0)
    attention = ops.softmax(trace_logits + 1e4 * (mask - 1), axis=1)
    pooled = layers.Concatenate()([ops.sum(x * mask, axis=1) / count, ops.sum(x * attention, axis=1), 1 / count])
    suspect = layers.Cropping1D(_POOLED_S)(ops.sum(trace_logits * attention, axis=1))
    return keras.Model(
        inputs, [_over_time(pooled), suspect, layers.Cropping2D((0, _POOLED_S))(trace_logits)], name=name
    )


def detector(members: Sequence[keras.Model]) -> keras.Model:
    """Gives the probability of each second, and a score from 0 to 1 for each trace and second."""
    inputs = _inputs()
    seconds, _, traces = zip(*(one(inputs) for one in members), strict=True)
    smoothed = layers.AveragePooling1D(2 * _SMOOTHING_S + 1, strides=1)(layers.Average()(list(seconds)))
    probability = layers.Dense(1, activation="sigmoid", kernel_initializer="ones", name="calibration")(smoothed)
    scores = layers.Activation("sigmoid")(layers.Cropping2D((0, _SMOOTHING_S))(layers.Average()(list(traces))))
    return keras.Model(inputs, [probability, scores])


def calibrate(model: keras.Model, slope: float, offset: float) -> None:
    model.get_layer("calibration").set_weights([np.array([[slope]]), np.array([offset])])
