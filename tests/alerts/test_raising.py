"""Alerts in the store: raised once, folded, acknowledged and audited."""

import pytest

from neuroscan.findings import Verdict
from neuroscan.store import database
from neuroscan.store.live import followed
from neuroscan.store.trail import audit
from neuroscan.store.trail.codes import Action
from neuroscan.workflows import administration, marking
from neuroscan.workflows.live import alerts
from tests.alerts.ward import (
    acknowledge_all,
    change_source,
    follow,
    open_alerts,
    poll_in_vain,
    set_settings,
    tail,
    update,
)
from tests.store.helpers import PATIENT, PHYSICIAN, TECHNICIAN


def shown():
    return [(alert.kind, alert.count, alert.first_onset_s, alert.onset_s) for alert in open_alerts()]


def details():
    return [alert.detail for alert in open_alerts()]


def test_a_repeat_is_returned_and_folds_into_the_open_alert(record):
    assert update(record, 120, (100, 120)) == [("seizure", 100)]
    assert update(record, 130, (98, 130)) == []
    assert update(record, 400, (98, 135), (380, 400)) == [("seizure", 380)]
    assert shown() == [("seizure", 2, 100, 380)]


def test_acknowledging_leaves_open_a_repeat_that_came_meanwhile(record):
    update(record, 120, (100, 120))
    (on_screen,) = open_alerts()
    update(record, 400, (380, 400))
    alerts.acknowledge(TECHNICIAN, [on_screen.id])
    alerts.acknowledge(PHYSICIAN, [on_screen.id, 999])
    assert shown() == [("seizure", 1, 380, 380)]
    history = alerts.history(PHYSICIAN, record)
    assert [(alert.onset_s, alert.acknowledged_by) for alert in history] == [(380, None), (100, TECHNICIAN.name)]
    with database.reading() as connection:
        trail = [
            (entry.actor, entry.record_id, entry.detail) for entry in audit.entries_about(connection, Action.ALERT)
        ]
    assert trail == [
        ("NeuroScan", record, "seizure alert raised, from 0:01:40"),
        ("NeuroScan", record, "seizure alert raised, from 0:06:20"),
        (TECHNICIAN.name, record, "1 seizure alert acknowledged"),
    ]


def test_an_alert_outlasts_the_recording_and_is_not_raised_again_when_that_goes_on(record, small_file):
    update(record, 700, (60, 700))
    change_source(followed.remove, record)
    assert [alert.kind for alert in open_alerts()] == ["status", "seizure", "burden"]
    change_source(followed.add, record, small_file, "Bed 5", "{}")
    assert update(record, 710, (60, 710)) == []


def test_a_restart_that_goes_back_over_the_last_hour_raises_nothing_twice(record):
    assert len(update(record, 3000, (2000, 2700), electrodes_off=("C3",))) == 4
    assert update(record, 1800) == []
    assert update(record, 3005, (2000, 2700), electrodes_off=("C3",)) == []


def test_alerts_are_erased_with_their_patient(record, home, receiver):
    update(record, 120, (100, 120))
    administration.erase_patient(PHYSICIAN, PATIENT.code)
    assert shown() == []
    assert not any(b"Bed 4" in file.read_bytes() for file in home.rglob("*") if file.is_file())


def test_a_stored_suggestion_that_no_tail_showed_is_raised_once(small_file):
    record = follow(small_file, spans=[(10, 30)])
    assert update(record, 70, from_s=60) == [("seizure", 10)]
    assert update(record, 80, from_s=60) == []


@pytest.mark.parametrize(("verdict", "raised"), [(Verdict.CONFIRMED, [("burden", 5)]), (Verdict.REJECTED, [])])
def test_a_rejected_seizure_does_not_count_though_the_tail_reaches_back_into_it(small_file, verdict, raised):
    set_settings(burden_alert_share=0.03)
    record = follow(small_file, spans=[(5, 60)])
    marking.decide(PHYSICIAN, record, 0, verdict)
    assert [one for one in update(record, 70, (5, 70), from_s=60) if one[0] == "burden"] == raised


def test_status_that_goes_on_is_raised_again_ten_minutes_after_it_was_acknowledged(record):
    assert ("status", 60) in update(record, 660, (60, 660))
    assert update(record, 1500, (60, 1500)) == []
    acknowledge_all()
    assert update(record, 2090, (60, 2090)) == []
    assert update(record, 2100, (60, 2100)) == [("status", 60)]
    assert details() == ["still seizing"]
    acknowledge_all()
    assert update(record, 3000, (60, 2200)) == []


def test_a_silence_is_raised_once_and_the_next_one_anew(record, clock):
    clock.wait(59)
    assert poll_in_vain(record) == []
    clock.wait(1)
    assert poll_in_vain(record) == [("stalled", 60)]
    clock.wait(600)
    assert poll_in_vain(record) == []
    update(record, 61)
    assert poll_in_vain(record) == []
    clock.wait(60)
    assert poll_in_vain(record) == [("stalled", 60)]


@pytest.mark.parametrize("again_to_s", [30, 60])
def test_a_monitor_that_starts_again_and_again_on_old_signal_raises_one_silence(record, clock, again_to_s):
    update(record, 60)
    for _ in range(3):
        clock.wait(100)
        change_source(alerts.raise_for_signal, record, tail(again_to_s), ())
        alerts.raise_for_failed_monitors()
    assert shown() == [("stalled", 1, 60, 60)]


def test_a_source_that_cannot_be_read_is_not_given_its_usual_wait_and_one_that_is_held_none(record, clock):
    change_source(followed.set_problem, record, "/share/Synthetic One is gone")
    assert poll_in_vain(record, 3660) == []
    clock.wait(60)
    assert poll_in_vain(record, 3660) == [("stalled", 60)]
    assert details() == ["its signal cannot be read or analysed"]
    change_source(followed.set_held, record, "another patient")
    assert poll_in_vain(record, 3660) == [("stalled", 60)]
    assert poll_in_vain(record, 3660) == []


@pytest.mark.parametrize(("owner", "cause"), [("'gone'", "nothing is following it"), ("owner", "")])
def test_the_app_raises_the_silence_of_a_monitor_that_died_or_hangs_after_the_usual_wait(record, clock, owner, cause):
    poll_in_vain(record, 900)
    update(record, 61)
    with database.writing() as connection:
        connection.execute(f"UPDATE followed SET owner = {owner}")
    clock.wait(899)
    alerts.raise_for_failed_monitors()
    assert shown() == []
    clock.wait(1 + alerts.MONITOR_GOES_FIRST_S)
    alerts.raise_for_failed_monitors()
    alerts.raise_for_failed_monitors()
    assert shown() == [("stalled", 1, 60, 60)]
    assert details() == [cause]


def test_signal_that_is_stored_but_never_analysed_is_a_silence(record, clock):
    update(record, 61)
    clock.wait(100)
    change_source(followed.note_signal, record)
    alerts.raise_for_failed_monitors()
    assert details() == ["signal comes, but is not analysed"]
