"""What the user asked for. Records keep it as JSON, so a new field needs a default and no field may be renamed."""

from dataclasses import dataclass, field
from enum import StrEnum

from neuroscan.catalog.grid import ModelChoice
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.io.recording import ReadOptions
from neuroscan.labels import MIN_CONFIDENCE


class Kind(StrEnum):
    """The two kinds of record. Each is made by one leading analysis, and any number of others."""

    SCAN = "scan"
    CLASSIFY = "classify"

    @property
    def wording(self) -> str:
        """What a reader calls it."""
        return {Kind.SCAN: "Seizure scan", Kind.CLASSIFY: "Segment classification"}[self]


@dataclass(frozen=True, kw_only=True)
class Plan:
    """How to read and analyse a file.

    Attributes:
        detector: A path under Models/, for another than the default.
        extras: The names of the optional analyses that were asked for.
    """

    kind: Kind
    read: ReadOptions = field(default_factory=ReadOptions)
    choice: ModelChoice = field(default_factory=ModelChoice)
    channel: int | None = None
    min_confidence: float = MIN_CONFIDENCE
    operating_point: OperatingPoint = OperatingPoint.BALANCED
    detector: str | None = None
    extras: tuple[str, ...] = ()
