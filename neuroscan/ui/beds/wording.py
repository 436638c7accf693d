"""What a tile says of its bed. Only a bed whose newest seconds have just been analysed can be called quiet."""

from dataclasses import dataclass
from enum import StrEnum

from neuroscan import times
from neuroscan.analysis.live.alert_rules import LEAST_BURDEN_WINDOW_S, AlertKind
from neuroscan.dsp.spans import Span, joined, within
from neuroscan.findings import Verdict
from neuroscan.findings.burden import HOUR_S, burden
from neuroscan.io.wording import listed
from neuroscan.store.live.alerts import WORDING
from neuroscan.store.site.settings import Settings
from neuroscan.words import counted
from neuroscan.workflows.live.beds import Bed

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
    return within(joined(seizure.span for seizure in bed.seizures), _last_hour(bed))


def _burden(bed: Bed) -> tuple[float | None, float]:
    """The share of seizure in what was analysed of the signal's last hour, and how many seconds that was."""
    seizing = _seizure_time(bed)
    judged_s = sum(span.duration_s for span in within(joined([*bed.analysed, *seizing]), _last_hour(bed)))
    return sum(span.duration_s for span in seizing) / judged_s if judged_s else None, judged_s


def _why_unseen(bed: Bed, stall_after_s: float) -> list[str]:
    """Each reason why the tile cannot speak for the present."""
    source, lag_s = bed.followed, bed.span_s - _looked_s(bed)
    # However long Settings let an alert wait, older signal is not the present.
    is_silent = bed.silent_s > min(stall_after_s, _USUAL_LAG_S)
    # A folder that gains whole files is silent in between.
    allowed_s = bed.allowed_silence_s or 0
    awaits_file = is_silent and not source.problem and allowed_s > stall_after_s and bed.silent_s <= allowed_s
    is_analysed = any(span.stop_s >= _looked_s(bed) - _USUAL_LAG_S for span in bed.analysed) or _is_seizing(bed)
    # Signal that came late and is analysed late is as old as both delays together.
    is_late = lag_s > _USUAL_LAG_S or (not is_silent and lag_s + bed.silent_s > _USUAL_LAG_S)
    reasons = {
        "Not being watched": not bed.is_watched,
        "Stopped: needs an answer": source.held,
        "Ending": source.is_ending,
        "Waiting for the next file": awaits_file,
        f"No signal for {age(bed.silent_s)}": is_silent and not awaits_file,
        "Signal cannot be taken in": source.problem,
        "Catching up on older signal": source.is_behind,
        "Not analysed yet": bed.tail is None or not (is_analysed or bed.tail.is_blind),
        f"Analysis {age(lag_s + bed.silent_s)} behind": bed.tail and is_late,
        "Signal cannot be analysed": bed.tail and bed.tail.is_blind,
    }
    return [words for words, holds in reasons.items() if holds]


def _is_seizing(bed: Bed) -> bool:
    return any(seizure.span.stop_s >= _looked_s(bed) - _STILL_GOING_S for seizure in bed.seizures)


def _grave(bed: Bed, burden_alert_share: float, *, is_seen: bool) -> dict[AlertKind, str]:
    """What holds at the end of the signal, gravest first."""
    grave, (share, judged_s) = {}, _burden(bed)
    if burden(_seizure_time(bed), _looked_s(bed)).possible_status_epilepticus:
        grave[AlertKind.STATUS] = WORDING[AlertKind.STATUS]
    if bed.tail and _is_seizing(bed):
        grave[AlertKind.SEIZURE] = "Possible seizure now" if is_seen else "Possible seizure when last seen"
    if share and share * judged_s >= burden_alert_share * max(judged_s, LEAST_BURDEN_WINDOW_S):
        grave[AlertKind.BURDEN] = WORDING[AlertKind.BURDEN]
    return grave


def state_of(bed: Bed, settings: Settings) -> State:
    """A bed that cannot be seen says that first. It is red while anything grave holds, or is not acknowledged."""
    unseen = _why_unseen(bed, settings.stall_after_s)
    grave = _grave(bed, settings.burden_alert_share, is_seen=not unseen)
    lesser = {}
    if bed.tail and (off := bed.tail.electrodes_off):
        lesser[AlertKind.ELECTRODES] = f"{listed(off, 2) if len(off) <= 2 else counted(len(off), 'electrode')} off"
    for alert in bed.alerts:
        if not (alert.kind is AlertKind.STALLED and unseen):
            (grave if alert.kind.is_urgent else lesser).setdefault(alert.kind, f"{alert.wording} earlier")
    if not (said := [*unseen[:1], *grave.values(), *unseen[1:], *lesser.values()]):
        return State(Tone.PLAIN, "No seizure suggested now", [])
    waiting = ["Not acknowledged"] if bed.alerts else []
    return State(Tone.ALARM if grave else Tone.WARNING, said[0], [*said[1:], *waiting])


def last_seizure(bed: Bed) -> tuple[str, str]:
    """A figure and what it is. The time goes on while no signal comes."""
    if bed.followed.is_behind or not (bed.seizures or bed.analysed):
        return "–", "last seizure unknown"
    if not bed.seizures:
        return "0", "possible seizures so far"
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
    share, judged_s = _burden(bed)
    if share is None:
        return "–", "burden unknown"
    whole = "last hour" if judged_s >= HOUR_S - _NEGLIGIBLE_S else f"{age(judged_s)} seen"
    is_old = bed.followed.is_behind or bed.span_s + bed.silent_s - _looked_s(bed) > _USUAL_LAG_S
    return "<1%" if 0 < share < 0.01 else f"{share:.0%}", "burden when last seen" if is_old else f"burden, {whole}"
