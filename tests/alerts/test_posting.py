"""Alerts for the web address: what is sent, and that it arrives in the end."""

import base64
import socket

import pytest

from neuroscan import web_address
from neuroscan.errors import InvalidValueError, NeuroScanError, StoreError
from neuroscan.store import database
from neuroscan.store.filing.patients import Patient
from neuroscan.store.live import followed, posts
from neuroscan.store.site.settings import load_settings
from neuroscan.workflows.live import alerts, posting
from neuroscan.workflows.live.alert_overview import overview
from neuroscan.workflows.live.bed_names import names_patient
from tests.alerts.receiver import HANG_UP, TRICKLE
from tests.alerts.ward import acknowledge_all, change_source, follow, set_settings, update
from tests.signals import noise, write_edf
from tests.store.helpers import PATIENT, PHYSICIAN, tamper


def seize(record, at_s):
    update(record, at_s + 10, (at_s, at_s + 10))


def test_a_post_has_the_bed_the_kind_and_the_time_and_is_sent_once(record, receiver, clock):
    raised_at = clock.now
    seize(record, 100)
    for _ in range(2):
        clock.wait(600)
        posting.deliver_due()
    (message,) = receiver.messages
    assert message.pop("id")
    assert message == {
        "bed": "Bed 4",
        "kind": "seizure",
        "time": raised_at.isoformat(),
        "count": 1,
        "text": "Bed 4: Possible seizure, 10 min ago",
    }
    ((path, headers),) = receiver.requests
    assert (path, headers["Content-Type"]) == ("/hook?token=s3cret", "application/json")


def test_a_bed_that_has_only_a_number_is_called_a_bed(small_file, receiver, clock):
    seize(follow(small_file, bed="3"), 100)
    posting.deliver_due()
    assert receiver.texts == ["Bed 3: Possible seizure"]


def test_a_seizure_in_signal_that_came_late_is_posted_with_its_age(tmp_path, receiver, clock):
    late = follow(write_edf(tmp_path / "late.edf", ["C3"], noise((1, 100 * 400)), 100))
    seize(late, 80)
    posting.deliver_due()
    assert receiver.texts == ["Bed 4: Possible seizure, 5 min ago"]


def test_an_alert_from_a_backlog_says_so(record, receiver, clock):
    change_source(followed.set_behind, record, True)
    seize(record, 100)
    posting.deliver_due()
    assert receiver.texts == ["Bed 4: Possible seizure in older signal that is being caught up on"]


def test_without_an_address_nothing_is_kept_for_one_that_is_set_later(record, receiver):
    seize(record, 100)
    set_settings(alert_address="")
    seize(record, 200)
    set_settings(alert_address=receiver.address)
    posting.deliver_due(is_last_chance=True)
    assert receiver.messages == []


@pytest.mark.parametrize("bed", ["", PATIENT.name, f"4 ({PATIENT.code})"])
def test_a_bed_that_has_no_name_or_the_patients_is_sent_as_the_records_number(small_file, receiver, bed):
    seize(follow(small_file, bed), 100)
    posting.deliver_due()
    assert receiver.texts == ["Record 1: Possible seizure"]


@pytest.mark.parametrize(
    ("bed", "gives_away"),
    [
        ("ICU4-MULLER", True),
        ("Mueller", True),
        ("li 2", True),
        ("bed 778899", True),
        ("Clinic 3", False),
        ("Bed 7", False),
    ],
)
def test_a_name_is_found_in_a_bed_however_it_is_written_but_not_by_chance(bed, gives_away):
    assert names_patient(bed, Patient("H-778899", "Müller, Li")) is gives_away


@pytest.mark.parametrize(("bed", "patient"), [("Bed 4", Patient("4")), ("Demo", Patient("DEMO", "Synthetic Demo"))])
def test_a_bed_keeps_a_name_that_only_happens_to_be_the_patients(small_file, receiver, bed, patient):
    seize(follow(small_file, bed, patient=patient), 100)
    posting.deliver_due()
    assert receiver.texts == [f"{bed}: Possible seizure"]


def test_a_store_that_can_take_no_alert_is_posted_until_that_arrives_and_then_every_five_minutes(
    record, receiver, clock, monkeypatch
):
    def full_disk():
        raise StoreError("the disk is full, so free some space for /data/eeg")

    monkeypatch.setattr(alerts, "writing", full_disk)
    lookout, sent = posting.Lookout(), []
    lookout.look()
    for wait_s, receiver.answer in [(100, 503), (2, 204), (13, 204), (299, 204), (1, 204)]:
        clock.wait(wait_s)
        with pytest.raises(NeuroScanError):
            lookout.look()
        sent.append(len(receiver.messages))
    assert sent == [1, 1, 2, 2, 3]
    assert set(receiver.texts) == {"NeuroScan: Alerts have stopped, since nothing can be stored"}


def test_a_failed_post_is_tried_ever_less_often_under_one_id_until_it_arrives(record, receiver, clock):
    set_settings(stall_after_s=3600)
    receiver.answer = 503
    seize(record, 100)
    posting.deliver_due()
    for tries, wait_s in enumerate([5, 10, 20, 40, 80, 120, 120], 1):
        clock.wait(wait_s - 1)
        posting.deliver_due()
        assert len(receiver.messages) == tries
        clock.wait(1)
        posting.deliver_due()
    assert overview(PHYSICIAN).post_failure == "the web address answered with status 503"
    receiver.answer = 200
    for _ in range(2):
        clock.wait(600)
        posting.deliver_due()
    assert receiver.texts[-1] == "Bed 4: Possible seizure, 16 min ago"
    assert [message | {"text": receiver.texts[0]} for message in receiver.messages] == 9 * receiver.messages[:1]
    assert overview(PHYSICIAN).post_failure is None


