"""Followed records without a monitor, whose tails the tests make up."""

from dataclasses import replace
from datetime import timedelta

from neuroscan.analysis.live.tail import Tail
from neuroscan.dsp.spans import Span
from neuroscan.store import database
from neuroscan.store.live import followed, posts, silences
from neuroscan.store.live.alerts import unacknowledged
from neuroscan.store.site.settings import load_settings
from neuroscan.workflows import administration
from neuroscan.workflows.live import alerts, posting
from tests.store.helpers import PHYSICIAN, TECHNICIAN, store_scan


def follow(path, bed="Bed 4", spans=(), **details):
    record_id = store_scan(path, spans=spans, **details)
    with database.writing() as connection:
        followed.add(connection, record_id, path.with_name(f"source-{record_id}"), bed, "{}")
        followed.claim(connection, record_id)
    return record_id


def tail(to_s, *events, from_s=0, **fields):
    return Tail(span=Span(from_s, to_s), events=tuple(Span(*event) for event in events), **fields)


def kinds_and_onsets(raised):
    return [(one.kind, one.onset_s) for one in raised]


def update(record_id, *arguments, **fields):
    with database.writing() as connection:
        followed.note_signal(connection, record_id)
        return kinds_and_onsets(alerts.raise_for_signal(connection, record_id, tail(*arguments, **fields), ()))


def poll_in_vain(record_id, after_s=60):
    with database.writing() as connection:
        return kinds_and_onsets(alerts.raise_for_silence(connection, record_id, after_s))


def change_source(change, record, *values):
    with database.writing() as connection:
        change(connection, record, *values)


def open_alerts():
    with database.reading() as connection:
        return unacknowledged(connection)


def acknowledge_all():
    alerts.acknowledge(TECHNICIAN, [alert.id for alert in open_alerts()])


def set_settings(**values):
    administration.change_settings(PHYSICIAN, replace(load_settings(), **values))


class Clock:
    """Stands still until it is moved on."""

    def __init__(self, monkeypatch):
        self.now = database.now()
        for module in (followed, posts, silences, alerts, posting):
            monkeypatch.setattr(module, "now", lambda: self.now)

    def wait(self, seconds):
        self.now += timedelta(seconds=seconds)
