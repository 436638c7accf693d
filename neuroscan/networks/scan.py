"""The seizure detector's networks: an encoder shared by all traces, pooled over traces, then context over time.

Each takes any number of traces in any order. No output depends on padding, so none knows where a recording begins.
"""

from collections.abc import Sequence

import keras
from keras import KerasTensor, layers, ops

from neuroscan.dsp.scan_features import EVOLUTION_FEATURES, FEATURES

_ENCODER_UNITS = 48
_HIDDEN_UNITS = 32
# Seconds that each stage needs on either side.
_TRACE_CONTEXT_S = 6
_POOLED_CONTEXT_S = 12
CONTEXT_S = _TRACE_CONTEXT_S + _POOLED_CONTEXT_S


def _inputs() -> list[KerasTensor]:
    """Each is (traces, time, values). A trace's usual state has no time, and counts only where it is `known`."""
    values = FEATURES + EVOLUTION_FEATURES
    shapes = {"features": (None, values), "usual": (1, values), "known": (1, 1), "usable": (None, 1)}
    return [keras.Input((None, *shape), name=name) for name, shape in shapes.items()]


def _some_dropped(values: KerasTensor) -> KerasTensor:
    """In training, some features are missing from a whole example, so that no one of them is relied on."""
    return layers.Dropout(0.1, noise_shape=(None, 1, 1, None))(values)


def _by_trace(encoded: KerasTensor) -> KerasTensor:
    """Each second of a trace beside the seconds before and after it, which shows a rhythm starting or changing."""
    x = layers.Dense(_HIDDEN_UNITS, activation="relu")(encoded)
    means = layers.AveragePooling2D((1, _TRACE_CONTEXT_S + 1), strides=1)(x)
    before, after = (
        layers.Cropping2D(((0, 0), ends))(means) for ends in ((0, _TRACE_CONTEXT_S), (_TRACE_CONTEXT_S, 0))
    )
    x = layers.Concatenate()([layers.Cropping2D((0, _TRACE_CONTEXT_S))(x), before, after])
    return layers.Dense(_HIDDEN_UNITS, activation="relu")(x)


def _over_time(pooled: KerasTensor) -> KerasTensor:
    x = layers.Dense(_HIDDEN_UNITS, activation="relu")(layers.Dropout(0.1)(pooled))
    means = layers.AveragePooling1D(_POOLED_CONTEXT_S + 1, strides=1)(x)
    before, after = (layers.Cropping1D(ends)(means) for ends in ((0, _POOLED_CONTEXT_S), (_POOLED_CONTEXT_S, 0)))
    x = layers.Concatenate()([layers.Cropping1D(_POOLED_CONTEXT_S)(x), before, after])
    return layers.Dense(1)(layers.Dense(_HIDDEN_UNITS, activation="relu")(x))


def member(scaler: keras.Layer, name: str, *, reads_state: bool) -> keras.Model:
    """Gives three logits: of each second, of each trace and second, and of each second's most suspect traces alone."""
    features, usual, known, usable = inputs = _inputs()
    scaled = scaler(features)
    encoded = layers.Dense(_ENCODER_UNITS)(_some_dropped(scaled)) + layers.Dense(_ENCODER_UNITS, use_bias=False)(known)
    if reads_state:
        encoded += layers.Dense(_ENCODER_UNITS, use_bias=False)(_some_dropped((scaled - scaler(usual)) * known))
    x = _by_trace(layers.ReLU()(encoded))
    trace_logits = layers.Dense(1)(x)
    mask = layers.Cropping2D((0, _TRACE_CONTEXT_S))(usable)
    count = ops.maximum(ops.sum(mask, axis=1), 1.0)
    attention = ops.softmax(trace_logits + 1e4 * (mask - 1), axis=1)
    pooled = layers.Concatenate()([ops.sum(x * mask, axis=1) / count, ops.sum(x * attention, axis=1), 1 / count])
    suspect = layers.Cropping1D(_POOLED_CONTEXT_S)(ops.sum(trace_logits * attention, axis=1))
    outputs = [_over_time(pooled), layers.Cropping2D((0, _POOLED_CONTEXT_S))(trace_logits), suspect]
    return keras.Model(inputs, outputs, name=name)


def detector(members: Sequence[keras.Model]) -> keras.Model:
    """Holds the members in one file. A scan runs each by its name, as each is told of another state."""
    inputs = _inputs()
    return keras.Model(inputs, [one(inputs)[0] for one in members])
