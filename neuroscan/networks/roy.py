"""The networks of Roy (2024), on 50 s of a few electrodes. Kernels and strides follow from its parameter counts."""

import keras
from keras import KerasTensor, layers

from neuroscan.networks.hilbert import Hilbert


def _pair(x: KerasTensor, filters: int, kernel: int, first_stride: int, pool: tuple[int, int]) -> KerasTensor:
    for stride in (first_stride, 2):
        x = layers.Conv2D(filters, (1, kernel), (1, stride), "same", activation="relu", kernel_initializer="he_normal")(
            x
        )
    return layers.MaxPooling2D(pool)(x)


def build(name: str, shape: tuple[int, int], classes: int) -> keras.Model:
    """`name` is 2d-cnn; ht-cnn, which sets the Hilbert transform beside the first block's output; or ht-i-cnn,
    which puts it in that output's place.
    """
    window = keras.Input(shape)
    x = _pair(layers.Reshape((*shape, 1))(window), 64, 8, 1, (1, 2))
    if name != "2d-cnn":
        shifted = Hilbert(axis=2)(x)
        x = layers.Concatenate(axis=2)([x, shifted]) if name == "ht-cnn" else shifted
    x = _pair(x, 128, 8, 2 if name == "ht-cnn" else 1, (shape[0], 2))
    x = layers.GlobalAveragePooling2D()(_pair(x, 256, 16, 1, (1, 2)))
    x = layers.Dropout(0.5)(layers.Dense(256, activation="relu")(x))
    x = layers.Dropout(0.5)(layers.Dense(64, activation="relu")(layers.Dense(128, activation="relu")(x)))
    return keras.Model(window, layers.Dense(classes, activation="softmax")(x))
