"""The three networks of Prasad (2025), on windows of (traces, samples). The paper leaves kernel and pool sizes open."""

import keras
from keras import KerasTensor, layers

# The Bi-LSTM reads the window at a quarter of its rate, several samples of each trace at a step.
_LSTM_DECIMATION = 4
_SAMPLES_PER_STEP = 8


def _pooled(x: KerasTensor, pool: tuple[int, int], dropout: float) -> KerasTensor:
    # Pooling first leaves fewer values to normalise, which is most of a CPU's work here.
    x = layers.ReLU()(layers.MaxPooling2D(pool)(x))
    return layers.Dropout(dropout)(layers.BatchNormalization(momentum=0.9)(x))


def _convolutions(window: KerasTensor, later_blocks: tuple[tuple[int, float], ...]) -> KerasTensor:
    x = layers.Reshape((*window.shape[1:], 1))(window)
    x = _pooled(layers.Conv2D(32, (1, 32), (1, 16), "same")(x), (2, 4), 0.3)
    for filters, dropout in later_blocks:
        x = _pooled(layers.Conv2D(filters, 3, padding="same")(x), (2, 2), dropout)
    return x


def _recurrent(x: KerasTensor, blocks: tuple[tuple[int, float], ...]) -> KerasTensor:
    for number, (units, dropout) in enumerate(blocks, 1):
        x = layers.Dropout(dropout)(layers.Bidirectional(layers.LSTM(units, return_sequences=number < len(blocks)))(x))
    return x


def _short_sequence(window: KerasTensor) -> KerasTensor:
    """32 steps in place of 1024, over which an LSTM's gradient fades before it learns anything."""
    x = layers.AveragePooling1D(_LSTM_DECIMATION)(layers.Permute((2, 1))(window))
    return layers.Reshape((x.shape[1] // _SAMPLES_PER_STEP, _SAMPLES_PER_STEP * x.shape[2]))(x)


def build(name: str, shape: tuple[int, int], input_name: str | None = None) -> keras.Model:
    """`name` is cnn, bi-lstm or hybrid."""
    window = keras.Input(shape, name=input_name)
    if name == "cnn":
        x = layers.Flatten()(_convolutions(window, ((64, 0.3), (128, 0.4))))
    elif name == "bi-lstm":
        x = _recurrent(_short_sequence(window), ((64, 0.3), (32, 0.3), (16, 0.4)))
    else:
        x = layers.Permute((2, 1, 3))(_convolutions(window, ((64, 0.3),)))
        x = _recurrent(layers.Reshape((x.shape[1], x.shape[2] * x.shape[3]))(x), ((64, 0.3), (32, 0.4)))
    # Plain ReLUs behind the flattened maps die in Adam's first updates.
    x = layers.Dropout(0.5)(layers.Dense(128 if name == "cnn" else 64, activation="leaky_relu")(x))
    return keras.Model(window, layers.Dense(1, activation="sigmoid")(x))
