"""Bounds on how fast a sequential network's logits can change with its standardised input, in the 2-norm."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from neuroscan.training.fitting import keras, tf

_NON_EXPANDING_LAYERS = (keras.layers.Flatten, keras.layers.Dropout, keras.layers.MaxPooling1D)


def _largest_singular_value(matrix: np.ndarray) -> float:
    tall = matrix.astype(float) if matrix.shape[0] >= matrix.shape[1] else matrix.T.astype(float)
    return float(np.sqrt(np.linalg.eigvalsh(tall.T @ tall)[-1]))


def convolution_norm(kernel: np.ndarray, length: int) -> float:
    """The operator norm of a circular convolution over `length` steps (Sedghi et al. 2019).

    An unpadded convolution is some rows of that operator, so this bounds it from above.
    """
    return float(np.linalg.svd(np.fft.rfft(kernel.astype(float), length, axis=0), compute_uv=False).max())


def _layers_after_scaler(model: keras.Model) -> Sequence[keras.Layer]:
    scaler = next(i for i, layer in enumerate(model.layers) if isinstance(layer, keras.layers.Normalization))
    return model.layers[scaler + 1 :]


def layer_bounds(model: keras.Model, *, reshaped: bool = False) -> list[float]:
    """One factor for each layer with weights; their product is an upper bound.

    With `reshaped`, a convolution counts by the norm of its kernel as a matrix, which is no bound at all.
    """
    bounds = []
    for layer in _layers_after_scaler(model):
        if isinstance(layer, keras.layers.Conv1D) and not reshaped:
            bounds.append(convolution_norm(layer.kernel.numpy(), layer.input.shape[1]))
        elif isinstance(layer, keras.layers.Conv1D | keras.layers.Dense):
            bounds.append(_largest_singular_value(layer.kernel.numpy().reshape(-1, layer.kernel.shape[-1])))
        elif not isinstance(layer, _NON_EXPANDING_LAYERS):
            raise TypeError(f"no bound is known for {type(layer).__name__}")
    return bounds


def lower_bound(model: keras.Model, inputs: np.ndarray) -> float:
    """The largest slope that the logits have at any of these inputs."""
    *hidden, last = body = _layers_after_scaler(model)
    x: Any = inputs
    for layer in model.layers[: -len(body)]:
        x = layer(x)
    with tf.GradientTape(persistent=True) as tape:
        start = x
        tape.watch(start)
        for layer in hidden:
            x = layer(x)
        logits = tf.unstack(tf.matmul(x, last.kernel), axis=1)
    jacobians = np.stack([tape.gradient(logit, start).numpy().reshape(len(inputs), -1) for logit in logits], axis=1)
    return max(map(_largest_singular_value, jacobians))
