"""Taking in one file while it is written."""

import hashlib
import shutil
from datetime import timedelta

import numpy as np
import pyedflib
import pytest

from neuroscan.dsp.spans import Span
from neuroscan.errors import InvalidValueError, UnreadableFileError, UnsupportedFileError, UnusableSignalError
from neuroscan.io.formats.records import Records
from neuroscan.io.growing import source
from neuroscan.io.growing.written import OpenFile
from neuroscan.store.filing import recordings
from neuroscan.store.filing.worklist import Query
from neuroscan.workflows import browse
from neuroscan.workflows.live import growing_record, intake
from tests.growing.helpers import (
    LABELS,
    RATE_HZ,
    assert_reads_as,
    begin,
    end,
    faults,
    follow,
    original,
    overwrite,
    record_of,
    recorder,
    source_of,
    warnings_of,
)
from tests.recorder import START, Recorder
from tests.store.helpers import PHYSICIAN


@pytest.mark.parametrize(
    ("kind", "count", "room_s"),
    [
        ("EDF", -1, 0),
        ("EDF", 0, 100),
        ("EDF+C", "rewritten", 0),
        ("EDF+C", -1, 100),
        ("EDF+C", 3600, 0),
        ("BDF", "rewritten", 100),
        ("BDF+C", -1, 0),
    ],
)
def test_a_file_is_taken_in_as_it_grows_and_comes_back_byte_for_byte(tmp_path, kind, count, room_s):
    writer = recorder(tmp_path / "bed.edf", kind=kind, count=count, room_s=room_s).write(30)
    record_id, taking = follow(writer.path)
    for seconds in (1, 7, 0, 12):
        writer.write(seconds).write_half()
        taking.poll()
        assert taking.recording.span_s == writer.records
    assert faults() == []

    writer.write(3).finish()
    end(record_id, taking)

    assert_reads_as(record_id, writer.path)
    assert original(record_id) == writer.path.read_bytes()
    assert record_of(record_id).summary.file_sha256 == hashlib.sha256(writer.path.read_bytes()).hexdigest()
    assert faults() == []


def test_pauses_and_notes_are_those_of_one_pass_over_the_whole(tmp_path):
    writer = recorder(tmp_path / "bed.edf", kind="EDF+D").write(30)
    record_id, taking = follow(writer.path)
    writer.note("Lorazepam 4 mg IV").write(5).pause(60)
    for _ in range(5):
        writer.note("Button").write(1)
        taking.poll()

    assert taking.recording.gaps == (Span(35, 95),)
    assert [note.onset_s for note in taking.recording.annotations] == [30, 95, 96, 97, 98, 99]
    assert_reads_as(record_id, writer.path)


@pytest.mark.parametrize(("kind", "room_s"), [("EDF", 0), ("EDF", 60), ("EDF+C", 60)])
def test_a_record_that_the_recorder_never_finished_is_no_signal_but_is_given_back(tmp_path, kind, room_s):
    writer = recorder(tmp_path / "bed.edf", kind=kind, room_s=room_s).write(30).write_half()
    record_id, taking = follow(writer.path)
    end(record_id, taking)

    assert record_of(record_id).submission.span_s == 30
    assert original(record_id) == writer.path.read_bytes()


def test_notes_that_edflib_writes_into_earlier_records_as_it_closes_are_kept(tmp_path):
    path, rng = tmp_path / "bed.edf", np.random.default_rng(0)
    writer = pyedflib.EdfWriter(str(path), len(LABELS))
    ranges = {"physical_min": -500, "physical_max": 500, "digital_min": -32768, "digital_max": 32767}
    writer.setSignalHeaders(
        [{"label": one, "dimension": "uV", "sample_frequency": RATE_HZ, **ranges} for one in LABELS]
    )
    writer.writeSamples(rng.normal(0, 30, (len(LABELS), 40 * RATE_HZ)))
    record_id, taking = follow(path)
    writer.writeAnnotation(33, -1, "Lorazepam 4 mg IV")
    writer.writeSamples(rng.normal(0, 30, (len(LABELS), 10 * RATE_HZ)))
    taking.poll()
    writer.close()
    end(record_id, taking)

    assert [note.text for note in taking.recording.annotations] == ["Lorazepam 4 mg IV"]
    assert_reads_as(record_id, path)
    assert original(record_id) == path.read_bytes()
    assert faults() == []


