"""Vemuri and Radha: what residual blocks, augmentation, attention, STFT fusion and pre-training add on Bonn O/F/S."""

from collections.abc import Iterator, Sequence

import numpy as np

from neuroscan.catalog.studies import ResultTable, StudyResults
from neuroscan.training.checkpoints import run_jobs
from neuroscan.training.studies import ablation_training as training
from neuroscan.training.studies.ablation_training import Outcome, TrainingRun, Variant
from neuroscan.training.studies.setup import Resources, Setup

# What is added, the variants with and without it, and the paper's difference in points.
_COMPARISONS = (
    ("The residual network", "A2", "A0", 3.33),
    ("Augmenting the 13-layer CNN's data", "A1", "A0", -1.67),
    ("Augmenting the residual network's data", "A3", "A2", 0.34),
)
_A3_TARGET_PERCENT = 99.0
_DEVIATIONS = [
    "The last epoch is scored, after training on all nine other folds. The paper keeps the epoch with the lowest "
    "validation loss and names no validation part but the held-out fold; the 'picked' column does the same.",
    "The learning rate falls from the paper's 1e-3 to zero along a cosine.",
    "All segments are z-scored by one mean and deviation, those of the training part. The paper does not say whose.",
    "The paper gives no sizes for the residual, attention and STFT networks, and no pre-training task. "
    "Here they are five residual blocks of 16 to 64 filters, two-head self-attention, "
    "a 128-sample STFT branch, and SimCLR for a third of the epochs.",
    "The five augmented copies of each segment are drawn anew in every epoch. Each kind of change is made to a "
    "seventh of them, and the noise is a tenth of the segment's own deviation.",
    "Weight decay is 1e-4, as in the paper's results; its method section says 0.01.",
]


def _mean_and_deviation(shares: Sequence[float]) -> str:
    return f"{100 * np.mean(shares):.2f} ± {100 * np.std(shares):.2f}"


def _row(variant: Variant, folds: Sequence[Outcome]) -> dict[str, str]:
    return {
        "Variant": variant.name,
        "Model": variant.wording,
        "Accuracy": _mean_and_deviation([one.metrics.accuracy for one in folds]),
        "Sensitivity": _mean_and_deviation([one.metrics.sensitivity for one in folds]),
        "Specificity": _mean_and_deviation([one.metrics.specificity for one in folds]),
        "Epoch picked on the held-out fold": _mean_and_deviation([one.picked_accuracy for one in folds]),
        "Paper's accuracy": "{:.2f} ± {:.2f}".format(*variant.published),
    }


def _findings(by_variant: dict[Variant, list[Outcome]]) -> Iterator[str]:
    means = {}
    for variant, folds in by_variant.items():
        mean = means[variant.name] = round(100 * float(np.mean([one.metrics.accuracy for one in folds])), 2)
        published, deviation = variant.published
        if variant.name == "A0":
            place = "within" if abs(mean - published) <= deviation else "outside"
            yield f"A0 scores {mean:.2f}%, {place} the deviation of the paper's {published:.2f}%."
        if variant.name == "A3":
            verb = "reaches" if mean >= _A3_TARGET_PERCENT else "misses"
            yield f"A3 scores {mean:.2f}%, which {verb} {_A3_TARGET_PERCENT:g}%; the paper has {published:.2f}%."
    for wording, having, lacking, published in _COMPARISONS:
        if having in means and lacking in means:
            change = means[having] - means[lacking]
            yield f"{wording} changes accuracy by {change:+.2f} points (paper: {published:+.2f})."


def run(setup: Setup, resources: Resources) -> StudyResults:
    """Trains each variant once for each fold."""
    folds, recipe = range(setup.folds or training.FOLDS), training.recipe(setup)
    jobs = {
        variant: [TrainingRun(setup, recipe, variant, fold) for fold in folds]
        for variant in setup.chosen(training.VARIANTS)
    }
    every_job = [job for own in jobs.values() for job in own]
    found = run_jobs(training.train, every_job, Outcome, resources.workers, resources.progress)
    by_variant = {variant: [found[job] for job in own] for variant, own in jobs.items()}
    rows = [_row(variant, own) for variant, own in by_variant.items()]
    return StudyResults(
        name=setup.name,
        paper="Vemuri and Radha, a residual network and its ablations",
        command=setup.command,
        tables=[ResultTable(f"Percent, mean and deviation over {len(folds)} folds", rows)],
        findings=list(_findings(by_variant)),
        deviations=[*_DEVIATIONS, *setup.shortening(training.EPOCHS)],
    )
