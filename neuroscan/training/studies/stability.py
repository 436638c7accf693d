"""Small (2025): a CNN on the DFT, its Lipschitz constant, and the band that decides."""

import math
import time
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from imblearn.over_sampling import SMOTE

from neuroscan.catalog.cards import Metrics, SegmentCard
from neuroscan.catalog.figures import percent
from neuroscan.catalog.grid import Experiment
from neuroscan.catalog.studies import ResultTable, StudyResults
from neuroscan.dsp.transforms import SEGMENT_RATE_HZ, SEGMENT_SAMPLES, StudyTransform, transform
from neuroscan.dsp.types import Floats
from neuroscan.training import metrics
from neuroscan.training.checkpoints import run_jobs
from neuroscan.training.datasets import bonn
from neuroscan.training.recipes import recipe_key
from neuroscan.training.studies.setup import Resources, Setup

EPOCHS = 50
PATIENCE_EPOCHS = 5
# The Bonn sets that seizures are told from, and the number of the experiment that has the same classes.
TASKS = {"Z": 1, "O": 1, "N": 2, "F": 2, "ZO": 1, "NF": 2, "ZONF": 5}
_PUBLISHED_LIPSCHITZ = {"O": "24.72", "ZONF": "58.32"}
_BANDS_HZ = {f"{low:g}-{high:g} Hz": (low, high) for low, high in pairwise((0.5, 4, 8, 13, 18, 26, 50))}
_CLAIMED_BAND = "18-26 Hz"
_SNR_DB = (20, 10, 0)
_FREQUENCIES_HZ = np.fft.rfftfreq(SEGMENT_SAMPLES, 1 / SEGMENT_RATE_HZ)


@dataclass(frozen=True)
class TrainingRun:
    """Seizure (set S) against `others`."""

    setup: Setup
    recipe: str
    others: str


@dataclass(frozen=True)
class Outcome:
    metrics: Metrics
    layer_bounds: list[float]
    reshaped_product: float
    lower_bound: float
    accuracy_by_snr: list[float]
    drop_by_band: dict[str, float]


def _probe_noise_and_bands(
    model: Any, signals: Floats, is_seizure: np.ndarray, background: Floats, seed: int
) -> tuple[list[float], dict[str, float]]:
    """Accuracy under white noise, and the fall in the seizure logit when a band is made that of the other class."""
    from neuroscan.training.fitting import predict

    def log_odds(spectra: Floats) -> np.ndarray:
        return np.diff(np.log(predict(model, spectra, 32).clip(1e-30)))[:, 0]

    noise = np.random.default_rng(seed).standard_normal(signals.shape, np.float32) * signals.std(axis=1, keepdims=True)
    noisy = [transform(signals + noise * 10 ** (-snr / 20), StudyTransform.DFT) for snr in _SNR_DB]
    seizures = transform(signals[is_seizure == 1], StudyTransform.DFT)
    drops = {
        name: float(
            np.mean(
                log_odds(seizures)
                - log_odds(np.where((low <= _FREQUENCIES_HZ) & (high > _FREQUENCIES_HZ), background, seizures))
            )
        )
        for name, (low, high) in _BANDS_HZ.items()
    }
    return [float(((log_odds(spectra) > 0) == is_seizure).mean()) for spectra in noisy], drops


def _train(job: TrainingRun) -> Outcome:
    from neuroscan.networks import small
    from neuroscan.networks.scaling import scaler
    from neuroscan.training.fitting import Protocol, fit_epochs, keras, predict, start_run
    from neuroscan.training.studies import lipschitz

    setup, segments, began = job.setup, bonn.load_bonn(job.setup.data), time.perf_counter()
    masks = [np.isin(segments.sets, [*job.others, "S"]) & (segments.parts == part) for part in bonn.PARTS]
    train, validation, test = (
        (transform(segments.signals[m], StudyTransform.DFT), (segments.sets[m] == "S").astype(int)) for m in masks
    )
    start_run(setup.seed)
    model = small.build(train[0].shape[1], scaler(train[0][..., None]))
    balanced = SMOTE(random_state=setup.seed, k_neighbors=min(5, train[1].sum() - 1)).fit_resample(*train)
    epochs = fit_epochs(
        model, balanced, validation, keras.optimizers.Adam(), Protocol(setup.epochs or EPOCHS, 32, PATIENCE_EPOCHS)
    )
    seconds, measured = time.perf_counter() - began, metrics.measure(test[1], predict(model, test[0], 32))
    experiment = Experiment(TASKS[job.others])
    setup.keep(
        model,
        f"{job.others}-S",
        lambda sha256: SegmentCard(
            title=f"Stability study: sets {', '.join(job.others)} against S",
            sha256=sha256,
            input_length=train[0].shape[1],
            rate_hz=SEGMENT_RATE_HZ,
            training_data=bonn.CREDIT,
            split="by segment, as in split.csv",
            seed=setup.seed,
            recipe=f"{len(epochs)} epochs of Adam after SMOTE, uncalibrated",
            parameters=model.count_params(),
            train_seconds=round(seconds, 1),
            classes=experiment.classes,
            experiment=experiment,
            transform=StudyTransform.DFT,
            metrics=measured,
        ),
    )
    probes = _probe_noise_and_bands(
        model, segments.signals[masks[2]], test[1], train[0][train[1] == 0].mean(axis=0), setup.seed
    )
    reshaped = math.prod(lipschitz.layer_bounds(model, reshaped=True))
    return Outcome(measured, lipschitz.layer_bounds(model), reshaped, lipschitz.lower_bound(model, test[0]), *probes)


