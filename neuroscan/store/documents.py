"""What a record keeps as JSON. A new field needs a default, and no field may be renamed."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum

from neuroscan.analysis.results import Classification, Explanation, Patterns, ScanSummary
from neuroscan.catalog.grid import ModelChoice
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.io.recording import ReadOptions
from neuroscan.labels import MIN_CONFIDENCE


class Kind(StrEnum):
    SCAN = "scan"
    CLASSIFY = "classify"

    @property
    def wording(self) -> str:
        return "Seizure scan" if self is Kind.SCAN else "Segment classification"


@dataclass(frozen=True, kw_only=True)
class Plan:
    """How to read and analyse a file. `detector` is a path under Models/, for another than the default."""

    kind: Kind
    read: ReadOptions = field(default_factory=ReadOptions)
    choice: ModelChoice = field(default_factory=ModelChoice)
    channel: int | None = None
    min_confidence: float = MIN_CONFIDENCE
    operating_point: OperatingPoint = OperatingPoint.BALANCED
    detector: str | None = None


@dataclass(frozen=True, kw_only=True)
class Submission:
    """What was uploaded and asked for. `started` is the recorder's clock; `age_years` is the age then."""

    file_name: str
    plan: Plan
    note: str = ""
    age_years: int | None = None
    started: datetime | None = None
    format: str
    span_s: float
    duration_s: float
    channels: tuple[str, ...]
    rates_hz: tuple[float, ...]
    synthetic: bool = False
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Suggestion:
    """What the models said: a scan or a classification, and what goes with it."""

    scan: ScanSummary | None = None
    classification: Classification | None = None
    explanation: Explanation | None = None
    patterns: Patterns | None = None
    notes: tuple[str, ...] = ()

    @property
    def result(self) -> ScanSummary | Classification:
        found = self.scan or self.classification
        assert found is not None
        return found
