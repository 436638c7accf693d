"""Trains one cell of the grid, at compact size or at the paper's."""

import time
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neuroscan.catalog.cards import SegmentCard
from neuroscan.catalog.grid import Architecture
from neuroscan.dsp.transforms import SEGMENT_RATE_HZ, transform
from neuroscan.dsp.types import Floats
from neuroscan.networks import compact, soussi_abidi
from neuroscan.networks.scaling import scaler
from neuroscan.training import metrics
from neuroscan.training.datasets import bonn
from neuroscan.training.fitting import Protocol, fit_batches, fit_epochs, keras, predict, start_run
from neuroscan.training.saving import save_model
from neuroscan.training.segments.cell_job import CellJob, Size

CROP_SAMPLES = 900
BATCH_SIZE = 40
GAIN_LOG_SPREAD = 0.1

Part = tuple[Floats, np.ndarray]


def _crop_batches(job: CellJob, train: Part) -> Iterator[Part]:
    """Random crops with a random polarity and a little gain."""
    rng = np.random.default_rng(job.seed)
    crops = sliding_window_view(train[0], CROP_SAMPLES, axis=-1)
    for _ in range(job.steps):
        chosen = rng.integers(len(crops), size=BATCH_SIZE)
        batch = crops[chosen, rng.integers(crops.shape[1], size=BATCH_SIZE)]
        batch *= rng.choice([-1, 1], (BATCH_SIZE, 1)) * np.exp(rng.normal(0, GAIN_LOG_SPREAD, (BATCH_SIZE, 1)))
        yield transform(batch, job.cell.preprocessing), train[1][chosen]


def _fit_compact(job: CellJob, train: Part, validation: Part) -> tuple[keras.Model, float]:
    cell = job.cell
    front = compact.front(cell.preprocessing)
    scaling = scaler(predict(front, transform(train[0], cell.preprocessing))) if cell.options.standardises else None
    body = compact.body(cell.architecture, cell.preprocessing, len(cell.experiment.classes), scaling)
    on_crops = compact.assemble(compact.front(cell.preprocessing, CROP_SAMPLES), body)
    kind, rate = (keras.optimizers.Adam, 0.01) if cell.options.uses_adam else (keras.optimizers.SGD, 0.3)
    optimizer = kind(keras.optimizers.schedules.CosineDecay(rate, job.steps))
    fit_batches(on_crops, _crop_batches(job, train), optimizer, keras.losses.sparse_categorical_crossentropy)

    windows = sliding_window_view(validation[0], CROP_SAMPLES, axis=1)[:, :: CROP_SAMPLES // 4]
    answers = predict(on_crops, transform(windows.reshape(-1, CROP_SAMPLES), cell.preprocessing))
    selection_loss = metrics.log_loss(np.repeat(validation[1], windows.shape[1]), answers)
    model = compact.assemble(front, body)
    temperature = metrics.temperature(validation[1], predict(model, transform(validation[0], cell.preprocessing)))
    last = body.get_layer("classes")
    last.set_weights([weights / temperature for weights in last.get_weights()])
    return model, selection_loss


def _fit_paper(job: CellJob, train: Part, validation: Part) -> keras.Model:
    cell = job.cell
    classes = len(cell.experiment.classes)
    inputs = transform(train[0], cell.preprocessing)
    scaling = scaler(inputs) if cell.options.standardises else None
    model = soussi_abidi.build(cell.architecture, inputs.shape[1], classes, scaling)
    dense = cell.architecture is Architecture.ANN
    epochs = (100 if classes > 2 else 50) if dense else 30
    protocol = Protocol(epochs=min(epochs, job.steps), patience=10 if dense else 8, batch_size=32)
    optimizer = keras.optimizers.Adam() if cell.options.uses_adam else keras.optimizers.SGD()
    held_out = (transform(validation[0], cell.preprocessing), validation[1])
    fit_epochs(model, (inputs, train[1]), held_out, optimizer, protocol)
    return model


def train_cell(job: CellJob) -> None:
    cell, began = job.cell, time.perf_counter()
    train, validation, test = (bonn.load_bonn(job.data).of(cell.experiment, part) for part in bonn.PARTS)
    start_run(job.seed)
    selection_loss = None
    if job.size is Size.COMPACT:
        model, selection_loss = _fit_compact(job, train, validation)
    else:
        model = _fit_paper(job, train, validation)
    seconds = time.perf_counter() - began
    on_validation, on_test = (
        metrics.measure(classes, predict(model, transform(signals, cell.preprocessing), 32))
        for signals, classes in (validation, test)
    )
    save_model(
        model,
        job.path,
        lambda sha256: SegmentCard(
            title=f"{cell.architecture.upper()} on {cell.preprocessing} input, options {cell.options}",
            sha256=sha256,
            input_length=model.input_shape[1],
            rate_hz=SEGMENT_RATE_HZ,
            training_data=bonn.CREDIT,
            split=f"by segment: {len(train[1])} train, {len(validation[1])} validation, {len(test[1])} test",
            seed=job.seed,
            recipe=job.recipe,
            parameters=model.count_params(),
            train_seconds=round(seconds, 1),
            classes=cell.experiment.classes,
            cell=cell,
            experiment=cell.experiment,
            transform=cell.preprocessing,
            validation=on_validation,
            selection_loss=selection_loss,
            metrics=on_test,
        ),
    )
