"""One recording among those that are joined. Records keep it as JSON: a new field needs a default."""

from dataclasses import dataclass, fields, replace
from datetime import datetime
from functools import cached_property

from neuroscan.dsp.layouts import Layout
from neuroscan.dsp.spans import Span, uncovered
from neuroscan.errors import InvalidValueError
from neuroscan.io.folders.other_names import without_own_name
from neuroscan.io.recording import Annotation, Channel, HeaderPatient, Recording

SHORTEST_OVERLAP_S = 1e-3


class CannotJoinError(InvalidValueError):
    """A recording does not fit those that it was to be joined to."""


@dataclass(frozen=True, kw_only=True)
class Outline:
    """A `Recording` without its samples, so that its files need not be opened to know it."""

    format: str
    channels: tuple[Channel, ...]
    span_s: float
    start: datetime | None
    gaps: tuple[Span, ...]
    annotations: tuple[Annotation, ...]
    patient: HeaderPatient
    warnings: tuple[str, ...]
    synthetic: bool
    layout: Layout
    administration: str
    mains_hz: float | None


def outline_of(recording: Recording) -> Outline:
    """Its warnings lack the name of its files, which must be forgotten if the record is moved."""
    outline = Outline(**{field.name: getattr(recording, field.name) for field in fields(Outline)})
    return replace(outline, warnings=without_own_name(recording.warnings, recording.files))


@dataclass(frozen=True, kw_only=True)
class Placed:
    """Where a recording lies among the others.

    Attributes:
        offset_s: The time of its first sample.
        columns: Which channel of the whole each of its own is; None for one that is not used.
        clock_shift_s: What was added to the start in its header, to undo changes of summer time.
        clock_remark: What a reader must know of such a change.
        overlaps: The time that it shares with those that were joined before it.
        repeats: Whether it has their samples there.
    """

    outline: Outline
    columns: tuple[int | None, ...]
    offset_s: float = 0.0
    clock_shift_s: float = 0.0
    clock_remark: str = ""
    overlaps: tuple[Span, ...] = ()
    repeats: bool = True

    @property
    def overlap_s(self) -> float:
        return sum(span.duration_s for span in self.overlaps)

    @property
    def adds_nothing(self) -> bool:
        return sum(span.duration_s for span in self.stretches) - self.overlap_s < SHORTEST_OVERLAP_S

    @property
    def begins_with_a_repeat(self) -> bool:
        """Whether its first samples were there already, as those of a longer version of a file are."""
        return self.repeats and any(span.start_s - self.offset_s < SHORTEST_OVERLAP_S for span in self.overlaps)

    def adds_before(self, until_s: float) -> bool:
        """Whether it has signal that those before it lack, earlier than that."""
        return any(
            uncovered(self.overlaps, min(own.stop_s, until_s), SHORTEST_OVERLAP_S, start_s=own.start_s)
            for own in self.stretches
        )

    @cached_property
    def span(self) -> Span:
        return Span(self.offset_s, self._on_axis(self.outline.span_s))

    @cached_property
    def stretches(self) -> list[Span]:
        """Its recorded time, on the axis of the whole."""
        own = uncovered(self.outline.gaps, self.outline.span_s)
        return [Span(self._on_axis(span.start_s), self._on_axis(span.stop_s)) for span in own]

    @cached_property
    def notes(self) -> list[Annotation]:
        """Its annotations, on the axis of the whole."""
        return [replace(note, onset_s=self._on_axis(note.onset_s)) for note in self.outline.annotations]

    def _on_axis(self, seconds: float) -> float:
        return self.offset_s + seconds


def placed_first(recording: Recording) -> Placed:
    return Placed(outline=outline_of(recording), columns=tuple(range(len(recording.channels))))
