"""Standardisation that travels inside a model."""

import keras
import numpy as np


def scaler(training_inputs: np.ndarray) -> keras.Layer:
    """Standardises the last axis by the statistics of the training inputs."""
    rows = np.asarray(training_inputs).reshape(-1, training_inputs.shape[-1])
    mean, variance = rows.mean(axis=0, dtype=np.float64), rows.var(axis=0, dtype=np.float64)
    return keras.layers.Normalization(mean=mean.tolist(), variance=np.maximum(variance, 1e-12).tolist())
