"""Records that are placed as they come lie where one pass over the whole file puts them."""

import numpy as np
import pytest

from neuroscan.io.formats.edf.header import read_header
from neuroscan.io.growing.grown import LONGEST_S, Grown
from neuroscan.io.reader import open_recording
from neuroscan.io.recording import ReadOptions
from tests.growing.helpers import samples_of
from tests.io.test_biosemi import IN_RANGE, NEW_START, bdf, up
from tests.signals import edf_plus, noise

RECORDS = 20
EVEN = list(range(RECORDS))


def in_steps(path, step):
    header = read_header(path)
    grown = Grown(path, header, ReadOptions())
    for count in range(step, header.claimed_records, step):
        grown, _ = grown.longer(count, most_s=LONGEST_S, is_last=False)
    return grown.longer(header.claimed_records, most_s=LONGEST_S, is_last=True)[0].recording


def edges_s(recording):
    return [edge_s for span in recording.stretches for edge_s in (span.start_s, span.stop_s)]


def assert_grows_into_the_whole(path, step):
    recording, whole = in_steps(path, step), open_recording(path)
    assert (recording.start, recording.annotations) == (whole.start, whole.annotations)
    assert edges_s(recording) == pytest.approx(edges_s(whole))
    np.testing.assert_array_equal(samples_of(recording), samples_of(whole))


@pytest.mark.parametrize("step", [1, 3, 7])
@pytest.mark.parametrize(
    ("onsets", "reserved"),
    [
        pytest.param([n + 0.25 for n in EVEN], "EDF+C", id="a start within a second"),
        pytest.param([n + 30 * (n > 6) + 2.5 * (n > 13) for n in EVEN], "EDF+D", id="pauses"),
        pytest.param([n + 30 * (n > 6) for n in EVEN], "EDF+C", id="an unmarked pause"),
        pytest.param([n + 0.001 * (n % 2) for n in EVEN], "EDF+D", id="jitter"),
        pytest.param([9000 if n == 8 else n for n in EVEN], "EDF+D", id="one wrong stamp"),
        pytest.param([n - 0.5 * (n > 9) for n in EVEN], "EDF+D", id="an overlap"),
    ],
)
def test_the_stamps_of_an_edf_plus(tmp_path, onsets, reserved, step):
    notes = {4: b"+4.5\x14Asleep\x14\0", 12: b"+2\x153\x14Jerks\x14\0"}
    signals = [("Fp1-F7", noise(RECORDS * 128).round()), ("EDF Annotations", notes)]
    assert_grows_into_the_whole(edf_plus(tmp_path / "rec.edf", signals, onsets, reserved), step)


@pytest.mark.parametrize("step", [1, 3])
def test_the_breaks_of_a_biosemi_file(tmp_path, step):
    status = IN_RANGE * up((0, 1000)) + NEW_START * up((0, 200), (1000, 1300), (1550, 1551))
    assert_grows_into_the_whole(bdf(tmp_path, status), step)


@pytest.mark.parametrize("step", [1, 7])
def test_stamps_that_stand_still_count_for_nothing(tmp_path, step):
    signals = [("Fp1-F7", noise(RECORDS * 128).round()), ("EDF Annotations", {})]
    recording = in_steps(edf_plus(tmp_path / "rec.edf", signals, [0] * RECORDS, "EDF+C"), step)
    assert edges_s(recording) == [0, RECORDS]
