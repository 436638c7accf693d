"""When the signal of a growing recording is scanned for good, and its suggestions can be decided on."""

from collections.abc import Sequence

from neuroscan.analysis.live.tail import Tail

# A scan of the whole would have seen this much more, so a span's answer needs it too.
LOOK_AHEAD_S = 60
LONGEST_SPAN_S = 3600
_FIRST_SPAN_S = 30
_AFTER_EVENT_S = 10
_DURING_EVENT_S = 300


def next_cut_s(tail: Tail, start_s: float, day_ends_s: Sequence[float]) -> float | None:
    """Where the span that begins at `start_s` is to end. None if it is to wait for more signal.

    Spans are long, so that a week has few. But a seizure is put up for review soon after its end, or while it lasts.
    """
    ready_s = int(tail.span.stop_s) - LOOK_AHEAD_S
    if not start_s:
        return ready_s if ready_s >= _FIRST_SPAN_S and not tail.is_blind else None
    latest_s = min([int(start_s) + LONGEST_SPAN_S, *(end_s for end_s in day_ends_s if end_s > start_s)])
    due_s = [
        min(event.stop_s + _AFTER_EVENT_S, max(event.start_s, start_s) + _DURING_EVENT_S)
        for event in tail.events
        if event.stop_s > start_s
    ]
    return min(ready_s, latest_s) if min([latest_s, *due_s]) <= ready_s else None
