"""Taking in one file while it is written."""

import hashlib

import pytest

from neuroscan.dsp.spans import Span
from tests.growing.helpers import assert_reads_as, end, faults, follow, original, record_of, recorder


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
        # In room of zeros, only the next record shows that one is whole.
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
