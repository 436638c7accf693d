"""A given unit against the one that a file states."""

import json

import edfio
import numpy as np
import pytest

import neuroscan
from neuroscan.io.reader import open_recording
from neuroscan.io.recording import ReadOptions
from neuroscan.workflows import browse
from neuroscan.workflows.access import local_user
from tests.signals import noise, scalp, write_edf

LABELS = ["F7", "F8", "T3", "T4"]
MICROVOLTS = noise((4, 2560))


def edf_with_units(path, signals):
    edfio.Edf(
        [edfio.EdfSignal(row, 256, label=label, physical_dimension=unit) for label, (row, unit) in signals.items()]
    ).write(path)
    return path


def unit_warnings(recording):
    return [warning.replace("µ", "u") for warning in recording.warnings if "unit" in warning]


def sizes(recording):
    return [float(recording.read(index).std()) for index in range(len(recording.channels))]


@pytest.mark.parametrize(
    ("stated", "truly", "per_microvolt"), [("mV", "uV", 1), ("V", "uV", 1), ("uV", "mV", 1e-3), ("uV", "nV", 1e3)]
)
def test_a_given_unit_replaces_an_impossible_one(tmp_path, stated, truly, per_microvolt):
    path = write_edf(tmp_path / "a.edf", LABELS, MICROVOLTS * per_microvolt, unit=stated)
    assert f"may be in {truly}" in unit_warnings(open_recording(path))[0]
    recording = open_recording(path, ReadOptions(unit=truly))
    np.testing.assert_allclose(recording.read_many(range(4), 0, 10), MICROVOLTS, atol=0.01)
    assert {channel.unit for channel in recording.channels} == {truly}
    assert unit_warnings(recording) == [
        f"The file states the unit {stated} for F7, F8, T3, T4; the given {truly} was used instead."
    ]


@pytest.mark.parametrize("size_uv", [30, 2, 0.3])
def test_a_possible_unit_is_replaced_only_on_request(tmp_path, size_uv):
    path = write_edf(tmp_path / "a.edf", LABELS, MICROVOLTS * size_uv / 30)
    kept = open_recording(path, ReadOptions(unit="mV"))
    assert sizes(kept) == sizes(open_recording(path))
    assert "and that was used. To use mV, add --override (in Python, override=True)" in unit_warnings(kept)[0]
    replaced = neuroscan.read(path, unit="mV", override=True)
    assert sizes(replaced) == pytest.approx([1000 * size for size in sizes(kept)])


@pytest.mark.parametrize(
    ("per_microvolt", "given", "replaced"),
    [(1e-6, "V", None), (1e-6, "uV", None), (1, "uV", "V"), (1e-3, "mV", "V"), (1e-12, "V", "uV"), (1e-3, "nV", "uV")],
)
def test_a_unit_on_request_mends_a_fif_and_leaves_a_sound_one_alone(tmp_path, per_microvolt, given, replaced):
    mne = pytest.importorskip("mne")
    raw = mne.io.RawArray(MICROVOLTS * per_microvolt, mne.create_info(LABELS, 256, "eeg"), verbose="error")
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    recording = neuroscan.read(tmp_path / "a_raw.fif", unit=given, override=True)
    np.testing.assert_allclose(recording.read_many(range(4), 0, 10), MICROVOLTS, atol=0.01)
    told = f"The file states the unit {replaced} for F7, F8, T3, T4; the given {given} was used instead."
    assert unit_warnings(recording) == ([told] if replaced else [])


def test_a_given_unit_that_is_no_better_is_not_used(tmp_path):
    path = write_edf(tmp_path / "a.edf", LABELS, MICROVOLTS, unit="mV")
    assert sizes(open_recording(path, ReadOptions(unit="V"))) == sizes(open_recording(path))


def test_one_loose_electrode_does_not_overrule_the_unit(tmp_path):
    path = write_edf(tmp_path / "a.edf", LABELS, MICROVOLTS * [[1], [1], [1], [1000]])
    assert sizes(open_recording(path, ReadOptions(unit="nV"))) == sizes(open_recording(path))


def test_only_the_channels_whose_unit_is_false_are_overruled(tmp_path):
    row = MICROVOLTS[0]
    signals = {
        "F7": (row, "mV"),
        "A1": (row, "mV"),
        "F8": (row / 1e6, "V"),
        "ECG": (row, "mV"),
        "EMG": (row / 1000, "mV"),
        "SpO2": (row, "%"),
    }
    recording = open_recording(edf_with_units(tmp_path / "a.edf", signals), ReadOptions(unit="uV"))
    assert [channel.unit for channel in recording.channels] == ["uV", "uV", "V", "uV", "mV", "%"]
    assert sizes(recording) == pytest.approx([row.std()] * 6, rel=0.02)


def test_a_refused_scan_names_the_likely_unit_and_the_record_keeps_the_given_one(cli, tmp_path):
    path = write_edf(tmp_path / "a.edf", *scalp(60, ((20, 45, "T7"),)), unit="mV")
    for command in ("spikes", "background"):
        assert "check the unit: the values may be in µV, not mV" in cli(command, path).stderr
    with pytest.raises(neuroscan.NeuroScanError, match="check the unit: the values may be in µV, not mV"):
        neuroscan.scan(path)
    assert cli("analyse", path, "--unit", "uV", "--patient-id", "P1").status == 0
    record = browse.get_record(local_user(), 1)
    assert record.summary.seizure_count == 1
    assert "the given µV was used instead" in " ".join(record.warnings)
    assert 5 < browse.recording_of(record).read(0).std() < 100


def test_the_sample_of_spikes_is_read_in_microvolts(cli, real_data):
    found = json.loads(cli("info", real_data / "spikes/sampleInput.edf", "--unit", "uV", "--json").stdout)
    assert {channel["unit"] for channel in found["channels"]} == {"uV"}
