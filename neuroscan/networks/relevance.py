"""Where in a segment a classifier finds each class: Grad-CAM (Selvaraju et al. 2017)."""

from collections.abc import Callable
from typing import Any

import keras
import tensorflow as tf


def grad_cam(network: keras.Model) -> Callable[[Any], Any] | None:
    """A function from the network's input to (segments, classes, steps), along the last layer that has a time axis.

    None if no layer with weights keeps time. A value above zero speaks for the class.
    """
    front = None
    if isinstance(network.layers[-1], keras.Model):
        front, network = network.layers[-2:]
    layers = network.layers
    timed = [i for i, layer in enumerate(layers) if len(layer.output.shape) == 3]
    learned = [i for i, layer in enumerate(layers) if layer.trainable_weights]
    if not timed or timed[-1] < learned[0] or not isinstance(layers[-1], keras.layers.Dense):
        return None
    probe = keras.Model(network.inputs[0], [layers[timed[-1]].output, layers[-1].input])

    def relevance(inputs: Any) -> Any:
        with tf.GradientTape(persistent=True) as tape:
            maps, last_input = probe(inputs if front is None else front(inputs), training=False)
            # Logits, because the gradient of a saturated softmax is zero.
            logits = tf.matmul(last_input, layers[-1].kernel)
            margins = tf.unstack(logits - tf.reduce_mean(logits, axis=1, keepdims=True), axis=1)
        weights = tf.stack([tf.reduce_mean(tape.gradient(margin, maps), axis=1) for margin in margins], axis=1)
        return tf.matmul(weights, maps, transpose_b=True)

    return relevance
