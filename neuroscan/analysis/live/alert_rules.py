"""When a growing recording calls for an alert. Times are seconds of the recording, and nothing here reads a clock."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum

from neuroscan.analysis.live.tail import Tail
from neuroscan.dsp.spans import Span, joined, within
from neuroscan.findings.burden import HOUR_S, STATUS_CONTINUOUS_S, STATUS_SHARE_OF_HOUR, Burden, burden

# One short seizure is a large share of a recording's first minutes.
LEAST_BURDEN_WINDOW_S = 1800.0
# A condition is over only well below its threshold, or one that hovers there would be raised again and again.
CLEARS_AT_SHARE_OF_THRESHOLD = 0.8
REMIND_AFTER_S = 600.0
_STILL_SEIZING_WITHIN_S = 120.0
_EDGES_SHIFT_BY_S = 10.0
_STEP_S = 10


class AlertKind(StrEnum):
    """Gravest first."""

    STATUS = "status"
    SEIZURE = "seizure"
    BURDEN = "burden"
    STALLED = "stalled"
    ELECTRODES = "electrodes"

    @property
    def is_urgent(self) -> bool:
        """Whether it is about seizures, and not about the signal."""
        return self in (AlertKind.STATUS, AlertKind.SEIZURE, AlertKind.BURDEN)


@dataclass(frozen=True)
class Raised:
    """One occurrence.

    Attributes:
        onset_s: When it began. For status and burden, that is the onset of the first seizure that counts towards it.
        detail: A few words for the screen. They name no patient.
        is_reminder: Whether it only says that an acknowledged condition goes on.
        until_s: When it last held, if that may be well before the newest signal.
    """

    kind: AlertKind
    onset_s: float
    detail: str = ""
    is_reminder: bool = False
    until_s: float | None = field(default=None, compare=False)


@dataclass(frozen=True, kw_only=True)
class Memory:
    """What the rules keep between updates. It is stored as JSON, so a new field needs a default.

    Attributes:
        checked_s: How far the signal has been judged.
        seizures: Those that were raised, as far back as they can still be met again.
        lasting: Status and burden, while they hold.
        status_shown_s: The last time at which the alert of status was still unacknowledged.
    """

    checked_s: float = 0.0
    seizures: tuple[Span, ...] = ()
    lasting: tuple[AlertKind, ...] = ()
    status_shown_s: float = 0.0
    electrodes_off: tuple[str, ...] = ()
    is_blind: bool = False


def needed_from_s(memory: Memory) -> float:
    """How far back the next update needs the stored seizures."""
    return max(memory.checked_s - HOUR_S, 0.0)


def for_seizures(memory: Memory, events: Sequence[Span]) -> tuple[Memory, list[Raised]]:
    """Each event once, though its edges move between updates, and though events merge or split."""
    since_s = needed_from_s(memory)
    events = [event for event in joined(events) if event.stop_s > since_s]
    known = [seizure for seizure in memory.seizures if seizure.stop_s > since_s - _EDGES_SHIFT_BY_S]
    # One that is no longer where it was may have moved. One that still is there does not excuse its neighbour.
    moved = [
        Span(seizure.start_s - _EDGES_SHIFT_BY_S, seizure.stop_s + _EDGES_SHIFT_BY_S)
        for seizure in known
        if not any(map(seizure.overlaps, events))
    ]
    new = [event for event in events if not any(map(event.overlaps, known + moved))]
    raised = [Raised(AlertKind.SEIZURE, event.start_s, until_s=event.stop_s) for event in new]
    return replace(memory, seizures=tuple(joined(known + events))), raised


def counted_seizures(stored: Sequence[Span], tail: Tail) -> list[Span]:
    """The seizures that make up the burden. `stored` lacks the rejected ones, which the tail may still reach into."""
    of_tail = [
        event if any(map(event.overlaps, stored)) else Span(max(event.start_s, tail.span.start_s), event.stop_s)
        for event in tail.events
    ]
    return joined(seizure for seizure in [*stored, *of_tail] if seizure.duration_s > 0)


def _moments(from_s: float, to_s: float) -> Iterator[float]:
    """A backlog is judged as it would have been live."""
    yield from range(int(from_s) + _STEP_S, int(to_s), _STEP_S)
    yield to_s


def _status(hour: Burden, seizures: Sequence[Span]) -> Raised:
    if hour.longest_s >= STATUS_CONTINUOUS_S:
        longest = max(seizures, key=lambda seizure: seizure.duration_s)
        return Raised(AlertKind.STATUS, longest.start_s, f"{STATUS_CONTINUOUS_S / 60:g} min without a break")
    return Raised(AlertKind.STATUS, seizures[0].start_s, f"{hour.seizure_s // 60:g} min within an hour")


def for_burden(
    memory: Memory, seizures: Sequence[Span], gaps: Sequence[Span], now_s: float, threshold: float
) -> tuple[Memory, list[Raised]]:
    """Status and burden, each when it comes to hold for the hour before. `seizures` are in order and apart."""
    lasting, raised = set(memory.lasting), []
    for moment_s in _moments(memory.checked_s, now_s):
        window = Span(max(moment_s - HOUR_S, 0.0), moment_s)
        recent = [seizure for seizure in seizures if seizure.overlaps(window)]
        if not recent:
            lasting.clear()
            continue
        hour = burden(within(recent, window), moment_s, within(gaps, window))
        share = hour.seizure_s / max(window.duration_s - hour.gaps_s, LEAST_BURDEN_WINDOW_S)
        if share >= threshold and AlertKind.BURDEN not in lasting:
            lasting.add(AlertKind.BURDEN)
            raised.append(Raised(AlertKind.BURDEN, recent[0].start_s, f"{threshold:.0%} or more"))
        if hour.possible_status_epilepticus and AlertKind.STATUS not in lasting:
            lasting.add(AlertKind.STATUS)
            raised.append(_status(hour, recent))
            memory = replace(memory, status_shown_s=now_s)
        if share < CLEARS_AT_SHARE_OF_THRESHOLD * threshold:
            lasting.discard(AlertKind.BURDEN)
        if hour.seizure_s < CLEARS_AT_SHARE_OF_THRESHOLD * STATUS_SHARE_OF_HOUR * HOUR_S:
            lasting.discard(AlertKind.STATUS)
    return replace(memory, checked_s=now_s, lasting=tuple(sorted(lasting))), raised


def for_lasting_status(memory: Memory, seizures: Sequence[Span], *, is_open: bool) -> tuple[Memory, list[Raised]]:
    """A reminder, if the patient still seizes a while after status was acknowledged. Call it after `for_burden`."""
    now_s = memory.checked_s
    if is_open:
        return replace(memory, status_shown_s=now_s), []
    is_due = AlertKind.STATUS in memory.lasting and now_s - memory.status_shown_s >= REMIND_AFTER_S
    if not (is_due and seizures and seizures[-1].stop_s > now_s - _STILL_SEIZING_WITHIN_S):
        return memory, []
    reminder = Raised(AlertKind.STATUS, seizures[-1].start_s, "still seizing", is_reminder=True)
    return replace(memory, status_shown_s=now_s), [reminder]


def for_electrodes(memory: Memory, tail: Tail) -> tuple[Memory, list[Raised]]:
    """When one more electrode is off, and when too little can be analysed any more."""
    is_worse = not set(tail.electrodes_off) <= set(memory.electrodes_off) or (tail.is_blind and not memory.is_blind)
    memory = replace(memory, electrodes_off=tail.electrodes_off, is_blind=tail.is_blind)
    if not is_worse:
        return memory, []
    onset_s = tail.span.stop_s if tail.off_since_s is None else tail.off_since_s
    detail = "too little can be analysed" if tail.is_blind else ", ".join(tail.electrodes_off)
    return memory, [Raised(AlertKind.ELECTRODES, onset_s, detail)]
