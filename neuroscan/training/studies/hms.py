"""Roy (2024): CNNs with and without a Hilbert layer, on six patterns of ICU EEG."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from neuroscan.analysis.patterns.inputs import ROY_RATE_HZ, ROY_WINDOW_S
from neuroscan.catalog.cards import Metrics, PatternCard
from neuroscan.catalog.figures import percent
from neuroscan.catalog.studies import Curves, Matrix, ResultTable, StudyResults
from neuroscan.labels import Pattern
from neuroscan.training import metrics
from neuroscan.training.checkpoints import checkpoint_folder, checkpoint_name, run_jobs
from neuroscan.training.datasets import hms_data
from neuroscan.training.recipes import recipe_key
from neuroscan.training.studies.setup import Resources, Setup

ELECTRODES = ("Fp1", "T7", "P4")
EPOCHS = 300
PATIENCE_EPOCHS = 50
CROSS_ENTROPY = "cross-entropy"
KL_DIVERGENCE = "kl"
# Each network and loss that the paper trains, with the accuracy that it gives.
RUNS = {
    ("2d-cnn", CROSS_ENTROPY): "90.56%",
    ("2d-cnn", KL_DIVERGENCE): "–",
    ("ht-cnn", CROSS_ENTROPY): "92.86%",
    ("ht-cnn", KL_DIVERGENCE): "–",
    ("ht-i-cnn", CROSS_ENTROPY): "83.98%",
}
# With fewer patients than this, a run only shows that the path works.
MIN_PATIENTS = 100
_TRIAL_ROWS_A_RECORDING = 3
_TRIAL_EPOCHS = 40
_MOST_WINDOWS_FOR_DISSIMILARITY = 256


@dataclass(frozen=True)
class TrainingRun:
    """One network with one loss. A `trial` has too few patients to measure anything."""

    setup: Setup
    recipe: str
    network: str
    loss: str
    electrodes: tuple[str, ...]
    trial: bool


@dataclass(frozen=True)
class Outcome:
    """`fit` is the loss on the training part before and after training, and for the best constant answer."""

    metrics: Metrics
    kl_divergence: float
    fit: tuple[float, float, float]
    losses: list[float]
    dissimilarity: list[Matrix]


def dissimilarities(model: Any, inputs: np.ndarray, classes: np.ndarray) -> list[Matrix]:
    """For each layer with weights, one minus the correlation between the classes' mean activations."""
    from neuroscan.training.fitting import keras

    layers = [layer for layer in model.layers if layer.trainable_weights]
    pooled = [
        keras.layers.GlobalAveragePooling2D()(layer.output) if len(layer.output.shape) == 4 else layer.output
        for layer in layers
    ]
    probe = keras.Model(model.input, pooled)
    activations = zip(*(probe(np.asarray(inputs[i : i + 8])) for i in range(0, len(inputs), 8)), strict=True)
    present = np.unique(classes)
    matrices = []
    for number, (layer, batches) in enumerate(zip(layers, activations, strict=True), 1):
        means = np.array([np.concatenate(batches)[classes == own].mean(axis=0) for own in present])
        values = np.nan_to_num(1 - np.atleast_2d(np.corrcoef(means))).round(4).tolist()
        matrices.append(
            Matrix(
                f"layer {number} ({type(layer).__name__})",
                [list(Pattern)[own].wording for own in present],
                values,
            )
        )
    return matrices


