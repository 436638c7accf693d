"""A followed record, a step at a time and without threads."""

import numpy as np
import pytest

import neuroscan
from neuroscan.analysis.plan import Kind, Plan
from neuroscan.errors import InvalidValueError
from neuroscan.findings import Verdict
from neuroscan.store.filing.worklist import State
from neuroscan.workflows import analyse, marking, safekeeping, spans
from neuroscan.workflows.live import intake
from neuroscan.workflows.live.follower import Follower
from tests.recorder import Recorder
from tests.report.records import current
from tests.signals import scalp
from tests.store.helpers import PATIENT, PHYSICIAN

TWO_SEIZURES = scalp(420, ((120, 160, "T7"), (300, 340, "T7")))


class Bed:
    def __init__(self, path, labels, data, first_s=20, **options):
        self.recorder = Recorder(path, labels, data, **options).write(first_s)
        request = analyse.Request(path=path, file_name=path.name, patient=PATIENT, plan=Plan(kind=Kind.SCAN))
        intake.begin(PHYSICIAN, request, bed="Bed 1")
        self.alerts = []
        self.restart()

    def restart(self):
        self.follower = Follower(current().followed)
        self.poll()

    def poll(self):
        for update in self.follower.updates():
            self.alerts += [(alert.kind, alert.onset_s, update.recorded_s) for alert in update.alerts]

    def record_until(self, records, step=10):
        while self.recorder.records < records:
            self.recorder.write(step)
            self.poll()

    def end(self):
        self.recorder.finish()
        self.follower.finish()
        spans.catch_up(PHYSICIAN, 1)


def seizures():
    return [(one.span.start_s, one.span.stop_s) for one in current().findings.seizures]


def of_whole_scan(path):
    return [(one.span.start_s, one.span.stop_s) for one in neuroscan.scan(neuroscan.read(path)).summary.events]


def test_a_seizure_is_raised_once_can_be_decided_on_meanwhile_and_ends_as_in_a_scan_of_the_whole(tmp_path):
    bed = Bed(tmp_path / "bed.edf", *TWO_SEIZURES)
    bed.record_until(150)
    ((kind, onset_s, raised_at_s),) = bed.alerts
    assert (kind, onset_s) == ("seizure", pytest.approx(120, abs=8))
    assert raised_at_s <= 150
    assert (seizures(), len(current().tail.events)) == ([], 1)

    bed.record_until(250)
    assert (len(seizures()), current().tail.events) == (1, ())
    marking.decide(PHYSICIAN, 1, current().findings.seizures[0].id, Verdict.CONFIRMED)
    with pytest.raises(InvalidValueError, match="still being recorded"):
        analyse.check_rescan(PHYSICIAN, current())

    bed.record_until(330)
    bed.restart()
    bed.record_until(420)
    bed.end()
    record = current()
    assert [kind for kind, *_ in bed.alerts] == ["seizure", "seizure"]
    assert [one.standing for one in record.findings.seizures] == ["confirmed", "suggested"]
    np.testing.assert_allclose(seizures(), of_whole_scan(bed.recorder.path), atol=2)
    assert (record.followed, record.run.complete_until_s, record.not_analysed) == (None, 420, [])
    assert safekeeping.verify(PHYSICIAN) == []


def test_a_backlog_raises_the_same_alerts_and_stores_the_same_seizures(tmp_path):
    bed = Bed(tmp_path / "bed.edf", *TWO_SEIZURES, first_s=420)
    assert [(kind, round(onset_s / 60)) for kind, onset_s, _ in bed.alerts] == [("seizure", 2), ("seizure", 5)]
    bed.end()
    np.testing.assert_allclose(seizures(), of_whole_scan(bed.recorder.path), atol=2)


def test_a_pause_of_hours_is_a_gap_and_the_seizure_after_it_keeps_its_time(tmp_path):
    bed = Bed(tmp_path / "bed.edf", *TWO_SEIZURES, first_s=200, kind="EDF+D")
    bed.recorder.pause(7200)
    bed.record_until(420, step=20)
    bed.end()
    assert [onset_s for kind, onset_s, _ in bed.alerts if kind == "seizure"] == pytest.approx([120, 7500], abs=8)
    np.testing.assert_allclose(seizures(), of_whole_scan(bed.recorder.path), atol=2)
    assert current().summary.duration_s == 420


def test_time_before_the_electrodes_are_on_is_not_analysed_and_the_rest_is(tmp_path):
    labels, data = TWO_SEIZURES
    bed = Bed(tmp_path / "bed.edf", labels, np.hstack([np.zeros((len(labels), 200 * 256)), data]))
    bed.record_until(420, step=20)
    bed.end()
    assert [kind for kind, *_ in bed.alerts] == ["electrodes", "seizure"]
    assert current().not_analysed[0].stop_s == pytest.approx(200, abs=3)
    assert len(seizures()) == 1


def test_a_recording_that_never_had_signal_ends_as_failed_and_not_as_free_of_seizures(tmp_path):
    labels, data = TWO_SEIZURES
    bed = Bed(tmp_path / "bed.edf", labels, np.zeros_like(data), first_s=120)
    bed.end()
    assert (current().summary.state, current().run) == (State.FAILED, None)
    assert "signal" in current().summary.failure
