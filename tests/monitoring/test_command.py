"""`neuroscan monitor`."""

import json
import threading

import pytest

from neuroscan.errors import StoreError
from neuroscan.store.filing.worklist import Query, ReviewState
from neuroscan.workflows import browse, safekeeping
from tests.alerts.receiver import receiving
from tests.alerts.ward import set_settings
from tests.periods import stays
from tests.recorder import Recorder
from tests.report.records import current
from tests.signals import scalp
from tests.store.helpers import PHYSICIAN
from tests.waiting import wait_until

QUICK = ("--poll", 0.05, "--until-idle", 0.2)


@pytest.fixture
def recorder(tmp_path):
    return Recorder(tmp_path / "bed.edf", *scalp(120, ((40, 80, "T7"),)), patient="SYN-1 X X Synthetic_One")


def monitor(cli, recorder, *options, patient_id="SYN-1"):
    outcome = cli("monitor", recorder.path, "--patient-id", patient_id, "--json", *(options or QUICK))
    return outcome, [json.loads(line) for line in outcome.stdout.splitlines()]


def test_run_again_it_goes_on_with_the_same_record_and_raises_nothing_twice(cli, recorder):
    outcome, lines = monitor(cli, recorder.write(70).write_half())
    assert outcome.status == 0
    assert lines == [
        {"record": 1, "recorded_s": 70, "alerts": [{"kind": "seizure", "onset_s": pytest.approx(40, abs=8)}]}
    ]
    outcome, lines = monitor(cli, recorder.write(50))
    assert (outcome.status, lines) == (0, [{"record": 1, "recorded_s": 120, "alerts": []}])
    (seizure,) = current().findings.seizures
    assert seizure.span.stop_s == pytest.approx(80, abs=8)
    assert (current().followed, current().run.complete_until_s) == (None, 120)
    assert safekeeping.verify(PHYSICIAN) == []


def test_a_signed_record_needs_an_amendment_only_once_it_gains_signal(cli, recorder):
    monitor(cli, recorder.write(90))
    stays.sign()
    monitor(cli, recorder)
    assert current().summary.review_state is ReviewState.SIGNED
    monitor(cli, recorder.write(20))
    assert current().summary.needs_amendment


def test_a_stall_is_a_line_of_its_own(cli, recorder):
    _, lines = monitor(cli, recorder.write(30), "--poll", 0.1, "--until-idle", 2.5, "--stall-after", 1)
    assert lines[1:] == [{"record": 1, "recorded_s": 30, "alerts": [{"kind": "stalled", "onset_s": 30}]}]


def test_an_error_that_ends_it_is_posted_without_a_bed_that_names_the_patient(cli, recorder, monkeypatch):
    def full_disk(*_):
        raise StoreError("the disk is full")

    monkeypatch.setattr("neuroscan.store.live.tails.put", full_disk)
    with receiving() as receiver:
        set_settings(alert_address=receiver.address)
        outcome, _ = monitor(cli, recorder.write(30), *QUICK, "--bed", "ICU syn1")
    assert outcome.status == 2
    assert 'alerts are sent as "Record 1"' in outcome.stderr
    assert receiver.texts == ["Record 1: Its monitor has failed, so it may not be watched"]


def test_it_stops_when_the_header_names_another_patient(cli, recorder):
    def change_hands():
        wait_until(lambda: browse.count_records(PHYSICIAN, Query()) and current().tail)
        recorder.rewrite_header(patient="SYN-2 X X Synthetic_Two").write(30)

    changing = threading.Thread(target=change_hands, daemon=True)
    changing.start()
    outcome, _ = monitor(cli, recorder.write(30), "--poll", 0.05, "--until-idle", 60)
    changing.join()
    assert (outcome.status, current().submission.span_s) == (2, 30)
    assert "--same-patient" in outcome.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (QUICK, "too little signal yet"),
        (("--poll", 0), "--poll must be a number of seconds above 0"),
        (("--until-idle", "nan"), "--until-idle must be"),
    ],
)
def test_refusals_store_nothing(cli, recorder, options, cause):
    outcome, lines = monitor(cli, recorder, *options)
    assert (outcome.status, lines, cli("records", "--json").stdout.strip()) == (2, [], "[]")
    assert cause in outcome.stderr.splitlines()[-1]
