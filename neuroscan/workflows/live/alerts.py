"""Raising, listing and acknowledging the alerts of followed records."""

from collections.abc import Sequence
from dataclasses import replace

from neuroscan.analysis.live import alert_rules
from neuroscan.analysis.live.alert_rules import AlertKind, Raised
from neuroscan.analysis.live.tail import Tail
from neuroscan.dsp.spans import Span
from neuroscan.store.database import Connection, now, reading, writing
from neuroscan.store.filing import records
from neuroscan.store.live import alerts, followed, posts, recent, silences
from neuroscan.store.live.alerts import Alert
from neuroscan.store.live.followed import Followed
from neuroscan.store.live.silences import Silence
from neuroscan.store.site.settings import load_settings
from neuroscan.store.trail import audit
from neuroscan.store.trail.codes import Code
from neuroscan.workflows.access import Permission, User, require

# A monitor that works gets this long to raise a silence itself, so that its command prints it.
MONITOR_GOES_FIRST_S = 15
_ACTOR = "NeuroScan"
_HELD = "stopped, since the patient or the file may be another"


def _store(connection: Connection, source: Followed, raised: Sequence[Raised]) -> None:
    record_id = source.record_id
    for one in raised:
        if load_settings().alert_address:
            is_repeat = alerts.is_open(connection, record_id, one.kind)
            # A seizure in signal that was taken in late must not read as one that is going on.
            ago_s = records.submission_of(connection, record_id).span_s - one.until_s if one.until_s else 0
            is_of_backlog = source.is_behind and one.kind is not AlertKind.STALLED
            posts.add(
                connection,
                record_id,
                one.kind,
                source.bed,
                is_repeat=is_repeat,
                ago_s=max(ago_s, 0),
                is_of_backlog=is_of_backlog,
            )
        alerts.add(connection, record_id, source.bed, one)
        audit.append(connection, _ACTOR, Code.ALERT_RAISED, record_id, kind=one.kind, onset_s=one.onset_s)


def raise_for_signal(connection: Connection, record_id: int, tail: Tail, gaps: Sequence[Span]) -> list[Raised]:
    """Stores and returns what is new, in the order of the onsets. Call it in the transaction that stores the tail."""
    source = followed.get(connection, record_id)
    if source is None:
        return []
    memory, silence = alerts.memory_of(connection, record_id), silences.of(connection, source)
    # After a restart or a fault, signal that has been judged is looked at once more. That ends no silence.
    if tail.span.stop_s > memory.checked_s or silence.raised_for is None:
        silences.put(connection, record_id, Silence(now(), silence.allowed_s))
    if tail.span.stop_s < memory.checked_s:
        return []
    stored = recent.seizures_since(connection, record_id, alert_rules.needed_from_s(memory))
    suggested = [seizure.span for seizure in stored if seizure.awaits_decision]
    counted = alert_rules.counted_seizures([seizure.span for seizure in stored], tail)
    threshold = load_settings().burden_alert_share

    memory, seizures = alert_rules.for_seizures(memory, [*suggested, *tail.events])
    memory, burdens = alert_rules.for_burden(memory, counted, gaps, tail.span.stop_s, threshold)
    is_status_open = alerts.is_open(connection, record_id, AlertKind.STATUS)
    memory, reminders = alert_rules.for_lasting_status(memory, counted, is_open=is_status_open)
    memory, electrodes = alert_rules.for_electrodes(memory, tail)

    raised = sorted([*seizures, *burdens, *reminders, *electrodes], key=lambda one: one.onset_s)
    _store(connection, source, raised)
    alerts.remember(connection, record_id, memory)
    return raised


def _cause_to_raise(source: Followed, silence: Silence, after_s: float) -> str | None:
    """None if no alert is due. A silence has one, and another if it comes to wait for somebody's answer."""
    if source.held:
        return None if silence.raised_for == _HELD else _HELD
    if source.problem:
        # However seldom the source gives signal, it is known that none will come.
        after_s = min(after_s, load_settings().stall_after_s)
    if silence.raised_for is not None or silence.duration_s < after_s:
        return None
    if source.problem:
        return "its signal cannot be read or analysed"
    if not source.is_watched:
        return "nothing is following it"
    return "signal comes, but is not analysed" if source.signal_at > silence.since else ""


def _raise_silence(connection: Connection, source: Followed, silence: Silence, after_s: float) -> list[Raised]:
    cause = _cause_to_raise(source, silence, after_s)
    if cause is None:
        return []
    raised = [Raised(AlertKind.STALLED, records.submission_of(connection, source.record_id).span_s, cause)]
    _store(connection, source, raised)
    silences.put(connection, source.record_id, replace(silence, raised_for=cause))
    return raised


def raise_for_silence(connection: Connection, record_id: int, after_s: float) -> list[Raised]:
    """Raises "no new signal" once none has come for `after_s`. Call it at each poll that brought nothing."""
    source = followed.get(connection, record_id)
    if source is None:
        return []
    silence = silences.of(connection, source)
    if silence.allowed_s != after_s:
        silence = replace(silence, allowed_s=after_s)
        silences.put(connection, record_id, silence)
    return _raise_silence(connection, source, silence, after_s)


def _overdue(connection: Connection) -> list[tuple[Followed, Silence, float]]:
    found = []
    for source in followed.every(connection):
        silence = silences.of(connection, source)
        after_s = (silence.allowed_s or load_settings().stall_after_s) + MONITOR_GOES_FIRST_S
        is_left_to_monitor = source.is_watched and (source.is_ending or silence.duration_s < after_s)
        if not is_left_to_monitor and _cause_to_raise(source, silence, after_s) is not None:
            found.append((source, silence, after_s))
    return found


def raise_for_failed_monitors() -> None:
    """Raises "no new signal" for the records whose monitor has not, because it has died or hangs."""
    with reading() as connection:
        if not _overdue(connection):
            return
    with writing() as connection:
        for overdue in _overdue(connection):
            _raise_silence(connection, *overdue)


def history(user: User, record_id: int) -> list[Alert]:
    """All of a record's alerts, newest first, folded as they were acknowledged."""
    require(user, Permission.VIEW)
    with reading() as connection:
        return alerts.of_record(connection, record_id)


def acknowledge(user: User, alert_ids: Sequence[int]) -> None:
    """Takes the ids of the alerts as they were shown, so a repeat that has come since stays open.

    One that somebody else was quicker to acknowledge is left as it is.
    """
    require(user, Permission.ACKNOWLEDGE_ALERTS)
    with writing() as connection:
        for alert_id in alert_ids:
            if closed := alerts.acknowledge(connection, alert_id, user.name):
                record_id, kind, count = closed
                audit.append(connection, user.name, Code.ALERT_ACKNOWLEDGED, record_id, kind=kind, count=count)
