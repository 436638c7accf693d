"""Loads and runs a model in Keras. TensorFlow is imported on first use."""

from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from neuroscan.errors import ModelUnavailableError

Shape = tuple[int | None, ...]
"""None stands for any size. The first axis is the batch."""

when_keras_is_imported: list[Callable[[], None]] = []
"""Each is called once, when the first model has to run in Keras."""


@cache
def _keras() -> Any:
    from neuroscan.networks import hilbert  # noqa: F401  (configures TensorFlow, and registers the one custom layer)

    # isort: split
    import keras
    import tensorflow as tf

    tf.get_logger().setLevel("ERROR")
    for callback in when_keras_is_imported:
        callback()
    return keras


def load_network(file: Path, name: str) -> Any:
    keras = _keras()
    try:
        return keras.saving.load_model(file, compile=False, safe_mode=True)
    except Exception as error:
        raise ModelUnavailableError(f"{name} is damaged (Keras cannot load it safely)") from error


class KerasGraph:
    """The network's answers, or those of another `function` of the network's inputs."""

    def __init__(self, network: Any, function: Callable[..., Any] | None = None) -> None:
        self.inputs: dict[str, Shape] = {tensor.name: (None, *tensor.shape[1:]) for tensor in network.inputs}
        self._function = function or (
            lambda *inputs: network(list(inputs) if len(inputs) > 1 else inputs[0], training=False)
        )
        self._run = self.traced(batch=None)

    def traced(self, batch: int | None) -> Any:
        """As a TensorFlow function for batches of that size, or of any."""
        import tensorflow as tf

        signature = [tf.TensorSpec((batch, *shape[1:])) for shape in self.inputs.values()]
        return tf.function(self._function, input_signature=signature, autograph=False)

    def __call__(self, inputs: Sequence[np.ndarray]) -> list[np.ndarray]:
        result = self._run(*inputs)
        return [tensor.numpy() for tensor in (result if isinstance(result, list | tuple) else [result])]


def relevance_graph(network: Any) -> KerasGraph | None:
    """Grad-CAM for a classifier of segments, if it has a layer that keeps time."""
    from neuroscan.networks.relevance import grad_cam

    function = grad_cam(network)
    return KerasGraph(network, function) if function else None
