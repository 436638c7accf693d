"""Triggers and other whole numbers in an exported EDF+."""

from dataclasses import replace

import edfio
import mne
import numpy as np
import pyedflib
import pytest

import neuroscan
from neuroscan.dsp.spans import Span
from neuroscan.io.recording import ArraySource
from tests.io.test_edf_export import DATA, export

SAMPLES = np.arange(DATA.shape[1])


def triggers(*codes):
    """Ten samples of each code, a second apart."""
    row = np.zeros(len(SAMPLES))
    for number, code in enumerate(codes, 1):
        row[256 * number :][:10] = code
    return row


def beside_eeg(row, label="Trigger", unit=""):
    recording = neuroscan.from_array(DATA, rate_hz=256, labels=["C3", label])
    channels = (recording.channels[0], replace(recording.channels[1], unit=unit))
    return replace(recording, channels=channels, source=ArraySource(np.float32([DATA[0], row])))


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr("neuroscan.io.exports.edf._BLOCK_VALUES", 1024)


@pytest.mark.parametrize(
    "row",
    [
        triggers(),
        triggers(1, 2, 255),
        triggers(1, 65535),
        triggers(-32768, 3, 32767),
        triggers(1, 7) + 2**20,
        triggers(2**16, 2**20),
    ],
)
@pytest.mark.parametrize("label", ["Trigger", "Ch9"])
def test_codes_that_16_bits_can_hold_come_back_exactly(tmp_path, row, label):
    found, remarks = export(tmp_path, beside_eeg(row, label))
    assert (found.signals[1].data.tolist(), remarks) == (row.tolist(), [])
    with pyedflib.EdfReader(str(tmp_path / "out.edf")) as other:
        assert other.readSignal(1).tolist() == row.tolist()


def test_biosemis_triggers_stay_in_the_channel_and_its_flags_become_notes(tmp_path):
    status = triggers(1, 2, 7, 65535) + 2**20 * (SAMPLES < 2304) - 2**23
    headers = [
        pyedflib.highlevel.make_signal_header("C3", "uV", 256, -262144, 262143, -(2**23), 2**23 - 1),
        pyedflib.highlevel.make_signal_header("Status", "Boolean", 256, -(2**23), 2**23 - 1, -(2**23), 2**23 - 1),
    ]
    source = str(tmp_path / "in.bdf")
    pyedflib.highlevel.write_edf(source, np.int32([DATA[0], status]), headers, digital=True)

    found, remarks = export(tmp_path, neuroscan.read(source))
    events = mne.find_events(mne.io.read_raw_edf(tmp_path / "out.edf", verbose="error"), verbose="error")
    assert events[:, ::2].tolist() == [[256, 1], [512, 2], [768, 7], [1024, 65535]]
    assert [remark[:22] for remark in remarks] == ["Only the lower 16 bits"]
    notes = [(note.onset, note.text) for note in found.annotations if note.text not in remarks]
    assert notes == [(0, f"Status = {2**20 - 2**23}"), (9, f"Status = {-(2**23)}")]


def test_a_fifs_codes_are_not_taken_for_volts_and_a_wide_one_is_in_a_note(tmp_path):
    info = mne.create_info(["C3", "STI 014"], 256, ["eeg", "stim"])
    raw = mne.io.RawArray([DATA[0] * 1e-6, triggers(1, 4097, 100_001)], info, verbose="error")
    raw.save(tmp_path / "in_raw.fif", verbose="error")
    found, _ = export(tmp_path, neuroscan.read(tmp_path / "in_raw.fif"))
    assert found.signals[1].data.tolist() == triggers(1, 4097, 100_001 - 2**16).tolist()
    assert edfio.EdfAnnotation(3, None, "STI 014 = 100001") in found.annotations


def test_codes_that_a_file_calls_volts_keep_that_unit(tmp_path):
    found, remarks = export(tmp_path, beside_eeg(triggers(1, 4097) * 1e6, unit="V"))
    assert (found.signals[1].physical_dimension, remarks) == ("V", [])
    assert found.signals[1].data.tolist() == triggers(1, 4097).tolist()


def test_a_marker_of_twelve_volts_is_neither_cut_off_nor_taken_for_codes(tmp_path):
    row = triggers(499_999) - 12_002_900
    found, _ = export(tmp_path, beside_eeg(row, unit="uV"))
    assert found.signals[1].physical_dimension == "mV"
    np.testing.assert_allclose(found.signals[1].data, row / 1000, atol=0.01)


@pytest.mark.parametrize("codes", [(1, 60_000), (1, 100_000), (0.5, 5.25)])
def test_a_gap_makes_no_trigger(tmp_path, codes):
    row = np.where(SAMPLES // 256 == 5, np.nan, triggers(*codes))
    found, _ = export(tmp_path, replace(beside_eeg(row), gaps=(Span(5, 6),)))
    assert found.signals[1].data[1280:1536] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("row", "loss"),
    [
        (SAMPLES * 100 + 1, "Whole numbers"),
        (SAMPLES + 1.6e9, "Values beyond"),
        (DATA[1] * 1e-13, "Too faint"),
        (triggers(1, 2**20) / 32, "Levels"),
    ],
)
def test_what_cannot_be_kept_is_said(tmp_path, row, loss):
    _, remarks = export(tmp_path, beside_eeg(row, "Misc"))
    assert [remark.startswith(loss) and remark.endswith(": Misc") for remark in remarks] == [True]
