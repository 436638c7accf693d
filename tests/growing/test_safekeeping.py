"""What is taken in as it grows is sealed, backed up, erased, and survives a kill."""

import errno
import os
import sqlite3

import pytest

from neuroscan.errors import StoreError
from neuroscan.files import sha256_of
from neuroscan.presentation.tables import provenance
from neuroscan.store import database
from neuroscan.store.filing import copies, copying, recordings
from neuroscan.store.filing.patients import Patient
from neuroscan.store.trail.codes import Code
from neuroscan.workflows import administration, browse, safekeeping
from neuroscan.workflows.live import intake
from tests.growing.helpers import (
    ONE,
    assert_reads_as,
    codes_of,
    end,
    faults,
    follow,
    original,
    originals,
    overwrite,
    record_of,
    recorder,
)
from tests.store.helpers import PATIENT, PHYSICIAN, store_scan, tamper, traces_on_disk


@pytest.fixture
def live(tmp_path, monkeypatch):
    """With two pieces that are sealed, and one that is not yet."""
    monkeypatch.setattr(copying, "SEALED_EVERY_S", 40)
    writer = recorder(tmp_path / "Smith.edf", patient=ONE).note("Asleep").write(30)
    record_id, taking = follow(writer.path)
    for _ in range(6):
        writer.write(10)
        taking.poll()
    return record_id, taking, writer


def test_signal_is_sealed_as_it_comes(live):
    record_id, _, _ = live
    assert codes_of(record_id).count(Code.SIGNAL_SEALED) == 2
    assert faults() == []


@pytest.mark.parametrize("offset", [20, 20_000, -500])
@pytest.mark.parametrize("has_ended", [False, True])
def test_a_changed_byte_shows_even_after_a_restart_and_more_signal(live, offset, has_ended):
    record_id, _, writer = live
    file = record_of(record_id).file
    overwrite(file, offset % file.stat().st_size, b"?!")
    taking = intake.Intake(record_id)
    if has_ended:
        end(record_id, taking)
        assert "has changed" in browse.file_warnings(record_of(record_id))[0]
    else:
        writer.write(5)
        taking.poll()
    assert [fault.partition(" (")[0] for fault in faults()] == [
        "record 1: its recording has changed since it was stored"
    ]


@pytest.mark.parametrize(
    ("statement", "has_ended"),
    [
        ("UPDATE copy_notes SET text = 'Awake'", False),
        ("DELETE FROM copy_pieces WHERE start > 0", False),
        ("UPDATE copies SET header = CAST(replace(header, 'One', 'Two') AS BLOB)", True),
        ("UPDATE copies SET sha256 = NULL", True),
        ("UPDATE copies SET whole_size = whole_size + 1", True),
    ],
)
def test_a_change_to_what_is_kept_of_the_file_shows(live, home, statement, has_ended):
    record_id, taking, _ = live
    if has_ended:
        end(record_id, taking)
    tamper(home, statement)
    assert "record 1: its signal is not that which was sealed as it came" in faults()


def test_what_the_recorder_wrote_over_comes_back_across_the_borders_of_blocks(live, monkeypatch):
    record_id, taking, writer = live
    monkeypatch.setattr(copies, "_BLOCK_BYTES", 100)
    overwrite(writer.path, len(writer.header()) + 3 * writer.record_bytes - 110, b"+1\x14" + b"Late " * 20 + b"\x14")
    writer.finish().write_half()
    end(record_id, taking)
    assert original(record_id) == writer.path.read_bytes()


def test_no_hash_of_the_whole_is_given_until_there_is_one(tmp_path):
    writer = recorder(tmp_path / "bed.edf").write(60)
    record_id = store_scan(writer.path)
    _, taking = follow(writer.write(5).path)
    assert provenance(record_of(record_id))["File SHA-256"].startswith("None yet")
    end(record_id, taking)
    assert provenance(record_of(record_id))["File SHA-256"] == sha256_of(writer.path)


