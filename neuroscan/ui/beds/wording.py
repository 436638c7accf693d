"""What a tile says of its bed. Only a bed whose newest seconds have just been analysed can be called quiet."""

from dataclasses import dataclass
from enum import StrEnum

from neuroscan import times
from neuroscan.dsp.spans import Span, joined
from neuroscan.findings import Verdict
from neuroscan.findings.burden import HOUR_S, burden
from neuroscan.io.wording import listed
from neuroscan.words import counted
from neuroscan.workflows.live.beds import Bed, within

# The analysis is always some seconds behind the signal.
_USUAL_LAG_S = 60
# The detector needs a few seconds after an event to tell that it has ended.
_STILL_GOING_S = 10
# Less than this is lost at the edges of any scan.
_NEGLIGIBLE_S = 30


class Tone(StrEnum):
    """A tile's colour. The words always say the same."""

    ALARM = "alarm"
    WARNING = "warning"
    PLAIN = "plain"


@dataclass(frozen=True)
class State:
    """`words` are the gravest thing to say, and `cautions` the rest."""

    tone: Tone
    words: str
    cautions: list[str]


def age(seconds: float) -> str:
    """Such as "40 s", "12 min", "3 h 5 min" or "2 days"."""
    if seconds >= 48 * HOUR_S:
        return f"{seconds // (24 * HOUR_S):.0f} days"
    return times.duration(int(seconds) if seconds < 60 else seconds // 60 * 60)


def _looked_s(bed: Bed) -> float:
    return bed.tail.span.stop_s if bed.tail else 0


def _last_hour(bed: Bed) -> Span:
    return Span(max(_looked_s(bed) - HOUR_S, 0), _looked_s(bed))


def _seizure_time(bed: Bed) -> list[Span]:
    return within(_last_hour(bed), (seizure.span for seizure in bed.seizures))


def _why_unseen(bed: Bed, stall_after_s: float) -> list[str]:
    """Each reason why the tile cannot speak for the present."""
    source, lag_s = bed.followed, bed.span_s - _looked_s(bed)
    reasons = {
        "Not being watched": not bed.is_watched,
        "Stopped: needs an answer": source.held,
        "Ending": source.is_ending,
        f"No signal for {age(bed.silent_s)}": bed.silent_s > stall_after_s,
        "Source cannot be read": source.problem,
        "Not analysed yet": bed.tail is None,
        f"Analysis {age(lag_s)} behind": bed.tail and lag_s > _USUAL_LAG_S,
        "Signal cannot be analysed": bed.tail and bed.tail.is_blind,
    }
    return [words for words, holds in reasons.items() if holds]


def _is_seizing(bed: Bed) -> bool:
    return any(seizure.span.stop_s >= _looked_s(bed) - _STILL_GOING_S for seizure in bed.seizures)


def state_of(bed: Bed, stall_after_s: float) -> State:
    """A bed that cannot be seen says that first, and stays red if what was last seen of it was grave."""
    unseen = _why_unseen(bed, stall_after_s)
    grave = []
    if burden(_seizure_time(bed), _looked_s(bed)).possible_status_epilepticus:
        grave.append("Possible status epilepticus")
    if bed.tail and _is_seizing(bed):
        grave.append("Possible seizure when last seen" if unseen else "Possible seizure now")
    lesser = []
    if off := bed.tail and bed.tail.electrodes_off:
        lesser.append(f"{listed(off, 2)} off" if len(off) <= 2 else f"{counted(len(off), 'electrode')} off")
    if not (said := [*unseen[:1], *grave, *unseen[1:], *lesser]):
        if not any(span.stop_s >= _looked_s(bed) - _USUAL_LAG_S for span in bed.analysed):
            return State(Tone.WARNING, "Not analysed yet", [])
        return State(Tone.PLAIN, "No seizure suggested now", [])
    return State(Tone.ALARM if grave else Tone.WARNING, said[0], said[1:])


def last_seizure(bed: Bed) -> tuple[str, str]:
    """A figure and what it is. The time goes on while no signal comes."""
    if not bed.seizures:
        return ("None", "suggested so far") if bed.analysed else ("–", "last seizure unknown")
    last = joined(seizure.span for seizure in bed.seizures)[-1]
    is_confirmed = any(
        seizure.verdict is Verdict.CONFIRMED and seizure.span.stop_s >= last.stop_s - _STILL_GOING_S
        for seizure in bed.seizures
    )
    what = "confirmed seizure" if is_confirmed else "possible seizure"
    if _is_seizing(bed) and bed.span_s + bed.silent_s - last.stop_s <= _USUAL_LAG_S:
        return age(last.duration_s), f"of {what}"
    return age(max(bed.span_s + bed.silent_s - last.stop_s, 0)), f"since {what}"


def present_burden(bed: Bed) -> tuple[str, str]:
    """A figure and what it is a share of: the time that was analysed in the signal's last hour."""
    seizing = _seizure_time(bed)
    judged_s = sum(span.duration_s for span in within(_last_hour(bed), [*bed.analysed, *seizing]))
    if not judged_s:
        return "–", "burden unknown"
    share = sum(span.duration_s for span in seizing) / judged_s
    whole = "last hour" if judged_s >= HOUR_S - _NEGLIGIBLE_S else f"{age(judged_s)} seen"
    return "<1%" if 0 < share < 0.01 else f"{share:.0%}", f"burden, {whole}"
