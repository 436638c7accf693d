"""The training loops. Importing this imports TensorFlow."""

import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

import neuroscan.networks  # noqa: F401  (configures TensorFlow before it loads)

# isort: split
import keras
import tensorflow as tf

Examples = tuple[Any, Any]
Loss = Callable[[Any, Any], Any]

# Training many networks in one process traces many functions, which TensorFlow takes for a mistake.
tf.get_logger().setLevel("ERROR")


def start_run(seed: int) -> None:
    keras.backend.clear_session()
    keras.utils.set_random_seed(seed)


def _updater(model: keras.Model, optimizer: keras.Optimizer, loss: Loss) -> Callable[[Any, Any], tf.Tensor]:
    """One update, without the overhead of `Model.fit` that dwarfs a small network's work."""
    optimizer.build(model.trainable_variables)

    @tf.function(reduce_retracing=True)
    def update(inputs: Any, targets: Any) -> tf.Tensor:
        with tf.GradientTape() as tape:
            value = tf.reduce_mean(loss(targets, model(inputs, training=True))) + sum(model.losses)
        optimizer.apply(tape.gradient(value, model.trainable_variables))
        return value

    return update


def fit_batches(model: keras.Model, batches: Iterable[Examples], optimizer: keras.Optimizer, loss: Loss) -> list[float]:
    """One update for each batch. Returns each one's loss."""
    update = _updater(model, optimizer, loss)
    return [float(update(inputs, targets)) for inputs, targets in batches]


@dataclass(frozen=True)
class Protocol:
    """`patience` epochs without a better validation loss end the run; `halve_after` such epochs halve the rate."""

    epochs: int
    batch_size: int
    patience: int | None = None
    halve_after: int | None = None
    loss: Loss = keras.losses.sparse_categorical_crossentropy
    augment: Callable[[np.ndarray], np.ndarray] | None = None


def fit_epochs(
    model: keras.Model, train: Examples, validation: Examples, optimizer: keras.Optimizer, protocol: Protocol
) -> list[float]:
    """Leaves the model with the weights of its best epoch. Returns each epoch's mean training loss."""
    update = _updater(model, optimizer, protocol.loss)
    answer = tf.function(lambda inputs, training: model(inputs, training=training), reduce_retracing=True)
    rng = np.random.default_rng(random.getrandbits(32))
    best_loss, best_weights, stale, history = np.inf, model.get_weights(), 0, []
    for _ in range(protocol.epochs):
        batches = np.array_split(rng.permutation(len(train[1])), -(-len(train[1]) // protocol.batch_size))
        augment = protocol.augment or np.asarray
        history.append(float(np.mean([update(augment(train[0][batch]), train[1][batch]) for batch in batches])))
        loss = np.mean(protocol.loss(validation[1], predict(answer, validation[0], protocol.batch_size)))
        stale += 1
        if loss < best_loss:
            best_loss, best_weights, stale = loss, model.get_weights(), 0
        if stale == protocol.patience:
            break
        if protocol.halve_after and stale and stale % protocol.halve_after == 0:
            optimizer.learning_rate.assign(optimizer.learning_rate / 2)
    model.set_weights(best_weights)
    return history


def predict(model: keras.Model, inputs: np.ndarray, batch_size: int = 256) -> np.ndarray:
    starts = range(0, len(inputs), batch_size)
    return np.concatenate([model(inputs[i : i + batch_size], training=False).numpy() for i in starts])