def test_a_backup_of_a_live_record_is_restored_and_goes_on(live, tmp_path, monkeypatch):
    record_id, taking, writer = live
    copy_database = database.copy_database

    def grown_meanwhile(source, target):
        copy_database(source, target)
        writer.write(5)
        taking.poll()

    monkeypatch.setattr(database, "copy_database", grown_meanwhile)
    assert safekeeping.back_up(PHYSICIAN, tmp_path / "backup.zip") == (1, [])
    monkeypatch.setattr(database, "copy_database", copy_database)
    monkeypatch.setenv("NEUROSCAN_HOME", str(tmp_path / "new home"))
    safekeeping.restore(PHYSICIAN, tmp_path / "backup.zip")
    assert (browse.recording_of(record_of(record_id)).span_s, faults()) == (90, [])

    writer.write(5).finish()
    end(record_id, intake.Intake(record_id))
    assert (original(record_id), faults()) == (writer.path.read_bytes(), [])


def test_erasing_a_live_record_leaves_nothing_and_its_intake_adds_nothing(live, home):
    _, taking, writer = live
    administration.erase_patient(PHYSICIAN, PATIENT.code)
    writer.write(5)
    taking.poll()
    assert (recordings.on_disk(), faults()) == ([], [])
    assert traces_on_disk(home, "Synthetic_One", "Asleep", "Smith") == []


def test_a_live_record_that_is_moved_goes_on_under_its_new_patient(live):
    record_id, taking, writer = live
    administration.move_record(PHYSICIAN, record_id, Patient("SYN-2"))
    writer.write(5)
    taking.poll()
    assert_reads_as(record_id, writer.path)
    assert (record_of(record_id).summary.patient.code, faults()) == ("SYN-2", [])


def test_a_full_disk_is_named_and_loses_nothing(live, monkeypatch):
    record_id, taking, writer = live

    def full(*_arguments, **_options):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    writer.note("Awake").write(5)
    with monkeypatch.context() as patched:
        patched.setattr(copies, "add_notes", full)
        with pytest.raises(StoreError, match="free some space"):
            taking.poll()
    assert faults() == []
    taking.poll()
    assert_reads_as(record_id, writer.path)
    assert faults() == []


def test_two_intakes_of_one_record_store_nothing_twice(live):
    record_id, first, writer = live
    second = intake.Intake(record_id)
    for taking in (second, first, first, second, second):
        writer.note("Button").write(2)
        taking.poll()
    assert_reads_as(record_id, writer.path)
    assert faults() == []


class Killed(BaseException):
    pass


def test_a_kill_before_a_commit_loses_and_repeats_nothing(tmp_path, monkeypatch):
    """Each run may commit once more than the last, and is then cut off with its bytes written."""
    first = recorder(tmp_path / "bed" / "a.edf").write(30)
    record_id, _ = follow(first.path.parent)
    first.note("Asleep").write(10).finish()
    second = recorder(tmp_path / "bed" / "b.edf", at_s=40).note("Awake").write(20).write_half()
    commits_left = 0

    class Mortal(sqlite3.Connection):
        def execute(self, statement, *values):
            nonlocal commits_left
            if statement == "COMMIT" and (commits_left := commits_left - 1) < 0:
                raise Killed
            return super().execute(statement, *values)

    connect, kills = sqlite3.connect, 0
    for allowed in range(20):
        commits_left = allowed
        try:
            with monkeypatch.context() as patched:
                patched.setattr(sqlite3, "connect", lambda *given, **named: connect(*given, **named, factory=Mortal))
                intake.Intake(record_id).close()
            break
        except Killed:
            kills += 1
            stored = browse.recording_of(record_of(record_id))
            assert stored.span_s == record_of(record_id).submission.span_s

    stored = browse.recording_of(record_of(record_id))
    assert kills >= 4
    assert (stored.duration_s, [note.text for note in stored.annotations]) == (60, ["Asleep", "Awake"])
    assert originals(record_id) == {"a.edf": first.path.read_bytes(), "b.edf": second.path.read_bytes()}
    assert faults() == []
