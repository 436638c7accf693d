"""The synthetic live bed. Its recorder runs on the test's clock, and the test polls in the monitor's place."""

from types import SimpleNamespace

import pytest

from neuroscan import demo_recorder
from neuroscan.store import owners
from neuroscan.ui.beds.tiles import tiles
from neuroscan.workflows.live import demo_bed, monitor
from neuroscan.workflows.live.follower import Follower
from tests.alerts.ward import open_alerts
from tests.report.records import current
from tests.store.helpers import TECHNICIAN
from tests.ui.driver import errors, page, press


@pytest.fixture(autouse=True)
def recorders(monkeypatch):
    """What each demo's thread would run."""
    waiting = []

    def thread(target, daemon):
        return SimpleNamespace(start=lambda: waiting.append(target))

    monkeypatch.setattr(monitor, "_follow_in_thread", lambda record_id: None)
    monkeypatch.setattr(demo_bed, "threading", SimpleNamespace(Thread=thread))
    return waiting


def new_alerts(follower):
    return [alert for update in follower.updates() for alert in update.alerts]


def test_it_raises_its_first_alert_within_a_minute_of_signal(recorders, monkeypatch):
    app = press(page("home"), "Watch a live demo bed")
    assert (errors(app), app.title[0].value) == ([], "Beds")
    follower, seconds = Follower(current().followed), iter(range(1000))
    assert new_alerts(follower) == []

    def a_second_passes(_wait_s):
        if next(seconds) % monitor.POLL_S == 0 and new_alerts(follower):
            monitor.end(TECHNICIAN, 1)

    monkeypatch.setattr(demo_recorder, "time", SimpleNamespace(monotonic=lambda: 0, sleep=a_second_passes))
    (record,) = recorders
    record()
    assert [alert.kind for alert in open_alerts()] == ["seizure"]
    assert follower.recorded_s - demo_recorder.HISTORY_S <= 60
    assert [(one["bed"], one["tone"]) for one in tiles(TECHNICIAN, with_names=False, with_trends=False)] == [
        ("Demo", "alarm")
    ]


def test_there_is_one_at_a_time_and_it_ends_with_the_app_that_began_it(monkeypatch):
    monkeypatch.setattr(demo_recorder, "HISTORY_S", 20)
    monkeypatch.setattr(demo_recorder, "DURATION_S", 30)
    monkeypatch.setattr(demo_recorder, "SEIZURES", ())
    assert errors(press(page("beds"), "Try the demo bed")) == []
    demo_bed.end_abandoned()
    assert demo_bed.start(TECHNICIAN) == 1
    with monkeypatch.context() as restarted:
        restarted.setattr(owners, "is_alive", lambda token: False)
        demo_bed.end_abandoned()
    monkeypatch.setattr(demo_recorder, "HISTORY_S", 15)  # another start, even within the same second
    assert (current().followed.is_ending, demo_bed.start(TECHNICIAN)) == (True, 2)
