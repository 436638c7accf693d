"""Recordings that are read as one. Where two have the same time, the one that was joined first is read."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import pairwise

from neuroscan import times
from neuroscan.dsp.spans import uncovered
from neuroscan.io.joined import channels
from neuroscan.io.joined.clock import LEEWAY_S
from neuroscan.io.joined.placed import SHORTEST_OVERLAP_S, Placed, outline_of, placed_first
from neuroscan.io.joined.placing import place
from neuroscan.io.joined.source import JoinedSource, Opener, Share
from neuroscan.io.recording import Annotation, Channel, HeaderPatient, Recording
from neuroscan.words import counted

# Less than a sample at the highest rate, and more than the error of a sum of times.
_ROUNDING_S = 1e-6
_MOST_WARNINGS_OF_A_KIND = 6


def _shares(parts: Sequence[Placed]) -> list[Share]:
    shares: list[Share] = []
    reached_s = 0.0
    for number, part in enumerate(parts):
        own = part.stretches
        if part.offset_s < reached_s - _ROUNDING_S:
            taken = [share.span for share in shares if share.span.stop_s > part.offset_s]
            own = [free for one in own for free in uncovered(taken, one.stop_s, _ROUNDING_S, start_s=one.start_s)]
        shares += [Share(span, number) for span in own]
        reached_s = max(reached_s, part.span.stop_s)
    return sorted(shares)


def _notes(parts: Sequence[Placed]) -> tuple[Annotation, ...]:
    """A note that two overlapping files both have is kept once."""
    notes: list[Annotation] = []
    reached_s = 0.0
    for part in parts:
        own = part.notes
        if part.offset_s < reached_s - SHORTEST_OVERLAP_S:
            known: dict[str, list[float]] = {}
            for note in notes:
                if note.onset_s >= part.offset_s - LEEWAY_S:
                    known.setdefault(note.text, []).append(note.onset_s)
            own = [note for note in own if not _take_twin(known.get(note.text, []), note.onset_s)]
        notes += own
        reached_s = max(reached_s, part.span.stop_s)
    return tuple(sorted(notes, key=lambda note: note.onset_s))


def _take_twin(onsets_s: list[float], onset_s: float) -> bool:
    """Removes the onset that is this one, so that each known note stands for one more at most."""
    twin_s = next((known_s for known_s in onsets_s if abs(known_s - onset_s) <= LEEWAY_S), None)
    if twin_s is not None:
        onsets_s.remove(twin_s)
    return twin_s is not None


def _patient(parts: Sequence[Placed]) -> HeaderPatient:
    """Each detail from the first header that gives it."""
    headers = dict.fromkeys(part.outline.patient for part in parts)
    names = [field.name for field in fields(HeaderPatient)]
    return HeaderPatient(**{name: next(filter(None, (getattr(one, name) for one in headers)), None) for name in names})


def _few(warnings: Sequence[str], what: str) -> list[str]:
    """So that the warnings of hundreds of files do not bury the report."""
    if len(warnings) <= _MOST_WARNINGS_OF_A_KIND + 1:
        return list(warnings)
    return [*warnings[:_MOST_WARNINGS_OF_A_KIND], f"There are {len(warnings) - _MOST_WARNINGS_OF_A_KIND} more {what}."]


def _own_warnings(in_order: Sequence[Placed]) -> Iterator[str]:
    """Each once, with the files that it is about."""
    counts = Counter(warning for part in in_order for warning in set(part.outline.warnings))
    for part in in_order:
        for warning in part.outline.warnings:
            if (count := counts.pop(warning, 0)) == len(in_order):
                yield warning
            elif count:
                later = f" and {counted(count - 1, 'later one')}" if count > 1 else ""
                yield f"In the file that begins at {times.elapsed(part.offset_s)}{later}: {warning}"


def _overlap_wording(part: Placed) -> str:
    where = f"for {times.duration(part.overlap_s)} from {times.elapsed(part.overlaps[0].start_s)}"
    if not part.repeats:
        return f"Two files overlap {where}, with different samples. Only those of the file taken in first are used."
    if part.adds_nothing:
        return f"One file overlaps others for its whole length, {where}. It has the same samples, and adds nothing."
    return f"Two files overlap {where}, with the same samples. That time is counted once."


def _channel_changes(whole: Sequence[Channel], in_order: Sequence[Placed]) -> Iterator[str]:
    for before, part in pairwise(in_order):
        is_alike = part.columns == before.columns and part.outline.channels == before.outline.channels
        if not is_alike and (clauses := list(channels.changes(whole, before, part))):
            yield f"From {times.elapsed(part.offset_s)}, {'; '.join(clauses)}."


@dataclass(frozen=True, eq=False)
class Joined:
    """`parts` are in the order in which they were joined, each with the function that opens it."""

    parts: tuple[Placed, ...]
    openers: tuple[Opener, ...]

    @classmethod
    def of(cls, first: Recording) -> "Joined":
        return cls((placed_first(first),), (lambda: first,))

    def plus(self, new: Recording) -> "Joined":
        """With a further recording as its last part. Raises `CannotJoinError`, or `LimitError` if it gets too long."""
        return Joined((*self.parts, place(self.parts, self.recording, new)), (*self.openers, lambda: new))

    def with_grown(self, number: int, longer: Recording) -> "Joined":
        """With that part as it has grown since. It stays where it was placed."""
        parts, openers = list(self.parts), list(self.openers)
        parts[number], openers[number] = replace(parts[number], outline=outline_of(longer)), lambda: longer
        return Joined(tuple(parts), tuple(openers))

    @property
    def last(self) -> Recording:
        """The part that reaches furthest."""
        return self.openers[max(range(len(self.parts)), key=lambda number: self.parts[number].span.stop_s)]()

    @cached_property
    def _in_order(self) -> list[Placed]:
        return sorted(self.parts, key=lambda part: part.offset_s)

    @cached_property
    def _channels(self) -> tuple[Channel, ...]:
        return channels.all_channels(self.parts)

    @cached_property
    def changes(self) -> list[str]:
        """In words, where the electrodes or their rates change."""
        return _few(list(_channel_changes(self._channels, self._in_order)), "changes of channels")

    @cached_property
    def remarks(self) -> list[str]:
        """In words, the changes of the clock and the overlaps; first those whose samples differ."""
        of_clock = [part.clock_remark for part in self._in_order if part.clock_remark]
        overlapping = sorted((part for part in self._in_order if part.overlaps), key=lambda part: part.repeats)
        return [*of_clock, *_few([_overlap_wording(part) for part in overlapping], "overlaps, each counted once")]

    @cached_property
    def recording(self) -> Recording:
        """Making it opens no file, unless there is only one part: that is then the recording itself."""
        if len(self.parts) == 1:
            return self.openers[0]()
        outlines = [part.outline for part in self.parts]
        shares, span_s = _shares(self.parts), max(part.span.stop_s for part in self.parts)
        own_warnings = _few(list(_own_warnings(self._in_order)), "warnings about single files")
        return Recording(
            format=", ".join(dict.fromkeys(outline.format for outline in outlines)),
            channels=self._channels,
            span_s=span_s,
            source=JoinedSource(self._channels, self.parts, self.openers, shares),
            start=outlines[0].start,
            gaps=tuple(uncovered((share.span for share in shares), span_s, _ROUNDING_S)),
            annotations=_notes(self.parts),
            patient=_patient(self.parts),
            warnings=(*self.changes, *self.remarks, *own_warnings),
            synthetic=outlines[0].synthetic,
            layout=outlines[0].layout,
            administration=outlines[0].administration,
            mains_hz=next(filter(None, (outline.mains_hz for outline in outlines)), None),
        )
