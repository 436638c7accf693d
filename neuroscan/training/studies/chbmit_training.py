"""The windows, splits and training runs of the CHB-MIT study."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from sklearn.model_selection import train_test_split

from neuroscan.analysis.seizures.detectors.windowed import (
    COMPRESSED_INPUT,
    RATE_HZ,
    STEP_S,
    WINDOW_S,
    compressed,
    windows_of,
)
from neuroscan.analysis.signal.traces import plan_traces
from neuroscan.catalog.cards import Metrics, WindowCard
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.dsp.electrodes import mirrored
from neuroscan.dsp.montages import LONGITUDINAL
from neuroscan.dsp.types import Floats
from neuroscan.errors import InvalidValueError
from neuroscan.io.reader import open_recording
from neuroscan.training import metrics
from neuroscan.training.checkpoints import checkpoint_folder, checkpoint_name
from neuroscan.training.datasets import scalp
from neuroscan.training.datasets.scalp import LabelledFile
from neuroscan.training.detector import runs
from neuroscan.training.recipes import recipe_key
from neuroscan.training.studies.setup import Setup

EPOCHS = 50
BATCH_SIZE = 32
PATIENCE_EPOCHS = 10
HALVE_RATE_AFTER_EPOCHS = 5
AT_RANDOM = "at random"
BY_PERSON = "by person"
_PEOPLE_PER_VALIDATION_PERSON = 6
_MOST_OTHER_WINDOWS_A_SEIZURE_WINDOW = 3
_THRESHOLDS = {OperatingPoint.SENSITIVE: 0.5, OperatingPoint.BALANCED: 0.75, OperatingPoint.SPECIFIC: 0.9}
_TRACES = [f"{first}-{second}" for first, second in LONGITUDINAL]
_MIRROR_ROWS = [_TRACES.index(mirrored(name)) for name in _TRACES]


@dataclass(frozen=True)
class TrainingRun:
    """One network on one split."""

    setup: Setup
    recipe: str
    network: str
    split: str


@dataclass(frozen=True)
class Outcome:
    """`metrics` are from the test part. `best_epoch` is the one with the lowest validation loss, which is kept."""

    metrics: Metrics
    epochs: int
    best_epoch: int
    seconds: float


@dataclass(frozen=True, eq=False)
class Windows:
    """For each window: its file, the second it starts at, and whether it overlaps a seizure."""

    files: list[LabelledFile]
    starts: np.ndarray
    labels: np.ndarray
    inputs: np.ndarray


def recipe(setup: Setup) -> str:
    """The key of everything that shapes a job."""
    return recipe_key(
        setup.data, __name__, "neuroscan.networks.prasad", "neuroscan.analysis.seizures.detectors.windowed"
    )


def _chbmit_files(files: Sequence[LabelledFile]) -> list[LabelledFile]:
    """CHB-MIT's recordings with the whole montage. The folder may hold other datasets, and excerpts of this one."""
    own = [file for file in files if "chb" in file.person.lower()] or files
    return [file for file in own if [d.name for d in plan_traces(open_recording(file.path)).derivations] == _TRACES]


