"""Model cards: the JSON file beside each .keras file."""

from dataclasses import dataclass, field
from typing import Annotated, Literal

from pydantic import Field

from neuroscan.catalog.grid import Cell
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.labels import Label


@dataclass(frozen=True, kw_only=True)
class Metrics:
    """Shares from 0 to 1. With more than two classes, sensitivity, specificity and ROC are macro averages.

    `accuracy_interval` is the 95% Wilson interval. `confusion` has a row for each true class, in the card's
    order. `roc` holds (false positive rate, true positive rate) points.
    """

    accuracy: float
    accuracy_interval: tuple[float, float]
    sensitivity: float
    specificity: float
    precision: float
    f1: float
    kappa: float
    auroc: float | None
    log_loss: float
    confusion: list[list[int]]
    roc: list[tuple[float, float]]


@dataclass(frozen=True, kw_only=True)
class BaseCard:
    format_version: Literal[1] = 1
    title: str
    sha256: str
    input_length: int
    rate_hz: float
    unit: str = "uV"
    training_data: str
    split: str
    seed: int
    recipe: str
    parameters: int
    train_seconds: float


@dataclass(frozen=True, kw_only=True)
class SegmentCard(BaseCard):
    """A classifier of one-channel segments. `metrics` are from the test part; a grid model has a `cell`."""

    kind: Literal["segment"] = "segment"
    classes: tuple[Label, ...]
    cell: Cell | None = None
    validation: Metrics | None = None
    metrics: Metrics


@dataclass(frozen=True, kw_only=True)
class ScanFigures:
    """One detector on one group of people that it was not trained on. Shares run from 0 to 1.

    `found` and `false_events` count by any overlap; the `szcore` figures follow SzCORE's event rules.
    """

    evaluation: str
    dataset: str
    detector: Literal["network", "line length"]
    operating_point: OperatingPoint
    auroc: float | None
    seizures: int
    found: int
    false_events: int
    seizure_free_hours: float
    flagged_share: float
    szcore_sensitivity: float | None
    szcore_precision: float | None
    szcore_f1: float | None


@dataclass(frozen=True, kw_only=True)
class ScanCard(BaseCard):
    """The seizure detector. `input_length` counts the features of one trace in one second."""

    kind: Literal["scan"] = "scan"
    classes: tuple[Label, ...] = (Label.NON_SEIZURE, Label.SEIZURE)
    thresholds: dict[OperatingPoint, float]
    metrics: list[ScanFigures] = field(default_factory=list)


Card = Annotated[SegmentCard | ScanCard, Field(discriminator="kind")]
