"""Measures the installed segment models on labelled data."""

from collections.abc import Iterator, Sequence

import numpy as np

from neuroscan.analysis.progress import Progress
from neuroscan.analysis.segments.classify import judge
from neuroscan.analysis.segments.cutting import Segment
from neuroscan.analysis.segments.result import SegmentResult
from neuroscan.catalog import library
from neuroscan.catalog.cards import SegmentCard
from neuroscan.catalog.grid import Experiment, ModelChoice
from neuroscan.catalog.selection import Selected, segment_model
from neuroscan.dsp.spans import Span
from neuroscan.dsp.transforms import SEGMENT_RATE_HZ, SEGMENT_S
from neuroscan.dsp.types import Floats
from neuroscan.labels import MIN_CONFIDENCE, Status
from neuroscan.training.datasets import bonn
from neuroscan.training.datasets.scalp import LabelledFile
from neuroscan.training.segments.scalp_examples import scalp_halves, scalp_segments

_SHORT_SEGMENT_S = 10
_BATCH_SIZE = 128


def _judged(selected: Selected[SegmentCard], signals: Floats) -> Iterator[SegmentResult]:
    check = library.domain_check(selected.entry)
    for first in range(0, len(signals), _BATCH_SIZE):
        batch = [Segment(Span(0, SEGMENT_S), signal) for signal in signals[first : first + _BATCH_SIZE]]
        yield from judge(selected, check, batch, MIN_CONFIDENCE)


def evaluate_defaults(
    segments: bonn.Segments, scalp: Sequence[LabelledFile], progress: Progress
) -> list[dict[str, object]]:
    """Each experiment's default model on Bonn's test part, and on scalp EEG that the check was not fitted on."""
    unseen = scalp_halves(scalp)[1]
    healthy = {
        name: scalp_segments([f for f in unseen if f.dataset == name]) for name in sorted({f.dataset for f in unseen})
    }
    rows = []
    for experiment in Experiment:
        selected = segment_model(ModelChoice(experiment=experiment))
        signals, classes = segments.of(experiment, "test")
        truth = [experiment.classes[index] for index in classes]
        whole, short = (
            list(_judged(selected, part)) for part in (signals, signals[:, : round(_SHORT_SEGMENT_S * SEGMENT_RATE_HZ)])
        )
        row: dict[str, object] = {
            "experiment": experiment.value,
            "model": selected.entry.path,
            "accuracy": float(np.mean([r.label is label for r, label in zip(whole, truth, strict=True)])),
            "accepted": float(np.mean([r.status is Status.ACCEPTED for r in whole])),
            "accepted_and_wrong": sum(
                r.status is Status.ACCEPTED and r.label is not label for r, label in zip(whole, truth, strict=True)
            ),
            f"accuracy_on_{_SHORT_SEGMENT_S}_s": float(
                np.mean([r.label is label for r, label in zip(short, truth, strict=True)])
            ),
        }
        for name, own in healthy.items():
            alarms = [r.status is Status.ACCEPTED and r.label.severity > 0 for r in _judged(selected, own)]
            row[f"{name}_called_abnormal"] = f"{sum(alarms)} of {len(alarms)}"
        rows.append(row)
        progress(len(rows) / len(Experiment))
    return rows
