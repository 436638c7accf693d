"""The three networks of Prasad (2025), on windows of (traces, samples). The paper leaves kernel and pool sizes open."""

import keras
from keras import KerasTensor, layers


def _convolutions(x: KerasTensor, blocks: tuple[tuple[int, float], ...]) -> KerasTensor:
    x = layers.Reshape((*x.shape[1:], 1))(x)
    for filters, dropout in blocks:
        # Pooling first leaves an eighth of the values to normalise, which is most of a CPU's work here.
        x = layers.MaxPooling2D((2, 4))(layers.Conv2D(filters, 3, padding="same")(x))
        x = layers.Dropout(dropout)(layers.BatchNormalization(momentum=0.9)(layers.ReLU()(x)))
    return x


def _recurrent(x: KerasTensor, blocks: tuple[tuple[int, float], ...]) -> KerasTensor:
    for number, (units, dropout) in enumerate(blocks, 1):
        x = layers.Dropout(dropout)(layers.Bidirectional(layers.LSTM(units, return_sequences=number < len(blocks)))(x))
    return x


def build(name: str, shape: tuple[int, int]) -> keras.Model:
    """`name` is cnn, bi-lstm or hybrid."""
    window = keras.Input(shape)
    if name == "cnn":
        x = layers.Flatten()(_convolutions(window, ((32, 0.3), (64, 0.3), (128, 0.4))))
    elif name == "bi-lstm":
        x = _recurrent(layers.Permute((2, 1))(window), ((64, 0.3), (32, 0.3), (16, 0.4)))
    else:
        x = layers.Permute((2, 1, 3))(_convolutions(window, ((32, 0.3), (64, 0.3))))
        x = _recurrent(layers.Reshape((x.shape[1], x.shape[2] * x.shape[3]))(x), ((64, 0.3), (32, 0.4)))
    # Plain ReLUs behind the flattened maps die in Adam's first updates.
    x = layers.Dropout(0.5)(layers.Dense(128 if name == "cnn" else 64, activation="leaky_relu")(x))
    return keras.Model(window, layers.Dense(1, activation="sigmoid")(x))
