"""Taking in a folder that gains files."""

import shutil
from datetime import UTC, datetime, timedelta

import mne
import numpy as np
import pytest

from neuroscan.dsp.spans import Span
from neuroscan.io import limits
from neuroscan.io.growing import place
from neuroscan.workflows import browse
from neuroscan.workflows.live import first_files, intake, known_files
from tests.growing.helpers import (
    LABELS,
    RATE_HZ,
    begin,
    end,
    faults,
    follow,
    originals,
    record_of,
    recorder,
    samples_of,
    source_of,
    warnings_of,
)
from tests.recorder import START
from tests.signals import noise


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "bed").mkdir()
    return tmp_path / "bed"


def finished(folder, at_s, seconds=30, **options):
    return recorder(folder / f"{at_s}.edf", at_s=at_s, **options).write(seconds).finish()


def contents(*writers):
    return {writer.path.name: writer.path.read_bytes() for writer in writers}


def test_files_that_grow_one_after_the_other_make_one_record(folder):
    first = recorder(folder / "z.edf", seed=1).write(30)
    record_id, taking = follow(folder)
    first.write(10).finish()
    second = recorder(folder / "a.edf", at_s=40, seed=1)
    for seconds in (0, 1, 4, 15):
        second.write(seconds)
        taking.poll()
        assert browse.recording_of(record_of(record_id)).span_s == taking.recording.span_s == 40 + second.records
    assert (taking.usual_wait_s, faults()) == (0, [])
    second.write(5).finish()
    end(record_id, intake.Intake(record_id))

    stored = browse.recording_of(record_of(record_id))
    np.testing.assert_allclose(samples_of(stored), first.data[:, : 65 * RATE_HZ], atol=0.06)
    assert (originals(record_id), warnings_of(record_id), faults()) == (contents(first, second), "", [])


def test_gaps_stay_gaps_and_an_overlap_is_counted_once(folder):
    for at_s in (0, 20, 100):
        finished(folder, at_s, seed=1)
    record_id, taking = follow(folder)
    assert (taking.recording.gaps, record_of(record_id).summary.duration_s) == ((Span(50, 100),), 80)
    assert "overlap for 10 s" in warnings_of(record_id)


