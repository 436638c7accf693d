"""The networks of Soussi and Abidi (2025), section 3.1, at their published sizes.

A two-class softmax stands for the single sigmoid of the binary tasks; the paper allows either.
"""

import keras
from keras import layers


def build(family: str, length: int, classes: int, scaler: keras.Layer | None) -> keras.Model:
    model = keras.Sequential([keras.Input((length,)), *([scaler] if scaler else [])])
    if family == "ann":
        for units in (512, 256, 128):
            model.add(layers.Dense(units, activation="relu"))
    else:
        model.add(layers.Reshape((length, 1)))
        for filters in (64, 128):
            model.add(layers.Conv1D(filters, 3, activation="relu", kernel_regularizer=keras.regularizers.L2(1e-4)))
            model.add(layers.MaxPooling1D(2))
        if family == "cnn":
            model.add(layers.Flatten())
            model.add(layers.Dense(128, activation="relu"))
        else:
            # The paper's plain ReLU overflows over 1022 steps within Adam's first dozen updates, so it is capped at 6.
            model.add(layers.LSTM(64, activation="relu6"))
        model.add(layers.Dropout(0.5))
    model.add(layers.Dense(classes, activation="softmax"))
    return model
