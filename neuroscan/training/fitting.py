"""The training loops. Importing this imports TensorFlow."""

import random
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import neuroscan.networks  # noqa: F401  (configures TensorFlow before it loads)
from neuroscan.errors import InvalidOutputError
from neuroscan.files import replacing

# isort: split
import keras
import tensorflow as tf

Examples = tuple[Any, Any]
Loss = Callable[[Any, Any], Any]

# Training many networks in one process traces many functions, which TensorFlow takes for a mistake.
tf.get_logger().setLevel("ERROR")


def start_run(seed: int) -> None:
    """Forgets earlier networks, and seeds every source of randomness."""
    keras.backend.clear_session()
    keras.utils.set_random_seed(seed)


def _update_step(model: keras.Model, optimizer: keras.Optimizer, loss: Loss) -> Callable[[Any, Any], tf.Tensor]:
    """One update, without the overhead of `Model.fit` that dwarfs a small network's work."""
    optimizer.build(model.trainable_variables)

    @tf.function(reduce_retracing=True)
    def loss_and_gradients(inputs: Any, targets: Any) -> tuple[tf.Tensor, list[tf.Tensor]]:
        with tf.GradientTape() as tape:
            value = tf.reduce_mean(loss(targets, model(inputs, training=True))) + sum(model.losses)
        return value, tape.gradient(value, model.trainable_variables)

    # The optimizer is slow to trace. On its own it is traced once, and not for each new shape of batch.
    @tf.function(autograph=False)
    def descend(gradients: list[tf.Tensor]) -> None:
        optimizer.apply(gradients)

    def update(inputs: Any, targets: Any) -> tf.Tensor:
        value, gradients = loss_and_gradients(inputs, targets)
        descend(gradients)
        return value

    return update


def _require_finite(model: keras.Model) -> None:
    if not all(np.isfinite(weights).all() for weights in model.get_weights()):
        raise InvalidOutputError("training diverged and no model was kept; check the data, or try another --seed")


def fit_batches(model: keras.Model, batches: Iterable[Examples], optimizer: keras.Optimizer, loss: Loss) -> list[float]:
    """One update for each batch. Returns each one's loss."""
    update = _update_step(model, optimizer, loss)
    losses = [float(update(inputs, targets)) for inputs, targets in batches]
    _require_finite(model)
    return losses


@dataclass(frozen=True)
class Protocol:
    """`patience` epochs without a better validation loss end the run; `halve_after` such epochs halve the rate.

    With a `checkpoint` file, a stopped run goes on from its last epoch. `watch` is given the answers for the
    validation part after each epoch. With `keep_last`, the validation part has no say in the weights.
    """

    epochs: int
    batch_size: int
    patience: int | None = None
    halve_after: int | None = None
    loss: Loss = keras.losses.sparse_categorical_crossentropy
    augment: Callable[[np.random.Generator, np.ndarray], np.ndarray] | None = None
    checkpoint: Path | None = None
    watch: Callable[[np.ndarray], None] | None = None
    keep_last: bool = False


class Epoch(NamedTuple):
    """The mean losses of one pass over the training part, and its wall-clock time."""

    loss: float
    validation_loss: float
    seconds: float


@dataclass
class _RunState:
    epochs: list[Epoch]
    best_weights: list[np.ndarray]

    @property
    def epochs_since_best(self) -> int:
        return len(self.epochs) - 1 - int(np.argmin([one.validation_loss for one in self.epochs])) if self.epochs else 0


def _save_checkpoint(file: Path, state: _RunState, variables: Sequence[Any]) -> None:
    with replacing(file) as draft:
        np.savez(draft, np.array(state.epochs), *(variable.numpy() for variable in variables), *state.best_weights)


def _resume_from_checkpoint(file: Path, variables: Sequence[Any]) -> _RunState:
    with np.load(file) as saved:
        epochs, *arrays = (saved[f"arr_{i}"] for i in range(len(saved.files)))
    for variable, value in zip(variables, arrays, strict=False):
        variable.assign(value)
    return _RunState([Epoch(*row) for row in epochs.tolist()], arrays[len(variables) :])


def fit_epochs(
    model: keras.Model, train: Examples, validation: Examples, optimizer: keras.Optimizer, protocol: Protocol
) -> list[Epoch]:
    """Leaves the model with the weights of its best epoch. Returns every epoch, those before a stop too."""
    update, seed = _update_step(model, optimizer, protocol.loss), random.getrandbits(32)
    answer = tf.function(lambda inputs, training: model(inputs, training=training), reduce_retracing=True)
    variables, file = [*model.variables, *optimizer.variables], protocol.checkpoint
    state = _resume_from_checkpoint(file, variables) if file and file.exists() else _RunState([], model.get_weights())
    while len(state.epochs) < protocol.epochs and state.epochs_since_best != protocol.patience:
        rng = np.random.default_rng([seed, len(state.epochs)])
        losses, began = [], time.perf_counter()
        for batch in np.array_split(rng.permutation(len(train[1])), -(-len(train[1]) // protocol.batch_size)):
            inputs = np.asarray(train[0][batch])
            losses.append(update(protocol.augment(rng, inputs) if protocol.augment else inputs, train[1][batch]))
        answers = predict(answer, validation[0], protocol.batch_size)
        if protocol.watch:
            protocol.watch(answers)
        validation_loss = np.mean(protocol.loss(validation[1], answers))
        seconds = time.perf_counter() - began
        state.epochs.append(Epoch(float(np.mean(losses)), float(np.nan_to_num(validation_loss, nan=1e9)), seconds))
        if not state.epochs_since_best:
            state.best_weights = model.get_weights()
        elif protocol.halve_after and state.epochs_since_best % protocol.halve_after == 0:
            optimizer.learning_rate.assign(optimizer.learning_rate / 2)
        if file:
            _save_checkpoint(file, state, variables)
    if not protocol.keep_last:
        model.set_weights(state.best_weights)
    _require_finite(model)
    return state.epochs


def predict(model: keras.Model, inputs: np.ndarray, batch_size: int = 256) -> np.ndarray:
    """The model's answers, batch by batch."""
    starts = range(0, len(inputs), batch_size)
    return np.concatenate([model(np.asarray(inputs[i : i + batch_size]), training=False).numpy() for i in starts])
