"""What a classification returns.

Records keep these as JSON, so a new field needs a default and no field may be renamed.
"""

from dataclasses import dataclass

from neuroscan.analysis.model_used import ModelUsed
from neuroscan.dsp.spans import Span
from neuroscan.labels import Label, Status
from neuroscan.notices import Notice, Place, words_at
from neuroscan.words import confidence_wording

_LEAST_DECIDING_FALL = 0.05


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
    notices: tuple[Notice, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence for each thing that qualifies the answer."""
        return words_at(Place.WARNING, self.notices)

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

    @property
    def wording(self) -> str:
        """Which band decided the class, and how well the class stands noise."""
        band = min(self.without_band, key=self.without_band.__getitem__)
        left = self.without_band[band]
        bands = (
            f"Without the {band.lower()} band, the probability of “{self.label}” falls to {confidence_wording(left)}."
        )
        if self.probability - left < _LEAST_DECIDING_FALL:
            bands = "No single frequency band decides the answer."
        return f"{bands} It held in {self.noise_agreement:.0%} of copies with {self.noise_share:.0%} noise added."


@dataclass(frozen=True)
class SegmentDetails:
    """What a record keeps of a classification. Only a diagnosis has an explanation."""

    classification: Classification
    explanation: Explanation | None = None