def _fit(job: TrainingRun, parts: list[tuple[np.ndarray, np.ndarray]]) -> Outcome:
    from neuroscan.networks import roy
    from neuroscan.training.fitting import Protocol, fit_epochs, keras, predict, start_run

    setup, test = job.setup, parts[2]
    train, validation = (
        (x, votes if job.loss == KL_DIVERGENCE else np.eye(len(Pattern), dtype=np.float32)[votes.argmax(axis=1)])
        for x, votes in parts[:2]
    )
    start_run(setup.seed)
    model = roy.build(job.network, train[0].shape[1:], len(Pattern))
    spread = np.linspace(0, len(train[1]) - 1, min(len(train[1]), _MOST_WINDOWS_FOR_DISSIMILARITY)).astype(int)
    sample, targets = train[0][spread], train[1][spread]
    before = metrics.divergence(targets, predict(model, sample, 8))
    rate, batch = (2e-4, 3) if job.trial else (1e-5, 64)
    loss = keras.losses.kl_divergence if job.loss == KL_DIVERGENCE else keras.losses.categorical_crossentropy
    resumable = checkpoint_folder() / f"{checkpoint_name(job)}.npz"
    protocol = Protocol(
        setup.epochs or (_TRIAL_EPOCHS if job.trial else EPOCHS),
        batch,
        PATIENCE_EPOCHS,
        loss=loss,
        checkpoint=resumable,
    )
    # A trial's one validation patient cannot choose an epoch, so it keeps the one that fits best.
    epochs = fit_epochs(model, train, train if job.trial else validation, keras.optimizers.Adam(rate), protocol)
    fit = (
        before,
        metrics.divergence(targets, predict(model, sample, 8)),
        metrics.divergence(targets, targets.mean(axis=0, keepdims=True)),
    )
    answers = predict(model, test[0], 8)
    measured = metrics.measure(test[1].argmax(axis=1), answers)
    setup.keep(
        model,
        f"{job.network}-{job.loss}",
        lambda sha256: PatternCard(
            title=f"ICU patterns: {job.network}, {job.loss}",
            sha256=sha256,
            input_length=ROY_WINDOW_S * ROY_RATE_HZ,
            rate_hz=ROY_RATE_HZ,
            training_data=hms_data.CREDIT,
            split="split by patient, on too few patients to be of any use" if job.trial else "split by patient",
            seed=setup.seed,
            recipe=f"{len(epochs)} epochs of Adam at {rate:g}, uncalibrated",
            parameters=model.count_params(),
            train_seconds=round(sum(epoch.seconds for epoch in epochs), 1),
            electrodes=job.electrodes,
            validation_loss=metrics.divergence(parts[1][1], predict(model, validation[0], 8)),
            metrics=measured,
        ),
    )
    shown = (
        (sample, targets)
        if job.trial
        else (part[:: len(test[1]) // _MOST_WINDOWS_FOR_DISSIMILARITY + 1] for part in test)
    )
    inputs, votes = shown
    return Outcome(
        measured,
        metrics.divergence(test[1], answers),
        fit,
        [epoch.loss for epoch in epochs],
        dissimilarities(model, inputs, votes.argmax(axis=1)),
    )


def _train(job: TrainingRun) -> Outcome:
    rows = hms_data.read_rows(job.setup.data)
    if job.trial:
        rows = rows.groupby("eeg_id").head(_TRIAL_ROWS_A_RECORDING)
    checkpoint_folder().mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=checkpoint_folder(), ignore_cleanup_errors=True) as folder:
        parts = hms_data.split_by_patient(rows, job.setup.seed)
        return _fit(
            job,
            [
                hms_data.examples(job.setup.data, part, job.electrodes, Path(folder) / f"{n}.npy")
                for n, part in enumerate(parts)
            ],
        )


def _row(job: TrainingRun, one: Outcome) -> dict[str, str]:
    found = one.metrics
    shares = {
        "Accuracy": found.accuracy,
        "Precision": found.precision,
        "Recall": found.sensitivity,
        "F1": found.f1,
    }
    others = {"AUROC": found.auroc, "Kappa": found.kappa, "KL divergence": one.kl_divergence}
    return (
        {"Model": job.network, "Loss": job.loss}
        | {name: percent(share) for name, share in shares.items()}
        | {name: "–" if value is None else f"{value:.3f}" for name, value in others.items()}
        | {"Paper's accuracy": RUNS[job.network, job.loss]}
    )


def _curves(named: dict[str, Outcome]) -> list[Curves]:
    losses = {name: [(float(n), round(loss, 4)) for n, loss in enumerate(one.losses, 1)] for name, one in named.items()}
    curves = [Curves("Training loss", "Epoch", "Loss", losses)]
    rocs = {name: one.metrics.roc for name, one in named.items()}
    if any(rocs.values()):
        curves.append(Curves("ROC", "False positive rate", "True positive rate", rocs))
    return curves


def _matrices(named: dict[str, Outcome]) -> list[Matrix]:
    classes = [pattern.wording for pattern in Pattern]
    matrices = [
        Matrix(f"Confusion of {name}", classes, [list(row) for row in one.metrics.confusion])
        for name, one in named.items()
    ]
    for name, one in named.items():
        if CROSS_ENTROPY in name:
            matrices += [replace(own, caption=f"Dissimilarity in {name}, {own.caption}") for own in one.dissimilarity]
    return matrices


def run(setup: Setup, resources: Resources) -> StudyResults:
    """Trains each of `RUNS` on the HMS data set, split by patient."""
    rows = hms_data.read_rows(setup.data)
    train = hms_data.split_by_patient(rows, setup.seed)[0]
    electrodes = hms_data.select_electrodes(setup.data, train) if setup.select_channels else ELECTRODES
    patients = rows.patient_id.nunique()
    trial = patients < MIN_PATIENTS
    recipe = recipe_key(
        setup.data, __name__, hms_data.__name__, "neuroscan.networks.roy", "neuroscan.analysis.patterns.inputs"
    )
    jobs = [TrainingRun(setup, recipe, network, loss, electrodes, trial) for network, loss in RUNS]
    found = run_jobs(_train, jobs, Outcome, resources.workers, resources.progress)
    named = {f"{job.network}, {job.loss}": one for job, one in found.items()}
    columns = ("Before training", "After", "Best constant answer")
    fits = [
        {"Model": name} | {column: f"{loss:.2f}" for column, loss in zip(columns, one.fit, strict=True)}
        for name, one in named.items()
    ]
    test_caption = "Test patients"
    findings = [
        f"{sum(one.fit[1] < one.fit[2] for one in found.values())} of {len(found)} networks fit their "
        "training part better than any constant answer.",
        f"Electrodes: {', '.join(electrodes)}.",
    ]
    deviations = [
        "The split is by patient, and made once. The paper splits overlapping rows at random, ten times; "
        "under such a split, looking up the recording's id scores 89.9% on the full table.",
        "The paper gives no layer table for HT-i-CNN; "
        "here the Hilbert transform takes the place of the first block's output.",
    ]
    if trial:
        test_caption += " (too few to mean anything)"
        findings.append(f"With {patients} patients this shows that the path runs and learns. It measures no accuracy.")
        deviations.append(
            f"A trial run: {_TRIAL_ROWS_A_RECORDING} windows a recording, {setup.epochs or _TRIAL_EPOCHS} epochs, "
            "batches of 3 at a rate of 2e-4 (paper: 250 to 500 epochs, 64, 1e-5), "
            "and dissimilarities on the training part."
        )
    return StudyResults(
        name=setup.name,
        paper="Roy 2024, a CNN with a Hilbert layer for ICU patterns",
        command=setup.command,
        tables=[
            ResultTable("Loss on the training part", fits),
            ResultTable(test_caption, [_row(job, one) for job, one in found.items()]),
        ],
        findings=findings,
        deviations=deviations,
        curves=_curves(named),
        matrices=_matrices(named),
    )
