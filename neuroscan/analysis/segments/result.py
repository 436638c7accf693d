"""What a classification returns.

Records keep these as JSON, so a new field needs a default and no field may be renamed.
"""

from dataclasses import dataclass

from neuroscan.analysis.model_used import ModelUsed
from neuroscan.dsp.spans import Span
from neuroscan.labels import Label, Status


@dataclass(frozen=True)
class SegmentResult:
    """One segment's class. It counts only if its `status` is accepted."""

    span: Span
    label: Label
    confidence: float
    probabilities: dict[Label, float]
    status: Status


@dataclass(frozen=True)
class Classification:
    """One channel, segment by segment. The top-level answer is that of the deciding segment.

    `refusal` says why there is no diagnosis, and `fallback` why another model answered than the one asked for.
    """

    channel_index: int
    channel: str
    label: Label
    confidence: float
    probabilities: dict[Label, float]
    status: Status
    deciding_span: Span
    segments: tuple[SegmentResult, ...]
    not_analysed: tuple[Span, ...]
    model: ModelUsed
    refusal: str | None = None
    fallback: str | None = None
    warnings: tuple[str, ...] = ()

    @property
    def diagnosis(self) -> Label | None:
        return self.label if self.status is Status.ACCEPTED else None


@dataclass(frozen=True)
class Explanation:
    """Why a segment got its class.

    `relevance` is Grad-CAM from 0 to 1 at even steps over `span`, where the network has a time axis.
    `without_band` is the class's probability with each band removed. `noise_agreement` is the share of
    noisy copies that keep the class, with noise at `noise_share` of the signal's standard deviation.
    """

    span: Span
    label: Label
    probability: float
    relevance: tuple[float, ...] | None
    without_band: dict[str, float]
    noise_share: float
    noise_agreement: float
