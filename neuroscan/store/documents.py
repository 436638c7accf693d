"""What a record keeps as JSON. A new field needs a default, and no field may be renamed."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum

from neuroscan.analysis.background import Background
from neuroscan.analysis.patterns.result import Patterns
from neuroscan.analysis.segments.result import Classification, Explanation
from neuroscan.analysis.seizures.result import ScanSummary
from neuroscan.catalog.grid import ModelChoice
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.io.recording import ReadOptions
from neuroscan.labels import MIN_CONFIDENCE

# Ends every warning that the file may be another patient's, which is how those are told from the rest.
CHECK_PATIENT = "Check that it is the right patient."


class Kind(StrEnum):
    """The analyses. Each layer that treats them differently has one table with an entry for each."""

    SCAN = "scan"
    CLASSIFY = "classify"

    @property
    def wording(self) -> str:
        """What a reader calls the analysis."""
        return {Kind.SCAN: "Seizure scan", Kind.CLASSIFY: "Segment classification"}[self]


@dataclass(frozen=True, kw_only=True)
class Plan:
    """How to read and analyse a file.

    `detector` is a path under Models/, for another than the default. `patterns` adds ICU patterns to a scan.
    """

    kind: Kind
    read: ReadOptions = field(default_factory=ReadOptions)
    choice: ModelChoice = field(default_factory=ModelChoice)
    channel: int | None = None
    min_confidence: float = MIN_CONFIDENCE
    operating_point: OperatingPoint = OperatingPoint.BALANCED
    detector: str | None = None
    patterns: bool = False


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

    @property
    def header_warnings(self) -> tuple[str, ...]:
        """Those of the warnings that say that the file may be another patient's."""
        return tuple(warning for warning in self.warnings if warning.endswith(CHECK_PATIENT))

    def with_header_warnings(self, header_warnings: Sequence[str]) -> "Submission":
        """With these in the place of the present ones."""
        others = [warning for warning in self.warnings if warning not in self.header_warnings]
        return replace(self, warnings=(*header_warnings, *others))


@dataclass(frozen=True, kw_only=True)
class Suggestion:
    """What the models said: a scan or a classification, and what goes with it."""

    scan: ScanSummary | None = None
    classification: Classification | None = None
    explanation: Explanation | None = None
    patterns: Patterns | None = None
    background: Background | None = None
    notes: tuple[str, ...] = ()

    @property
    def kind(self) -> Kind:
        """The analysis that made it, which for an earlier result need not be the record's present one."""
        return Kind.SCAN if self.scan else Kind.CLASSIFY

    @property
    def result(self) -> ScanSummary | Classification:
        """The analysis's own result, which names its model and has its warnings."""
        found = self.scan or self.classification
        assert found is not None
        return found
