"""Puts times that count from the first sample where MNE expects them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING

from neuroscan.dsp.spans import Span

if TYPE_CHECKING:
    from mne import Annotations

# MNE rounds onsets and durations to microseconds, and warns of an annotation that then passes the end.
_ROUNDING_S = 2e-6


@dataclass(frozen=True)
class Mark:
    """One annotation. `extras` are its further values, and `labels` its channels if it is not about all."""

    span: Span
    description: str
    extras: Mapping[str, str | int | float | None] = field(default_factory=dict)
    labels: tuple[str, ...] = ()


@dataclass(frozen=True)
class Clock:
    """A recording's length, and for a Raw with a date, that date and the time from it to the first sample."""

    span_s: float
    meas_date: datetime | None = None
    first_s: float = 0.0

    def annotations(self, marks: Sequence[Mark]) -> "Annotations":
        """Without a date, MNE counts them from the first sample of whichever Raw they are set on."""
        import mne

        last_s = self.span_s - _ROUNDING_S
        return mne.Annotations(
            onset=[mark.span.start_s + self.first_s for mark in marks],
            duration=[max(min(mark.span.stop_s, last_s) - mark.span.start_s, 0) for mark in marks],
            description=[mark.description for mark in marks],
            orig_time=self.meas_date,
            ch_names=[mark.labels for mark in marks],
            extras=[dict(mark.extras) for mark in marks],
        )
