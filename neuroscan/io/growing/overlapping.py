"""Names the overlap when a part grows into another, as when a recorder goes on with a file after beginning the next."""

from dataclasses import replace

from neuroscan.dsp.spans import Span
from neuroscan.io.joined.overlaps import Comparison
from neuroscan.io.joined.placed import SHORTEST_OVERLAP_S
from neuroscan.io.joined.whole import Joined


def _plus(spans: tuple[Span, ...], new: Span) -> tuple[Span, ...]:
    if spans and abs(spans[-1].stop_s - new.start_s) < SHORTEST_OVERLAP_S:
        return (*spans[:-1], Span(spans[-1].start_s, new.stop_s))
    return (*spans, new)


def with_overlaps(joined: Joined, number: int, since_s: float) -> tuple[Joined, list[int]]:
    """After that part has grown from `since_s` on. Also gives the parts that have gained an overlap."""
    parts, until_s, changed = list(joined.parts), joined.parts[number].span.stop_s, []
    for other, part in enumerate(joined.parts):
        shared = Span(max(since_s, part.offset_s), min(until_s, part.offset_s + part.outline.span_s))
        if other != number and shared.duration_s >= SHORTEST_OVERLAP_S:
            changed.append(later := max(number, other))
            own = parts[later]
            repeats = Comparison(joined.recording, own, joined.openers[later]()).is_same(own.offset_s, [shared])
            parts[later] = replace(own, overlaps=_plus(own.overlaps, shared), repeats=own.repeats and repeats)
    return (Joined(tuple(parts), joined.openers) if changed else joined), changed