def test_a_folder_of_whole_files_may_be_quiet_for_as_long_as_one_lasts(folder):
    finished(folder, 0, 60)
    _, taking = follow(folder)
    writer = finished(folder, 60, 60)
    content = writer.path.read_bytes()
    for length in (10, len(content) // 3, len(content) // 2, len(content)):
        writer.path.write_bytes(content[:length])
        taking.poll()
    assert (taking.recording.span_s, taking.usual_wait_s) == (120, 60)


def test_files_that_are_renamed_copied_or_cleared_away_count_once(folder):
    first, second = finished(folder, 0), recorder(folder / "next.tmp", at_s=30).write(20)
    record_id, taking = follow(folder)
    shutil.copy(second.path, folder / "copy.edf")
    second.path = second.write(10).finish().path.rename(folder / "next.edf")
    first.path.unlink()
    taking.poll()
    restarted = intake.Intake(record_id)
    restarted.poll()
    assert (restarted.recording.duration_s, source_of(record_id).problem) == (60, None)
    end(record_id, restarted)
    assert originals(record_id)["next.tmp"] == second.path.read_bytes()


def test_a_name_that_is_used_again_is_a_further_file(folder):
    recorder(folder / "current.edf").write(30)
    record_id, taking = follow(folder)
    recorder(folder / "current.edf", at_s=30).write(40)
    taking.poll()
    assert (taking.recording.duration_s, source_of(record_id).held) == (70, None)


def test_the_end_of_a_file_is_waited_for_when_the_next_comes_first(folder):
    first = recorder(folder / "a.edf").write(30)
    _, taking = follow(folder)
    recorder(folder / "b.edf", at_s=40).write(5)
    taking.poll()
    assert taking.recording.span_s == 30
    first.write(10)
    taking.poll()
    assert (taking.recording.span_s, taking.recording.gaps) == (45, ())


def test_signal_that_comes_after_later_signal_fills_its_gap(folder, monkeypatch):
    monkeypatch.setattr(known_files, "LATE_END_S", 0)
    monkeypatch.setattr("neuroscan.store.results.runs.reached_s", lambda connection, record_id: 100)
    first, last = recorder(folder / "a.edf").write(30), recorder(folder / "c.edf", at_s=70).write(30)
    record_id, taking = follow(folder)
    assert taking.recording.gaps == (Span(30, 70),)

    first.write(10).finish()
    between = finished(folder, 40)
    taking.poll()
    last.write(5)
    taking.poll()
    stored = browse.recording_of(record_of(record_id))
    assert (stored.span_s, stored.gaps, faults()) == (105, (), [])
    assert warnings_of(record_id).count("stored, but not analysed") == 2
    end(record_id, taking)
    assert originals(record_id) == contents(first, between, last)


def test_a_file_after_a_clock_that_was_put_back_a_little_is_joined_once_it_is_past_the_overlap(folder):
    finished(folder, 0)
    record_id, taking = follow(folder)
    writer = recorder(folder / "next.edf", at_s=22)
    for _ in range(4):
        writer.write(5)
        taking.poll()
    end(record_id, taking)
    assert taking.recording.span_s == 42
    assert "overlap for 8 s" in warnings_of(record_id)
    assert "left out" not in warnings_of(record_id)


def test_room_that_a_recorder_made_for_other_files_is_no_signal(folder):
    recorder(folder / "given up.edf", at_s=-100, room_s=60)
    writer = recorder(folder / "now.edf", room_s=60).write(30)
    recorder(folder / "next.edf", at_s=60, room_s=60)
    record_id, taking = follow(folder)
    writer.write(10).write_half()
    taking.poll()
    assert (taking.recording.span_s, record_of(record_id).parts) == (40, ())


def test_two_recorders_that_write_to_one_folder_hold_the_record(folder):
    writers = [recorder(folder / "a.edf").write(30)]
    record_id, taking = follow(folder)
    writers.append(recorder(folder / "b.edf", at_s=30).write(3))
    for _ in range(10):
        for writer in writers:
            writer.write(5)
        taking.poll()
    assert "grow at once" in source_of(record_id).held
    assert faults() == []


def test_a_file_that_does_not_fit_is_named_and_later_ones_are_taken(folder):
    finished(folder, 0)
    record_id, taking = follow(folder)
    finished(folder, 30, labels=["C3-Cz", "Cz-C4"])
    taking.poll()
    assert "its electrodes" in source_of(record_id).problem

    finished(folder, 60)
    (folder / "notes.txt").write_text("Seen on the round.")
    (folder / "impedances.csv").write_text("4.1,5.0,3.2\n" * 200)
    taking.poll()
    assert (taking.recording.gaps, source_of(record_id).problem) == ((Span(30, 60),), None)
    (folder / "broken.edf").write_text("The export failed. " * 50)
    end(record_id, taking)
    assert warnings_of(record_id).count("was left out") == 2
    assert "broken" not in warnings_of(record_id)


def test_hidden_files_links_and_folders_within_are_passed_over(folder, tmp_path):
    finished(folder, 0)
    recorder(folder / ".30.edf.part", at_s=30).write(30)
    finished(folder / "other bed", 30)
    (folder / "link.edf").symlink_to(finished(tmp_path, 30).path)
    assert follow(folder)[1].recording.span_s == 30


def test_a_share_that_is_disconnected_leaves_an_empty_folder_and_says_so(folder, tmp_path):
    path = finished(folder, 0).path
    record_id, taking = follow(folder)
    path.rename(tmp_path / path.name)
    taking.poll()
    assert "folder is empty" in source_of(record_id).problem
    (tmp_path / path.name).rename(path)
    taking.poll()
    assert (source_of(record_id).problem, taking.recording.span_s) == (None, 30)


def test_an_empty_folder_is_waited_for_and_an_earlier_admission_left_out(folder):
    with pytest.raises(intake.NoSignalYetError):
        begin(folder)
    finished(folder, -7 * 86_400)
    recent = [finished(folder, at_s).path for at_s in (0, 30)]
    assert intake.files_to_follow(folder) == recent
    assert follow(folder)[1].recording.span_s == 60


def test_the_hour_that_comes_twice_in_autumn_is_put_in_order(folder):
    night = datetime(2021, 10, 31, 2)
    for number, minutes in enumerate((0, 20, 40, 0, 20, 40, 60)):
        start = night + timedelta(minutes=minutes)
        writer = recorder(folder / f"{number}.edf", at_s=number, start=start, kind="EDF+D")
        writer.write(20).pause(1170).write(10).finish()
    record_id, taking = follow(folder)
    assert [part.name for part in record_of(record_id).parts] == [f"{number}.edf" for number in range(7)]
    end(record_id, taking)
    assert "clocks were put back" in warnings_of(record_id)
    assert "left out" not in warnings_of(record_id)


def test_a_record_that_is_full_is_followed_by_a_new_one(folder, monkeypatch):
    monkeypatch.setattr(limits, "MAX_RECORD_DAYS", 70 / 86_400)
    monkeypatch.setattr(first_files, "LONGEST_S", 70)
    finished(folder, 0)
    record_id, taking = follow(folder)
    finished(folder, 30)
    finished(folder, 60)
    taking.poll()
    assert "reached the limit" in source_of(record_id).held
    end(record_id, taking)

    next_id, _ = follow(folder)
    assert [record_of(one).submission.span_s for one in (record_id, next_id)] == [60, 30]


def fif(folder, at_s):
    raw = mne.io.RawArray(
        noise((4, 30 * RATE_HZ), seed=at_s) * 1e-6, mne.create_info(LABELS, RATE_HZ, "eeg"), verbose="error"
    )
    raw.set_meas_date((START + timedelta(seconds=at_s)).replace(tzinfo=UTC))
    raw.save(folder / f"{at_s}_raw.fif", verbose="error")


def test_files_in_other_formats_are_taken_once_they_are_left_alone(folder, monkeypatch):
    monkeypatch.setattr(place, "SETTLED_S", 3600)
    fif(folder, 0)
    record_id, taking = follow(folder)
    fif(folder, 30)
    taking.poll()
    assert taking.recording.span_s == 30

    monkeypatch.setattr(place, "SETTLED_S", 0)
    taking.poll()
    assert (taking.recording.span_s, taking.usual_wait_s) == (60, 30)
    end(record_id, taking)
    fif(folder, 60)
    assert begin(folder) == record_id
    assert (len(record_of(record_id).parts), faults()) == (3, [])
