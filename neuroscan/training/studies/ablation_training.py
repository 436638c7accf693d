"""The variants, folds and training runs of the ablation study."""

import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.model_selection import StratifiedKFold, train_test_split

from neuroscan.catalog.cards import Metrics, SegmentCard
from neuroscan.catalog.grid import Experiment
from neuroscan.dsp.transforms import SEGMENT_RATE_HZ, SEGMENT_SAMPLES, Preprocessing, StudyTransform, transform
from neuroscan.dsp.types import Floats
from neuroscan.training import metrics
from neuroscan.training.datasets import bonn
from neuroscan.training.recipes import recipe_key
from neuroscan.training.studies.setup import Setup

EPOCHS = 30
FOLDS = 10
BATCH_SIZE = 16
LEARNING_RATE = 1e-3
WEIGHT_DECAY = 1e-4
_BONN_SETS = ("O", "F", "S")
_AUGMENTED_COPIES = 5
_CONTRAST_TEMPERATURE = 0.2


@dataclass(frozen=True)
class Variant:
    """`published` is the paper's accuracy and its deviation, in percent."""

    name: str
    wording: str
    published: tuple[float, float]
    residual: bool = True
    augmented: bool = True
    attention: bool = False
    stft: bool = False
    pretrained: bool = False


VARIANTS = (
    Variant("A0", "13-layer CNN", (96.00, 2.49), residual=False, augmented=False),
    Variant("A1", "13-layer CNN, augmentation", (94.33, 4.23), residual=False),
    Variant("A2", "Residual network", (99.33, 1.33), augmented=False),
    Variant("A3", "Residual network, augmentation", (99.67, 1.00)),
    Variant("A4", "A3 with attention", (99.67, 1.00), attention=True),
    Variant("A5", "A3 with STFT fusion", (99.33, 1.33), stft=True),
    Variant("A6", "A3 with self-supervised pre-training", (99.33, 1.33), pretrained=True),
)


@dataclass(frozen=True)
class Method:
    """What the paper leaves open. `benchmarks/ablation.py` measures what each choice is worth."""

    # The learning rate falls to zero along a cosine.
    annealed: bool = True
    # All segments are z-scored by the training part's mean and deviation, and not each by its own.
    shared_scale: bool = True
    # Each kind of augmentation is made on a seventh of the copies, and not on half.
    sparing: bool = True
    # The residual network has five blocks, and not three.
    deep: bool = True


METHOD = Method()


@dataclass(frozen=True)
class TrainingRun:
    """One variant on one fold."""

    setup: Setup
    recipe: str
    variant: Variant
    fold: int


@dataclass(frozen=True)
class Outcome:
    """`metrics` are those of the last epoch. `picked_accuracy` is that of the epoch with the lowest held-out loss."""

    metrics: Metrics
    picked_accuracy: float


def recipe(setup: Setup) -> str:
    """The key of everything that shapes a job."""
    return recipe_key(setup.data, __name__, "neuroscan.networks.vemuri_radha", "neuroscan.dsp.transforms")


