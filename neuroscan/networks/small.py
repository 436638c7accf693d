"""The CNN of Small (2025), on a segment's magnitude spectrum."""

import keras
from keras import layers


def build(length: int, scaler: keras.Layer) -> keras.Model:
    """`scaler` has one mean and variance for all frequencies, so that the filtered-out ones stay small."""
    decay = keras.regularizers.L2(1e-4)
    return keras.Sequential(
        [
            keras.Input((length,)),
            layers.Reshape((length, 1)),
            scaler,
            layers.Conv1D(32, 7, activation="relu", kernel_regularizer=decay),
            layers.MaxPooling1D(2),
            layers.Conv1D(64, 5, activation="relu", kernel_regularizer=decay),
            layers.MaxPooling1D(2),
            layers.Conv1D(128, 3, activation="relu", kernel_regularizer=decay),
            layers.Flatten(),
            layers.Dense(128, activation="relu", kernel_regularizer=decay),
            layers.Dropout(0.5),
            layers.Dense(64, activation="relu", kernel_regularizer=decay),
            layers.Dense(2, activation="softmax"),
        ]
    )