def test_an_address_that_is_put_right_is_tried_at_once(record, receiver):
    receiver.answer = 404
    seize(record, 100)
    posting.deliver_due()
    set_settings(alert_address=f"{receiver.address}2")
    posting.deliver_due()
    assert [path for path, _ in receiver.requests] == ["/hook?token=s3cret", "/hook?token=s3cret2"]


def test_repeats_are_posted_together_later_but_one_after_an_acknowledgement_at_once(record, receiver, clock):
    for at_s in (100, 200, 300):
        seize(record, at_s)
        posting.deliver_due()
    assert receiver.texts == ["Bed 4: Possible seizure"]
    clock.wait(posts.REPEATS_WAIT_S)
    posting.deliver_due()
    acknowledge_all()
    seize(record, 400)
    posting.deliver_due()
    assert receiver.texts[1:] == ["Bed 4: Possible seizure (2 times), 5 min ago", "Bed 4: Possible seizure"]
    assert len({message["id"] for message in receiver.messages}) == 3


def test_a_repeat_that_comes_while_a_post_is_on_its_way_is_not_lost(record, receiver, clock):
    seize(record, 100)
    receiver.meanwhile = lambda: seize(record, 200)
    for _ in range(3):
        posting.deliver_due()
        clock.wait(posts.REPEATS_WAIT_S)
    assert [message["count"] for message in receiver.messages] == [1, 1]


def test_the_gravest_is_posted_first_and_a_failure_holds_up_no_other(record, receiver):
    receiver.answer = HANG_UP
    update(record, 700, (60, 700), electrodes_off=("C3",))
    posting.deliver_due()
    assert [message["kind"] for message in receiver.messages] == ["status", "seizure", "burden", "electrodes"]


def test_what_a_killed_process_was_sending_is_posted_after_the_next_start(record, receiver, home, monkeypatch):
    monkeypatch.setattr(posting, "_LOOK_EVERY_S", 0.01)
    seize(record, 100)
    tamper(home, "UPDATE posts SET sender = 'gone'")
    posting.start()
    try:
        assert receiver.has_answered.wait(60)
    finally:
        posting.stop()
    assert receiver.texts == ["Bed 4: Possible seizure"]


def test_the_silence_of_a_dead_monitor_is_posted_although_no_page_is_open(record, receiver, clock, home, monkeypatch):
    monkeypatch.setattr(posting, "_LOOK_EVERY_S", 0.01)
    tamper(home, "UPDATE followed SET owner = 'gone'")
    clock.wait(100)
    posting.start()
    try:
        assert receiver.has_answered.wait(60)
    finally:
        posting.stop()
    assert receiver.texts == ["Bed 4: No new signal"]


def test_a_command_that_ends_posts_the_repeats_that_wait(record, receiver):
    seize(record, 100)
    posting.deliver_due()
    seize(record, 200)
    posting.start()
    posting.stop()
    assert len(receiver.messages) == 2
    with database.reading() as connection:
        assert posts.waiting(connection) == []


def failure_of_test(address):
    with pytest.raises(web_address.NotDeliveredError) as failure:
        posting.send_test(PHYSICIAN, address)
    return str(failure.value).removeprefix("the web address ")


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (307, "answered with status 307, a redirect, which is not followed"),
        (HANG_UP, "closed the connection without an answer"),
    ],
)
def test_a_failure_names_its_cause_and_not_the_address(receiver, answer, cause):
    receiver.answer = answer
    assert failure_of_test(receiver.address) == cause
    assert len(receiver.messages) == 1


def test_an_answer_that_never_ends_is_given_up(receiver, monkeypatch):
    monkeypatch.setattr(web_address, "TIMEOUT_S", 0.3)
    receiver.answer = TRICKLE
    assert failure_of_test(receiver.address) == "did not answer within 0.3 s"


@pytest.mark.parametrize(
    ("error", "cause"),
    [(ConnectionRefusedError, "refused the connection"), (socket.gaierror, "names a host that was not found")],
)
def test_a_connection_that_cannot_be_made_says_why(receiver, monkeypatch, error, cause):
    def connect(*_):
        raise error

    monkeypatch.setattr(socket, "create_connection", connect)
    assert failure_of_test(receiver.address) == cause


def test_a_name_and_password_in_the_address_are_sent_as_basic_authentication(receiver):
    posting.send_test(PHYSICIAN, receiver.address.replace("//", "//ward:p%40ss@"))
    ((_, headers),) = receiver.requests
    assert headers["Authorization"] == f"Basic {base64.b64encode(b'ward:p@ss').decode()}"


@pytest.mark.parametrize(
    "wrong",
    [
        *({"alert_address": text} for text in ("127.0.0.1/hook", "ftp://127.0.0.1", "http://", "http://127.0.0.1/a b")),
        *({"alert_address": f"http://127.0.0.1:{port}"} for port in ("0", "99999", "hook")),
        *({"burden_alert_share": share} for share in (0, 10, float("nan"))),
        *({"stall_after_s": seconds} for seconds in (0, 3601, float("nan"))),
    ],
)
def test_a_setting_that_cannot_work_is_not_saved(wrong):
    before = load_settings()
    with pytest.raises(InvalidValueError):
        set_settings(**wrong)
    assert load_settings() == before