@cache
def read_windows(data: Path, seed: int) -> Windows:
    """Every seizure window, and at most three others for each."""
    listed = []
    for file in _chbmit_files(scalp.find_labelled(data)):
        truth = file.truth(int(open_recording(file.path).span_s))
        listed += [(file, s, truth[s : s + WINDOW_S].any()) for s in range(0, len(truth) - WINDOW_S + 1, STEP_S)]
    if not listed:
        raise InvalidValueError(f"{data} has no recording with all 18 longitudinal bipolar traces")
    is_seizure = np.array([label for _, _, label in listed])
    others = np.random.default_rng(seed).permutation(np.flatnonzero(~is_seizure))
    kept = np.setdiff1d(np.arange(len(listed)), others[_MOST_OTHER_WINDOWS_A_SEIZURE_WINDOW * is_seizure.sum() :])
    files, starts = [listed[i][0] for i in kept], np.array([listed[i][1] for i in kept])
    inputs = []
    for file in dict.fromkeys(files):
        recording = open_recording(file.path)
        every = windows_of(recording, plan_traces(recording).derivations, 0, int(recording.span_s))
        inputs.append(compressed(every[starts[[own is file for own in files]] // STEP_S]))
    return Windows(files, starts, is_seizure[kept].astype(int), np.concatenate(inputs))


def parts(setup: Setup, split: str) -> tuple[np.ndarray, ...]:
    """Train, validation and test windows. By person, the test people are those of the detector's last fold."""
    windows = read_windows(setup.data, setup.seed)
    if split == AT_RANDOM:
        train, rest = train_test_split(
            np.arange(len(windows.labels)), test_size=0.3, stratify=windows.labels, random_state=setup.seed
        )
        return train, *train_test_split(rest, test_size=0.5, stratify=windows.labels[rest], random_state=setup.seed)
    folds = setup.folds or runs.FOLDS
    fold_of = scalp.person_folds(scalp.find_labelled(setup.data), folds)
    person_of = np.array([file.person for file in windows.files])
    people = sorted(set(person_of))
    others = [person for person in people if fold_of[person] < folds - 1]
    validating = others[::_PEOPLE_PER_VALIDATION_PERSON]
    groups = (np.setdiff1d(others, validating), np.array(validating), np.setdiff1d(people, others))
    if not all(map(len, groups)):
        raise InvalidValueError(f"a split by person needs more than these {len(people)} people")
    return tuple(np.flatnonzero(np.isin(person_of, group)) for group in groups)


def augment(rng: np.random.Generator, windows: Floats) -> Floats:
    """Swaps left and right, turns the sign and rotates in time, so that a window cannot be learnt by heart."""
    swapped = rng.random((len(windows), 1, 1)) < 0.5
    signs = rng.choice(np.array([-1, 1], np.float32), (len(windows), 1, 1))
    return np.roll(np.where(swapped, windows[:, _MIRROR_ROWS], windows) * signs, rng.integers(windows.shape[2]), axis=2)


def measure(labels: np.ndarray, probability: np.ndarray) -> Metrics:
    """For the probability of a seizure in each window."""
    return metrics.measure(labels, np.column_stack([1 - probability, probability]))


def train(job: TrainingRun) -> Outcome:
    """Keeps the model of the split by person, unless it is at chance."""
    from neuroscan.networks import prasad
    from neuroscan.training.fitting import Protocol, fit_epochs, keras, predict, start_run

    setup, windows = job.setup, read_windows(job.setup.data, job.setup.seed)
    training, validation, test = (
        (windows.inputs[part], windows.labels[part, None].astype(np.float32)) for part in parts(setup, job.split)
    )
    start_run(setup.seed)
    model = prasad.build(job.network, windows.inputs.shape[1:], COMPRESSED_INPUT)
    protocol = Protocol(
        setup.epochs or EPOCHS,
        BATCH_SIZE,
        PATIENCE_EPOCHS,
        HALVE_RATE_AFTER_EPOCHS,
        loss=keras.losses.binary_crossentropy,
        augment=augment,
        checkpoint=checkpoint_folder() / f"{checkpoint_name(job)}.npz",
    )
    history = fit_epochs(model, training, validation, keras.optimizers.Adam(), protocol)
    best_epoch = 1 + int(np.argmin([epoch.validation_loss for epoch in history]))
    seconds = sum(epoch.seconds for epoch in history)
    measured = measure(test[1][:, 0].astype(int), predict(model, test[0], 64)[:, 0])
    if job.split == BY_PERSON and metrics.beats_chance(measured):
        setup.keep(
            model,
            job.network,
            lambda sha256: WindowCard(
                title=f"CHB-MIT study: {job.network}",
                sha256=sha256,
                input_length=WINDOW_S * RATE_HZ,
                rate_hz=RATE_HZ,
                training_data=scalp.credit(windows.files),
                split=f"split {BY_PERSON}",
                seed=setup.seed,
                recipe=f"epoch {best_epoch} of {len(history)} with Adam, uncalibrated; the thresholds are nominal",
                parameters=model.count_params(),
                train_seconds=round(seconds, 1),
                thresholds=_THRESHOLDS,
                metrics=measured,
            ),
        )
    return Outcome(measured, len(history), best_epoch, seconds)