def _findings(found: dict[str, Outcome]) -> list[str]:
    reached = [name for name, one in found.items() if one.metrics.accuracy >= 0.97 and (one.metrics.auroc or 0) >= 0.99]
    uppers = [math.prod(one.layer_bounds) for one in found.values()]
    lowers = [one.lower_bound for one in found.values()]
    reshaped = [one.reshaped_product for one in found.values()]
    deciding = [max(one.drop_by_band, key=one.drop_by_band.__getitem__) for one in found.values()]
    commonest = max(sorted(set(deciding)), key=deciding.count)
    return [
        f"{len(reached)} of {len(found)} tasks reach the paper's 97% and AUC of 0.99.",
        f"The true upper bounds run from {min(uppers):.1f} to {max(uppers):.1f}, "
        f"and the slopes measured from {min(lowers):.2f} to {max(lowers):.2f}. "
        "The paper gives 24.7 to 58.3; products of reshaped kernels' norms, which bound nothing, "
        f"give {min(reshaped):.1f} to {max(reshaped):.1f} here. "
        "All of these scale with the input's unit, which the paper does not state.",
        f"{_CLAIMED_BAND} is the deciding band in {deciding.count(_CLAIMED_BAND)} of {len(found)} tasks; "
        f"the commonest is {commonest}, in {deciding.count(commonest)}.",
    ]


def run(setup: Setup, resources: Resources) -> StudyResults:
    """Trains and probes one network for each task."""
    recipe = recipe_key(
        setup.data,
        __name__,
        "neuroscan.networks.small",
        "neuroscan.dsp.transforms",
        "neuroscan.training.studies.lipschitz",
    )
    done = run_jobs(
        _train, [TrainingRun(setup, recipe, others) for others in TASKS], Outcome, resources.workers, resources.progress
    )
    found = {job.others: outcome for job, outcome in done.items()}
    accuracy, bounds, bands = [], [], []
    for others, one in found.items():
        task = {"S against": "+".join(others)}
        noisy = {f"At {snr} dB SNR": percent(share) for snr, share in zip(_SNR_DB, one.accuracy_by_snr, strict=True)}
        accuracy.append(
            task | {"Accuracy": percent(one.metrics.accuracy), "AUC": f"{one.metrics.auroc or 0:.3f}"} | noisy
        )
        bounds.append(
            task
            | {
                "Layer by layer": " × ".join(f"{bound:.2f}" for bound in one.layer_bounds),
                "Upper bound": f"{math.prod(one.layer_bounds):.1f}",
                "Lower bound": f"{one.lower_bound:.2f}",
                "Reshaped kernels": f"{one.reshaped_product:.1f}",
                "Paper": _PUBLISHED_LIPSCHITZ.get(others, "–"),
            }
        )
        bands.append(task | {name: f"{drop:.1f}" for name, drop in one.drop_by_band.items()})
    return StudyResults(
        name=setup.name,
        paper="Small 2025, the stability of a CNN on the DFT",
        command=setup.command,
        tables=[
            ResultTable("Test accuracy, clean and with white noise (paper: 97%, AUC 0.99)", accuracy),
            ResultTable("Lipschitz constant of the logits, in the standardised spectrum", bounds),
            ResultTable("Fall in a seizure's log odds when one band is replaced by the other class's mean", bands),
        ],
        findings=_findings(found),
        deviations=[
            "The input is the one-sided magnitude spectrum, 2049 values with one mean and deviation; "
            "the paper leaves this open.",
            f"The split is split.csv; early stopping waits {PATIENCE_EPOCHS} epochs and weight decay is 1e-4, "
            "none of which the paper gives.",
            *setup.shortening(EPOCHS),
        ],
    )
