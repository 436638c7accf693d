"""What the reader shows of a recording that goes on: how fresh it is, and the first answer for its newest signal."""

from collections.abc import Sequence
from typing import Any

from neuroscan import times
from neuroscan.analysis.live.tail import Tail
from neuroscan.dsp.spans import Span, uncovered
from neuroscan.findings import SEIZURE, Finding, Source
from neuroscan.io.wording import listed
from neuroscan.jsonio import to_plain
from neuroscan.store.database import now
from neuroscan.store.filing.pulse import Pulse
from neuroscan.store.live.followed import Followed
from neuroscan.store.site.settings import load_settings
from neuroscan.ui.reader.strips import tail_strips
from neuroscan.words import capitalised

# The analyses work in whole seconds, so less than this is no time that they missed.
_LEAST_MISSED_S = 1.0


def _trouble(followed: Followed, silent_s: float) -> str | None:
    silence = f"No new signal for {times.roughly(silent_s)}"
    if followed.held:
        return f"Held: {followed.held.rstrip('.')}. No signal is taken in until somebody has answered."
    if not followed.is_watched:
        return f"{silence}: NeuroScan is not following this recording just now."
    if followed.problem:
        return f"{silence}: {followed.problem.rstrip('.')}."
    return f"{silence}." if silent_s >= load_settings().stall_after_s else None


def _blindness(tail: Tail | None) -> str | None:
    if tail and tail.is_blind:
        return "The newest signal cannot be analysed."
    return f"Not working: {listed(tail.electrodes_off, 6)}." if tail and tail.electrodes_off else None


def freshness(pulse: Pulse) -> dict[str, Any] | None:
    """The `Freshness` of `frontend/types.js`, or None for a record that is not being followed."""
    followed = pulse.followed
    if followed is None:
        return None
    silent_s = max((now() - followed.signal_at).total_seconds(), 0)
    if followed.is_ending and followed.is_watched:
        return {"words": "The recording is being ended.", "is_fine": True, "caution": None}
    trouble = _trouble(followed, silent_s)
    return {
        "words": capitalised(trouble or f"Live. The last signal came {times.roughly(silent_s)} ago."),
        "is_fine": not trouble,
        "caution": _blindness(pulse.tail),
    }


def stretch(span: Span, text: str, traces: list[str] | None = None) -> dict[str, Any]:
    """The `Stretch` of `frontend/types.js`."""
    return {"start_s": span.start_s, "stop_s": span.stop_s, "text": text, "traces": traces}


def _unanswered(pulse: Pulse, gaps: Sequence[Span]) -> list[dict[str, Any]]:
    """All the time after the stored results for which the tail has no answer, with the reason."""
    tail, settled_s = pulse.tail, pulse.settled_s
    looked_s = max(tail.span.stop_s, settled_s) if tail else settled_s
    unusable = uncovered([*tail.answered, *gaps], looked_s, start_s=settled_s) if tail else []
    waiting = uncovered(gaps, pulse.submission.span_s, start_s=looked_s)
    return [
        *(stretch(Span(max(gap.start_s, settled_s), gap.stop_s), "Not recorded") for gap in gaps),
        *(stretch(span, "Not analysed") for span in unusable if span.duration_s >= _LEAST_MISSED_S),
        *(stretch(span, "Not analysed yet") for span in waiting if span.duration_s >= _LEAST_MISSED_S),
    ]


def _provisional(event: Span) -> dict[str, Any]:
    """In a suggestion's colour, and never in that of a confirmed seizure."""
    return {**to_plain(event), "colour": Finding(kind=SEIZURE, span=event, source=Source.MODEL).colour}


def first_answer(pulse: Pulse, gaps: Sequence[Span]) -> dict[str, Any]:
    """The `tail` and the `provisional` events of the `Opening` in `frontend/types.js`."""
    if pulse.followed is None:
        return {"tail": None, "provisional": []}
    tail, settled_s = pulse.tail, pulse.settled_s
    return {
        "tail": {
            "start_s": settled_s,
            "strips": tail_strips(tail.tracks, Span(settled_s, max(tail.span.stop_s, settled_s))) if tail else [],
            "stretches": _unanswered(pulse, [gap for gap in gaps if gap.stop_s > settled_s]),
        },
        "provisional": [_provisional(event) for event in tail.events if event.stop_s > settled_s] if tail else [],
    }
