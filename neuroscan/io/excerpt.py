"""A stretch of a recording, as a recording of its own."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np

from neuroscan import times
from neuroscan.dsp.spans import Span
from neuroscan.dsp.types import Floats
from neuroscan.io.recording import Annotation, Recording


@dataclass(frozen=True)
class _ExcerptSource:
    whole: Recording
    span: Span

    def samples(self, indices: Sequence[int], first: int, count: int) -> Floats:
        rate_hz = self.whole.channels[indices[0]].rate_hz
        begin, end = round(self.span.start_s * rate_hz), round(self.span.stop_s * rate_hz)
        places = np.arange(begin + first, begin + first + count)
        window = self.whole.source.samples(indices, begin + first, count)
        return np.where((places >= begin) & (places < end), window, np.float32(np.nan))


def _part_within(part: Span, span: Span) -> Span:
    """Counted from the start of `span`."""
    return Span(max(part.start_s, span.start_s) - span.start_s, min(part.stop_s, span.stop_s) - span.start_s)


def _notes_within(notes: Sequence[Annotation], span: Span) -> Iterator[Annotation]:
    for note in notes:
        own = Span(note.onset_s, note.onset_s + (note.duration_s or 0))
        if own.overlaps(span) or own.start_s == span.start_s:
            part = _part_within(own, span)
            cuts = [", began earlier"] * (own.start_s < span.start_s) + [", goes on"] * (own.stop_s > span.stop_s)
            yield Annotation(part.start_s, note.duration_s and part.duration_s, "".join([note.text, *cuts]))


def excerpt(recording: Recording, span: Span) -> Recording:
    """Its times count from its own first sample. A note that an edge cuts through says so."""
    rate_hz = max(channel.rate_hz for channel in recording.channels)
    span = Span(*(round(edge_s * rate_hz) / rate_hz for edge_s in (span.start_s, min(span.stop_s, recording.span_s))))
    return replace(
        recording,
        span_s=span.duration_s,
        source=_ExcerptSource(recording, span),
        start=recording.start and times.on_its_clock(recording.start) + timedelta(seconds=span.start_s),
        gaps=tuple(_part_within(gap, span) for gap in recording.gaps if gap.overlaps(span)),
        annotations=tuple(_notes_within(recording.annotations, span)),
    )