def test_a_line_of_digital_zeros_is_signal_once_the_file_grows_on(tmp_path):
    writer = recorder(tmp_path / "bed.edf", kind="EDF").write(30)
    _, taking = follow(writer.path)
    writer.data = np.zeros_like(writer.data)
    for _ in range(3):
        writer.write(5)
        taking.poll()
    assert taking.recording.span_s == 45


def test_a_backlog_comes_in_steps_and_counts_as_behind_until_the_last(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MOST_AT_ONCE_S", 40)
    monkeypatch.setattr("neuroscan.workflows.live.polling.MOST_AT_ONCE_S", 40)
    record_id = begin(recorder(tmp_path / "bed.edf").write(100).path)
    taking, seen = intake.Intake(record_id), []
    for _ in range(3):
        seen.append((taking.recording.span_s, source_of(record_id).is_behind))
        taking.poll()
    assert seen == [(40, True), (80, True), (100, False)]


def test_a_source_that_vanishes_is_named_and_then_taken_up_where_it_was(tmp_path):
    writer = recorder(tmp_path / "share" / "bed.edf").write(30)
    record_id, taking = follow(writer.path)
    writer.write(10)
    (tmp_path / "share").rename(tmp_path / "away")
    taking.poll()
    assert "is not there" in source_of(record_id).problem
    assert browse.recording_of(record_of(record_id)).span_s == 30

    (tmp_path / "away").rename(tmp_path / "share")
    taking.poll()
    assert source_of(record_id).problem is None
    assert_reads_as(record_id, writer.path)


def test_a_recording_can_be_ended_while_its_source_is_gone(tmp_path):
    writer = recorder(tmp_path / "bed.edf").write(30)
    record_id, taking = follow(writer.path)
    content = writer.path.read_bytes()
    writer.path.unlink()
    end(record_id, taking)
    assert (original(record_id), faults()) == (content, [])


@pytest.mark.parametrize("has_room", [False, True])
def test_a_file_that_is_copied_anew_is_waited_for(tmp_path, has_room):
    writer = recorder(tmp_path / "bed.edf").write(30)
    record_id, taking = follow(writer.path)
    content = writer.write(10).path.read_bytes()
    for length in (0, 100, len(writer.header()), len(content) // 2):
        writer.path.write_bytes(content[:length].ljust(len(content) * has_room, b"\0"))
        taking.poll()
        assert (taking.recording.span_s, source_of(record_id).held) == (30, None)
        assert source_of(record_id).problem

    writer.path.write_bytes(content)
    taking.poll()
    assert_reads_as(record_id, writer.path)


def test_a_start_that_is_rewritten_moves_nothing(tmp_path):
    writer = recorder(tmp_path / "bed.edf").write(30)
    record_id, taking = follow(writer.path)
    writer.rewrite_header(start=START + timedelta(minutes=2)).write(5)
    end(record_id, taking)

    assert (record_of(record_id).submission.started, taking.recording.span_s) == (START, 35)
    assert "changed the start" in warnings_of(record_id)
    assert original(record_id) == writer.path.read_bytes()


def test_earlier_samples_that_are_changed_stay_as_they_were_stored_and_it_goes_on(tmp_path):
    writer = recorder(tmp_path / "bed.edf").write(30)
    record_id, taking = follow(writer.path)
    unchanged = writer.write(5).path.read_bytes()
    overwrite(writer.path, len(writer.header()) + 10 * writer.record_bytes, b"other samples")
    taking.poll()
    assert "changed after its signal had been stored" in warnings_of(record_id)
    end(record_id, taking)
    assert original(record_id) == unchanged


def test_a_file_that_no_longer_goes_on_from_what_was_stored_stops_and_makes_a_new_record(tmp_path):
    writer = recorder(tmp_path / "bed.edf").write(30)
    record_id, taking = follow(writer.path)
    first = writer.path.read_bytes()
    overwrite(writer.path, len(writer.header()) + 29 * writer.record_bytes, b"other samples")
    writer.write(5)
    taking.poll()
    assert "no longer has the samples" in source_of(record_id).held

    end(record_id, taking)
    assert original(record_id) == first
    assert begin(writer.path) != record_id


def test_a_record_stops_at_the_limit_of_its_length(tmp_path, monkeypatch):
    monkeypatch.setattr(growing_record, "LONGEST_S", 40)
    writer = recorder(tmp_path / "bed.edf").write(30)
    record_id, taking = follow(writer.path)
    writer.write(20)
    taking.poll()
    assert taking.recording.span_s == 40
    assert "limit of 14 days" in source_of(record_id).held


def test_a_poll_reads_no_more_of_a_long_file_than_of_a_short_one(tmp_path, monkeypatch):
    rows = []
    for owner in (OpenFile, Records):

        def counted(self, first, count, read=owner.read):
            rows.append(len(found := read(self, first, count)))
            return found

        monkeypatch.setattr(owner, "read", counted)

    def rows_read_after(seconds):
        writer = recorder(tmp_path / f"{seconds}.edf", at_s=seconds).write(seconds)
        _, taking = follow(writer.path)
        taking.poll()
        writer.write(5)
        rows.clear()
        taking.poll()
        assert taking.recording.span_s == seconds + 5
        return sum(rows)

    assert 5 < rows_read_after(5000) <= rows_read_after(1000)


def test_a_recorder_that_has_only_just_begun_is_waited_for(tmp_path):
    writer = recorder(tmp_path / "bed.edf")
    content = writer.write(1).path.read_bytes()
    for length in (0, 4, 300, len(writer.header()), len(content)):
        writer.path.write_bytes(content[:length])
        with pytest.raises(intake.NoSignalYetError):
            begin(writer.path)
    assert (browse.list_records(PHYSICIAN, Query()), recordings.on_disk()) == ([], [])


def test_a_recording_is_followed_before_its_electrodes_are_on(tmp_path):
    writer = Recorder(tmp_path / "bed.edf", LABELS, np.full((len(LABELS), RATE_HZ), 5.0), RATE_HZ).write(30)
    assert follow(writer.path)[1].recording.span_s == 30


def test_what_cannot_be_followed_is_refused_with_its_cause(tmp_path):
    with pytest.raises(UnreadableFileError, match="check the path"):
        begin(tmp_path / "typo.edf")
    (tmp_path / "table.csv").write_text("1,2,3\n" * 500)
    with pytest.raises(UnsupportedFileError, match="only an EDF or a BDF"):
        begin(tmp_path / "table.csv")
    with pytest.raises(UnusableSignalError, match="no usable EEG"):
        begin(recorder(tmp_path / "heart.edf", labels=["ECG"]).write(30).path)
    assert browse.list_records(PHYSICIAN, Query()) == []


def test_a_file_is_followed_in_one_place_only(tmp_path):
    path = recorder(tmp_path / "bed.edf").write(30).path
    record_id = begin(path)
    assert begin(path) == record_id
    with pytest.raises(InvalidValueError, match="in another place"):
        begin(shutil.copy(path, tmp_path / "copy.edf"))


@pytest.mark.parametrize(("zero_records", "is_warned_of"), [(0.5, False), (20, True)])
def test_zeros_at_the_end_may_have_been_a_flat_line_so_leaving_them_out_is_said(tmp_path, zero_records, is_warned_of):
    writer = recorder(tmp_path / "bed.edf", kind="EDF").write(30)
    record_id, taking = follow(writer.path)
    with writer.path.open("ab") as file:
        file.write(bytes(int(zero_records * writer.record_bytes)))
    end(record_id, taking)
    assert (record_of(record_id).submission.span_s, "ended in zeros" in warnings_of(record_id)) == (30, is_warned_of)
