"""Compact members of the three families of Soussi and Abidi (2025): dense, convolutional, and CNN-LSTM.

A network is a front without weights, which lays the flat input out as aligned channels, and a body that
takes any length. So a body can train on short crops and then serve whole segments.
"""

import keras
import numpy as np
from keras import layers, ops

from neuroscan.dsp.transforms import SEGMENT_SAMPLES, Preprocessing, part_lengths

FRAME_SAMPLES = 32
_POWER_FLOOR = 0.003
# How many values later than the signal each order or band reaches the same moment. These must not depend on the
# length: a network reads the phase between its channels, and would meet another one in segments than in crops.
_LAGS = {
    Preprocessing.RAW: (0,),
    Preprocessing.DERIVATIVE: (0, 0, -1, -1),
    Preprocessing.WAVELET: (3, 3, 3, 3, 2, 2),
}


def _samples_per_step(preprocessing: Preprocessing) -> int:
    """Wavelet bands are aligned at the rate of the finest band, which is half the signal's."""
    return 2 if preprocessing is Preprocessing.WAVELET else 1


def front(preprocessing: Preprocessing, samples: int = SEGMENT_SAMPLES) -> keras.Model:
    """From a transform's flat values to (steps, channels), with one channel for each order or band."""
    lengths = part_lengths(preprocessing, samples)
    # Coefficients near the ends describe the wavelet's padding, which a network would learn to read.
    margin = {Preprocessing.RAW: 0, Preprocessing.DERIVATIVE: 2, Preprocessing.WAVELET: 96}[preprocessing]
    frames = (samples - 2 * margin) // FRAME_SAMPLES
    step = _samples_per_step(preprocessing)
    steps = frames * FRAME_SAMPLES // step
    repeats = [16, 16, 8, 4, 2, 1] if preprocessing is Preprocessing.WAVELET else [1] * len(lengths)
    skipped_steps = (samples // step - steps) // 2 // repeats[0] * repeats[0]

    values = keras.Input((sum(lengths),), name="values")
    column = layers.Reshape((sum(lengths), 1))(values)
    channels = []
    for offset, lag, repeat in zip(np.cumsum([0, *lengths]).tolist(), _LAGS[preprocessing], repeats, strict=False):
        kept = steps // repeat
        first = offset + skipped_steps // repeat + lag
        part = layers.Cropping1D((first, sum(lengths) - first - kept))(column)
        channels.append(layers.UpSampling1D(repeat)(part) if repeat > 1 else part)
    aligned = layers.Concatenate()(channels) if len(channels) > 1 else channels[0]
    # An amplifier's DC offset says nothing about the brain.
    centred = layers.Subtract()([aligned, layers.GlobalAveragePooling1D(keepdims=True)(aligned)])
    return keras.Model(values, centred, name="front")


def _normalised(x: keras.KerasTensor) -> keras.KerasTensor:
    return layers.BatchNormalization(momentum=0.95)(x)


def _dense(x: keras.KerasTensor, step: int) -> keras.KerasTensor:
    frames = layers.Reshape((-1, FRAME_SAMPLES // step * x.shape[-1]))(x)
    # Each unit's power over three frames. The logarithm lets so small a network span 20 to 2000 µV.
    power = layers.AveragePooling1D(3)(ops.square(_normalised(layers.Dense(64, use_bias=False)(frames))))
    x = _normalised(ops.log(power + _POWER_FLOOR))
    for units in (48, 32):
        x = layers.ReLU()(_normalised(layers.Dense(units, use_bias=False)(x)))
    return x


def _convolutional(x: keras.KerasTensor, step: int) -> keras.KerasTensor:
    for filters, kernel, stride in ((16, 16 // step, 4 // step), (32, 6, 3), (32, 5, 3), (32, 3, 2)):
        x = layers.ReLU()(_normalised(layers.Conv1D(filters, kernel, strides=stride, use_bias=False)(x)))
    return x


def _recurrent(x: keras.KerasTensor, step: int) -> keras.KerasTensor:
    return layers.LSTM(24, return_sequences=True)(_convolutional(x, step))


_FAMILIES = {"ann": _dense, "cnn": _convolutional, "cnn-lstm": _recurrent}


def body(family: str, preprocessing: Preprocessing, classes: int, scaler: keras.Layer | None) -> keras.Model:
    """From aligned channels of any length to class probabilities."""
    channels = keras.Input((None, len(part_lengths(preprocessing))), name="channels")
    features = _FAMILIES[family](scaler(channels) if scaler else channels, _samples_per_step(preprocessing))
    pooled = layers.GlobalAveragePooling1D()(features)
    return keras.Model(channels, layers.Dense(classes, activation="softmax", name="classes")(pooled), name="body")


def assemble(front: keras.Model, body: keras.Model) -> keras.Model:
    values = keras.Input(front.input_shape[1:], name="values")
    return keras.Model(values, body(front(values)))
