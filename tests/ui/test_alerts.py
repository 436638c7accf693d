"""What the banner of alerts is told, the settings of alerts, and a record's past alerts."""

import json
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from neuroscan.errors import StoreError
from neuroscan.store.live import followed
from neuroscan.store.site.settings import load_settings
from neuroscan.ui.alerts import wording
from neuroscan.workflows.live import alert_overview, posting
from tests.alerts.conftest import clock, receiver, record  # noqa: F401
from tests.alerts.ward import acknowledge_all, change_source, follow, open_alerts, poll_in_vain, update
from tests.store.helpers import PATIENT, TECHNICIAN
from tests.ui.driver import errors, labelled, page, press, shown
from tests.ui.server.test_access import ask


def news():
    return ask("/api/alerts/news").json()


def acknowledge(ids):
    return ask("/api/alerts/acknowledge", "POST", json.dumps(ids))


def test_without_a_bed_there_is_nothing_to_show():
    assert [news()[name] for name in ("beds", "alerts", "cautions", "fault")] == [0, [], [], None]


def test_the_banner_gets_the_gravest_first_and_no_patient(record, small_file):  # noqa: F811
    update(record, 100, electrodes_off=("C3", "T4"), off_since_s=70)
    other = follow(small_file, "")
    update(other, 100, (80, 100))
    update(other, 200, (180.25, 200))
    seizure, electrodes = news()["alerts"]
    assert (seizure["bed"], seizure["wording"], seizure["is_urgent"]) == ("Record 2", "Possible seizure", True)
    assert (seizure["record"], seizure["at"]) == (other, "178")
    assert seizure["particulars"].startswith("2 times, the last from 0:03:00 into the recording · raised ")
    assert (electrodes["notification"], electrodes["is_urgent"]) == ("Bed 4: Electrodes off", False)
    assert electrodes["particulars"].startswith("C3, T4 · from 0:01:10")
    assert not any(detail in str(news()) for detail in (PATIENT.name, PATIENT.code))
    assert acknowledge([seizure["id"]]).json()["alerts"] == [electrodes]


def test_an_alert_moves_with_its_patient_and_says_when_the_recording_has_ended(record, receiver):  # noqa: F811
    update(record, 100, (80, 100))
    change_source(followed.set_bed, record, "ICU 2")
    posting.deliver_due()
    assert [news()["alerts"][0]["notification"]] == receiver.texts == ["ICU 2: Possible seizure"]
    change_source(followed.remove, record)
    assert news()["alerts"][0]["particulars"].startswith("record 1, which has ended")


def test_a_notification_leaves_out_a_bed_that_names_the_patient(small_file):
    update(follow(small_file, PATIENT.name), 100, (80, 100))
    assert news()["alerts"][0]["notification"] == "Record 1: Possible seizure"


def test_an_onset_of_another_day_has_its_date(record, monkeypatch):  # noqa: F811
    monkeypatch.setattr(wording, "now", lambda: datetime(2024, 3, 2, 12).astimezone(UTC))
    update(record, 100, (80, 100))
    alert = replace(open_alerts()[0], started=datetime(2024, 3, 1, 23, 59))
    assert [wording.onset(alert, seconds) for seconds in (30, 90)] == ["2024-03-01 23:59:30", "00:00:30"]


@pytest.mark.parametrize("ids", [1, ["1"], [True], [2**70], {"1": 1}])
def test_a_wrong_request_acknowledges_nothing(record, ids):  # noqa: F811
    update(record, 100, (80, 100))
    assert acknowledge(ids).status_code == 400
    assert len(news()["alerts"]) == 1


def test_a_bed_that_stays_silent_or_blind_is_named_after_its_alert_was_acknowledged(record, clock):  # noqa: F811
    caution = ["No signal is being analysed from Bed 4."]
    clock.wait(60)
    poll_in_vain(record)
    assert [alert["at"] for alert in news()["alerts"]] == ["end"]
    acknowledge_all()
    assert news()["cautions"] == caution
    update(record, 70)
    assert news()["cautions"] == []
    update(record, 80, is_blind=True)
    acknowledge_all()
    assert news()["cautions"] == caution


def test_a_bed_between_two_files_or_catching_up_does_not_pass_for_calm(record, clock):  # noqa: F811
    caution = ["Only older signal has been analysed from Bed 4, so alerts come late."]
    poll_in_vain(record, 3660)
    clock.wait(60)
    assert news()["cautions"] == []
    clock.wait(1)
    assert (news()["alerts"], news()["cautions"]) == ([], caution)
    update(record, 70)
    assert news()["cautions"] == []
    change_source(followed.set_behind, record, True)
    assert news()["cautions"] == caution


def test_an_open_alert_of_silence_says_when_signal_has_come_since(record, clock):  # noqa: F811
    clock.wait(100)
    assert "signal has come" not in news()["alerts"][0]["particulars"]
    update(record, 70)
    assert news()["alerts"][0]["particulars"].startswith("signal has come since")


def test_a_page_alone_finds_out_that_a_monitor_has_stopped(record, clock):  # noqa: F811
    clock.wait(100)
    assert [alert["wording"] for alert in news()["alerts"]] == ["No new signal"]


def test_a_store_that_cannot_be_written_is_told_beside_the_open_alerts(record, monkeypatch):  # noqa: F811
    def fail():
        raise StoreError("the disk is full")

    update(record, 100, (80, 100))
    monkeypatch.setattr(alert_overview, "raise_for_failed_monitors", fail)
    assert "the disk is full" in news()["fault"]
    assert len(news()["alerts"]) == 1


def test_a_post_that_fails_is_told_on_every_page(record, receiver):  # noqa: F811
    receiver.answer = 500
    update(record, 100, (80, 100))
    posting.deliver_due()
    assert news()["cautions"] == [
        "An alert has not been posted: the web address answered with status 500. It is being tried again."
    ]


def test_the_address_is_tested_as_typed_and_saved_only_on_request(receiver):  # noqa: F811
    app = page("settings")
    assert "not a primary alarm system" in shown(app)
    labelled(app.text_input, "Web address").set_value(f" {receiver.address}2 ")
    labelled(app.number_input, "Seizure burden").set_value(35)
    labelled(app.number_input, "Wait before").set_value(90)
    assert press(app, "Post a test").success[0].value == "The test arrived. Save the settings to use this address."
    assert [message["kind"] for message in receiver.messages] == ["test"]
    assert load_settings().alert_address == receiver.address
    receiver.answer = 403
    assert errors(press(app, "Post a test")) == ["The web address answered with status 403."]
    press(app, "Save")
    saved = load_settings()
    assert (saved.alert_address, saved.burden_alert_share, saved.stall_after_s) == (f"{receiver.address}2", 0.35, 90)


def test_there_is_no_address_until_one_is_entered():
    assert errors(press(page("settings"), "Post a test")) == ["There is no web address to test; enter one."]


def test_a_records_details_say_who_acknowledged_its_alerts(record):  # noqa: F811
    update(record, 100, (80, 100))
    acknowledge_all()
    update(record, 110, electrodes_off=("C3",))
    text = shown(page("review", record=str(record), view="details"))
    electrodes, seizure = (text.partition(words)[2].partition("</tr>")[0] for words in ("off (C3)", "Possible seizure"))
    assert "not yet" in electrodes
    assert TECHNICIAN.name in seizure
