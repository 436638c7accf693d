"""The seizure detector: one encoder shared by all traces, pooled over traces, then context over time.

It takes any number of traces in any order. No layer pads, so no output knows where a recording begins.
"""

import keras
from keras import layers, ops

CONTEXT_S = 11
TRACE_CONTEXT_S = 3


def _norm(linear: keras.Layer, x: keras.KerasTensor) -> keras.KerasTensor:
    return layers.ReLU()(linear(x))


def member(scaler: keras.Layer, features: int, width: int = 32, dropout: float = 0.1, noise: float = 0.1) -> keras.Model:
    """(traces, seconds, features) and which trace-seconds are usable, to logits by second and by trace.

    Both outputs are 2 * CONTEXT_S shorter than the input.
    """
    values = keras.Input((None, None, features), name="features")
    usable = keras.Input((None, None, 1), name="usable")
    x = layers.Dense(2 * width, activation="relu")(scaler(values))
    x = layers.Dense(width, activation="relu")(x)
    x = layers.Conv2D(width, (1, 3), activation="relu")(x)
    local = layers.AveragePooling2D((1, 5), strides=1)(x)
    x = layers.Dense(width, activation="relu")(layers.Concatenate()([layers.Cropping2D((0, 2))(x), local]))
    by_trace = layers.Dense(1)(x)

    mask = layers.Cropping2D((0, TRACE_CONTEXT_S))(usable)
    count = ops.maximum(ops.sum(mask, axis=1), 1.0)
    attention = ops.softmax(by_trace + 1e4 * (mask - 1), axis=1)
    mean, attended = ops.sum(x * mask, axis=1) / count, ops.sum(x * attention, axis=1)
    y = layers.Dropout(dropout)(layers.Concatenate()([mean, attended, 1 / count]))
    y = layers.Dense(width, activation="relu")(y)
    reach = CONTEXT_S - TRACE_CONTEXT_S
    before_and_after = layers.AveragePooling1D(reach + 1, strides=1)(y)
    context = [layers.Cropping1D(ends)(before_and_after) for ends in ((0, reach), (reach, 0))]
    y = layers.Concatenate()([layers.Cropping1D(reach)(y), *context])
    y = layers.Dense(1)(layers.Dense(width, activation="relu")(y))
    strongest = layers.Cropping1D(reach)(ops.sum(by_trace * attention, axis=1))
    return keras.Model([values, usable], [layers.Concatenate()([y, strongest]), layers.Cropping2D((0, reach))(by_trace)])
