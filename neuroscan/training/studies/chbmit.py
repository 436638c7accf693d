"""Prasad (2025): a CNN, a Bi-LSTM and their hybrid on 4 s windows of CHB-MIT, split at random and by person."""

import numpy as np

from neuroscan.analysis.seizures.detectors.windowed import WINDOW_S
from neuroscan.catalog.cards import Metrics
from neuroscan.catalog.figures import percent
from neuroscan.catalog.studies import ResultTable, StudyResults
from neuroscan.training import metrics
from neuroscan.training.checkpoints import run_jobs
from neuroscan.training.datasets import scalp
from neuroscan.training.detector import runs
from neuroscan.training.studies import chbmit_training as training
from neuroscan.training.studies.chbmit_training import AT_RANDOM, BY_PERSON, Outcome, TrainingRun
from neuroscan.training.studies.setup import Resources, Setup

NETWORKS = ("bi-lstm", "hybrid", "cnn")
# The paper's aim at random, and ours on unseen people.
_TARGET_ACCURACY_BY_SPLIT = {BY_PERSON: 0.75, AT_RANDOM: 0.9}
_DEVIATIONS = [
    "Every window has one scale, arcsinh(µV / 50), where the paper z-scores each recording: many clips are "
    "seizure throughout, so their own statistics would give the label away.",
    "The paper leaves the Bi-LSTM's sequence open. Here it is the window at 64 Hz, in 32 steps of 8 samples a trace.",
    "It leaves kernels and pools open too. The first kernel is 1 x 32 with a stride of 16 and a pool of 2 x 4; "
    "the others are 3 x 3 with pools of 2 x 2. The networks come out smaller than its 1 to 3 million parameters.",
    "Training windows are mirrored, turned in sign and rotated in time at random. The paper has no augmentation.",
    "Batch normalisation follows each pool, where the paper has it before: three times as fast on a CPU. "
    "The dense layer, whose activation the paper leaves open, has leaky ReLUs; plain ones did not learn.",
    "The detector sees the recording around a window, and also trains on the folder's other datasets. "
    "It has no random split, as its context would overlap the test windows.",
]


def _detector_metrics(setup: Setup, resources: Resources) -> Metrics:
    """The detector's recipe, trained without the test people, on the same windows."""
    files = scalp.find_labelled(setup.data)
    plan = runs.design(files, setup.folds or runs.FOLDS, setup.steps or runs.STEPS, setup.seed)
    answers = runs.held_out_probabilities(plan, resources.workers, resources.progress)
    windows, test = training.read_windows(setup.data, setup.seed), training.parts(setup, BY_PERSON)[2]
    seconds = [answers[windows.files[i].path][windows.starts[i] :][:WINDOW_S] for i in test]
    return training.measure(windows.labels[test], np.nan_to_num(seconds).mean(axis=1))


def _row(model: str, split: str, epochs: str, found: Metrics) -> dict[str, str]:
    return {
        "Model": model,
        "Split": split,
        "Best epoch": epochs,
        "Accuracy": percent(found.accuracy),
        "Precision": percent(found.precision),
        "Recall": percent(found.sensitivity),
        "F1": percent(found.f1),
        "AUROC": f"{found.auroc or 0:.3f}",
    }


def _findings(found: dict[TrainingRun, Outcome]) -> list[str]:
    lines = []
    for split, aim in _TARGET_ACCURACY_BY_SPLIT.items():
        own = {job.network: one.metrics for job, one in found.items() if job.split == split}
        reached = [network for network, measured in own.items() if measured.accuracy >= aim]
        tested = np.sum(next(iter(own.values())).confusion)
        lines.append(
            f"Split {split}, {aim:.0%} of the {tested} test windows is reached by: {', '.join(reached) or 'none'}."
        )
    lines.append("The split at random puts overlapping windows of one seizure on both sides.")
    for job, one in found.items():
        if job.split == BY_PERSON and not metrics.beats_chance(one.metrics):
            lines.append(f"By person the {job.network} is no better than chance, so it is not kept.")
    return lines


def trained(setup: Setup, resources: Resources) -> dict[TrainingRun, Outcome]:
    """Each network on each split."""
    recipe = training.recipe(setup)
    jobs = [TrainingRun(setup, recipe, network, split) for split in _TARGET_ACCURACY_BY_SPLIT for network in NETWORKS]
    return run_jobs(training.train, jobs, Outcome, resources.workers, resources.progress)


def run(setup: Setup, resources: Resources) -> StudyResults:
    """Trains the networks, and the detector's folds unless `neuroscan train` has left them."""
    found = trained(setup, resources)
    rows = [
        _row(job.network, job.split, f"{one.best_epoch} of {one.epochs}", one.metrics) for job, one in found.items()
    ]
    rows.append(_row("NeuroScan's detector", BY_PERSON, "–", _detector_metrics(setup, resources)))
    return StudyResults(
        name=setup.name,
        paper="Prasad 2025, a CNN and Bi-LSTM hybrid on CHB-MIT",
        command=setup.command,
        tables=[ResultTable("Test windows (the paper aims at over 90% accuracy, and gives no figures)", rows)],
        findings=_findings(found),
        deviations=_DEVIATIONS,
    )
