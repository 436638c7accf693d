"""What the search for ICU patterns returns.

Records keep these as JSON, so a new field needs a default and no field may be renamed.
"""

from dataclasses import dataclass

from neuroscan.analysis.model_used import ModelUsed
from neuroscan.dsp.spans import Span
from neuroscan.labels import Pattern


@dataclass(frozen=True)
class PatternWindow:
    span: Span
    probabilities: dict[Pattern, float]

    @property
    def leading(self) -> Pattern:
        """The likeliest class."""
        return max(self.probabilities, key=self.probabilities.__getitem__)


@dataclass(frozen=True)
class PatternEpisode:
    """A run of windows with one periodic or rhythmic pattern. `confidence` is its mean probability in them.

    `side` is "left" or "right" for a lateralised pattern and "both" for a generalised one. It and `frequency_hz`
    are measured from the traces, and are None where they cannot be told. `channels` show the pattern best.
    """

    pattern: Pattern
    span: Span
    confidence: float
    side: str | None = None
    frequency_hz: float | None = None
    channels: tuple[str, ...] = ()


@dataclass(frozen=True)
class Patterns:
    """ICU pattern probabilities over time, and the episodes that follow from them."""

    windows: tuple[PatternWindow, ...]
    model: ModelUsed
    episodes: tuple[PatternEpisode, ...] = ()
    warnings: tuple[str, ...] = ()