def augment(rng: np.random.Generator, segments: Floats, chance: float = 0.5) -> Floats:
    """Time warp and scaling by 0.5 to 2, noise and a masked stretch, each with this `chance`."""
    changed, samples = segments.copy(), np.arange(segments.shape[1])
    for row in changed:
        warp, scale, noise, mask = rng.random(4) < chance
        if warp:
            row[:] = np.interp(samples * 2 ** rng.uniform(-1, 1), np.arange(2 * len(row)), np.append(row, row[::-1]))
        if scale:
            row *= 2 ** rng.uniform(-1, 1)
        if noise:
            # A tenth of the deviation that all sets share would drown the quiet ones.
            row += 0.1 * row.std() * rng.standard_normal(len(row), np.float32)
        if mask:
            first = rng.integers(len(row))
            row[first : first + rng.integers(len(row) // 10)] = 0
    return changed


def _pretrain(encoder: Any, inputs: Floats, epochs: int, seed: int) -> None:
    """SimCLR (Chen et al. 2020): two augmented views of a segment should lie closer than those of others."""
    from neuroscan.networks.vemuri_radha import with_projection
    from neuroscan.training.fitting import fit_batches, keras, tf

    def contrast(partners: Any, points: Any) -> Any:
        similarity = tf.matmul(points, points, transpose_b=True) / _CONTRAST_TEMPERATURE - 1e4 * tf.eye(2 * BATCH_SIZE)
        return keras.losses.sparse_categorical_crossentropy(partners, similarity, from_logits=True)

    rng, partners = np.random.default_rng(seed), np.roll(np.arange(2 * BATCH_SIZE), BATCH_SIZE)
    drawn = (
        inputs[rng.choice(len(inputs), BATCH_SIZE, replace=len(inputs) < BATCH_SIZE)]
        for _ in range(epochs * len(inputs) // BATCH_SIZE)
    )
    batches = ((augment(rng, np.vstack([batch, batch])), partners) for batch in drawn)
    fit_batches(with_projection(encoder), batches, keras.optimizers.Adam(), contrast)


def read_segments(data: Path) -> tuple[Floats, np.ndarray]:
    """The signals of the three sets in µV, and their classes."""
    segments = bonn.load_bonn(data)
    used = np.isin(segments.sets, _BONN_SETS)
    return segments.signals[used], np.array([_BONN_SETS.index(name) for name in segments.sets[used]])


def outer_fold(classes: np.ndarray, fold: int, folds: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The training part and the held-out fold."""
    return list(StratifiedKFold(folds, shuffle=True, random_state=seed).split(classes, classes))[fold]


def inner_split(classes: np.ndarray, rest: np.ndarray, seed: int) -> list[np.ndarray]:
    """A fold's training part, with a ninth set aside for validation."""
    return train_test_split(rest, test_size=max(len(rest) // 9, 3), stratify=classes[rest], random_state=seed)


def fit(
    variant: Variant,
    method: Method,
    training: tuple[Floats, np.ndarray],
    watched: tuple[Floats, np.ndarray],
    *,
    epochs: int,
    seed: int,
) -> tuple[Any, list[np.ndarray]]:
    """The model of the last epoch, and each epoch's answers for the `watched` segments, which have no say in it."""
    from neuroscan.networks import vemuri_radha as networks
    from neuroscan.training.fitting import Protocol, fit_epochs, keras, start_run

    start_run(seed)
    if method.shared_scale:
        mean, deviation = float(training[0].mean()), float(training[0].std())
        inputs, watched_inputs = ((signals - mean) / deviation for signals in (training[0], watched[0]))
    else:
        inputs, watched_inputs = (transform(signals, StudyTransform.ZSCORE) for signals in (training[0], watched[0]))
    if variant.residual:
        encoder = networks.residual_encoder(deep=method.deep, attention=variant.attention, stft=variant.stft)
        if variant.pretrained:
            _pretrain(encoder, inputs, max(epochs // 3, 1), seed)
        model = networks.with_classes(encoder, len(_BONN_SETS))
    else:
        model = networks.thirteen_layers(len(_BONN_SETS))

    rows = np.repeat(np.arange(len(inputs)), _AUGMENTED_COPIES if variant.augmented else 1)
    steps = epochs * -(-len(rows) // BATCH_SIZE)
    rate = keras.optimizers.schedules.CosineDecay(LEARNING_RATE, steps) if method.annealed else LEARNING_RATE
    answers: list[np.ndarray] = []
    augmenting = partial(augment, chance=1 / 7 if method.sparing else 0.5) if variant.augmented else None
    protocol = Protocol(epochs, BATCH_SIZE, augment=augmenting, watch=answers.append, keep_last=True)
    optimizer = keras.optimizers.Adam(rate, weight_decay=WEIGHT_DECAY)
    fit_epochs(model, (inputs[rows], training[1][rows]), (watched_inputs, watched[1]), optimizer, protocol)
    if method.shared_scale:
        scale = keras.layers.Rescaling(1 / deviation, -mean / deviation)
        model = keras.Sequential([keras.Input((SEGMENT_SAMPLES,)), scale, model])
    return model, answers


def picked_accuracy(classes: np.ndarray, answers: list[np.ndarray]) -> float:
    """The accuracy of the epoch with the lowest loss on the very segments that are scored, which flatters it."""
    best = min(answers, key=lambda one: metrics.log_loss(classes, one))
    return float((best.argmax(axis=1) == classes).mean())


def train(job: TrainingRun) -> Outcome:
    """Keeps the model of the first fold."""
    setup, variant, began = job.setup, job.variant, time.perf_counter()
    epochs, folds = setup.epochs or EPOCHS, setup.folds or FOLDS
    signals, classes = read_segments(setup.data)
    training, held_out = ((signals[part], classes[part]) for part in outer_fold(classes, job.fold, folds, setup.seed))
    model, answers = fit(variant, METHOD, training, held_out, epochs=epochs, seed=setup.seed + job.fold)
    measured = metrics.measure(held_out[1], answers[-1])
    if job.fold == 0:
        setup.keep(
            model,
            variant.name,
            lambda sha256: SegmentCard(
                title=f"Ablation {variant.name}: {variant.wording}",
                sha256=sha256,
                input_length=SEGMENT_SAMPLES,
                rate_hz=SEGMENT_RATE_HZ,
                training_data=f"{bonn.CREDIT}, sets O, F and S",
                split=f"the first of {folds} folds, by segment",
                seed=setup.seed,
                recipe=f"{epochs} epochs of Adam, uncalibrated",
                parameters=model.count_params(),
                train_seconds=round(time.perf_counter() - began, 1),
                classes=Experiment.THREE_CLASSES.classes,
                experiment=Experiment.THREE_CLASSES,
                transform=Preprocessing.RAW if METHOD.shared_scale else StudyTransform.ZSCORE,
                metrics=measured,
            ),
        )
    return Outcome(measured, picked_accuracy(held_out[1], answers))
