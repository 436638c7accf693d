"""What a scan returns."""

from dataclasses import dataclass

from neuroscan.analysis.model_used import ModelUsed
from neuroscan.analysis.result import NOT_RECORDED
from neuroscan.analysis.signal.result import Interference
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.dsp.spans import Span
from neuroscan.dsp.types import Floats
from neuroscan.findings import Finding
from neuroscan.findings.burden import Burden
from neuroscan.notices import Notice, Place, words_at


@dataclass(frozen=True)
class Unanalysed:
    """A stretch of time that a scan gave no answer for, and why."""

    span: Span
    reason: str


@dataclass(frozen=True, kw_only=True)
class ScanDetails:
    """What a scan saw, and how readily it suggested. Records keep it as JSON.

    Attributes:
        span_s: The length of what it was given, gaps included.
        traces: Those that were analysed.
        left_out: The label of each other channel, and the reason.
        unscanned_regions: The parts of the head, such as "left temporal", whose electrodes were absent or unusable.
        gaps: The time that was not recorded. Earlier releases did not keep it; `unrecorded` has it for all.
    """

    span_s: float
    analysed_s: float
    not_analysed: tuple[Unanalysed, ...]
    montage: str
    traces: tuple[str, ...]
    left_out: dict[str, str]
    operating_point: OperatingPoint
    threshold: float
    unscanned_regions: tuple[str, ...] = ()
    interference: tuple[Interference, ...] = ()
    gaps: tuple[Span, ...] | None = None

    @property
    def unrecorded(self) -> tuple[Span, ...]:
        """The gaps."""
        if self.gaps is not None:
            return self.gaps
        return tuple(hole.span for hole in self.not_analysed if hole.reason == NOT_RECORDED)


@dataclass(frozen=True, kw_only=True)
class ScanSummary(ScanDetails):
    """The details, with what was found.

    Attributes:
        events: The suggested seizures, in time order.
        candidates: Borderline events, which only the sensitive operating point would suggest, and what was set
            aside as a probable artefact. The `remark` of the latter gives the reason.
    """

    events: tuple[Finding, ...]
    burden: Burden
    model: ModelUsed
    candidates: tuple[Finding, ...] = ()
    notices: tuple[Notice, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence for each thing that qualifies the result."""
        return words_at(Place.WARNING, self.notices)


@dataclass(frozen=True, eq=False)
class Scan:
    """`probability` has one value a second from the recording's start, NaN where not analysed."""

    summary: ScanSummary
    probability: Floats
