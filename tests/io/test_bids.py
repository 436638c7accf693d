"""What a BIDS data set says beside its recordings."""

import io
import json
import shutil
import zipfile

import numpy as np
import pytest

from neuroscan.dsp.layouts import Layout
from neuroscan.io.folders.search import Role
from neuroscan.io.folders.uploads import receive, sort_uploads
from neuroscan.io.reader import open_recording
from neuroscan.io.recording import ReadOptions
from tests.io.bids_sets import STEM, data_set, write_channels
from tests.io.writers import DATA, LABELS, RATE_HZ, raw_of
from tests.signals import write_edf

C3_IS_BAD = "Marked as bad in channels.tsv, and so not scanned: C3."


def bad_of(recording):
    return [channel.label for channel in recording.channels if channel.is_bad]


@pytest.mark.parametrize("format", ["EDF", "BDF", "BrainVision", "EEGLAB"])
def test_a_data_set_that_mne_bids_wrote_is_read_as_it_meant(tmp_path, format):
    mne_bids = pytest.importorskip("mne_bids")
    raw = raw_of(types=["eeg", "eeg", "ecg", "eeg"])
    raw.info["bads"], raw.info["line_freq"] = ["C3"], 60
    place = mne_bids.BIDSPath("01", "a", "rest", datatype="eeg", root=tmp_path)
    written = mne_bids.write_raw_bids(raw, place, format=format, allow_preload=True, verbose="error")
    recording = open_recording(written.fpath)
    assert (bad_of(recording), recording.eeg_indices, recording.mains_hz) == (["C3"], [0, 3], 60)
    assert recording.channels[2].kind == "ecg"
    np.testing.assert_allclose(recording.read_many(range(4), 0, 10), DATA, atol=0.02)
    assert [warning for warning in recording.warnings if "tsv" in warning or "unit" in warning] == [
        C3_IS_BAD,
        "Not EEG by their type in channels.tsv, and so not scanned: C4.",
    ]


def test_sidecars_that_change_nothing_bring_no_warning(tmp_path):
    path = data_set(tmp_path)
    (tmp_path / "task-rest_eeg.json").write_text('{"PowerLineFrequency": "n/a"}')
    recording = open_recording(path)
    assert (recording.warnings, recording.mains_hz, recording.eeg_indices) == ((), None, [0, 1, 2, 3])


def test_the_nearest_table_counts_and_json_keys_are_inherited(tmp_path):
    path = data_set(tmp_path, bad=["C3"])
    write_channels(tmp_path / "task-rest_channels.tsv", bad=["O2"])
    write_channels(tmp_path / "sub-01/sub-01_task-other_channels.tsv", bad=["Fp1"])
    (tmp_path / "eeg.json").write_text('{"PowerLineFrequency": 50}')
    (tmp_path / "sub-01/sub-01_eeg.json").write_text('{"PowerLineFrequency": 60}')
    (tmp_path / f"{STEM}_eeg.json").write_text('{"TaskName": "rest"}')
    (tmp_path / f"{STEM}_ieeg.json").write_text('{"PowerLineFrequency": 50}')
    assert (bad_of(open_recording(path)), open_recording(path).mains_hz) == (["C3"], 60)
    (tmp_path / f"{STEM}_channels.tsv").unlink()
    assert bad_of(open_recording(path)) == ["O2"]


def test_neither_a_neighbours_table_nor_one_above_the_data_set_counts(tmp_path):
    path = write_edf(tmp_path / "set" / f"{STEM}_run-1_eeg.edf", LABELS, DATA, RATE_HZ)
    write_channels(tmp_path / "set" / f"{STEM}_run-10_channels.tsv", bad=["C3"])
    write_channels(tmp_path / "channels.tsv", bad=["C3"])
    assert open_recording(path).curation is None


def test_a_link_into_an_annex_has_the_sidecars_of_its_own_place(tmp_path):
    path = data_set(tmp_path, bad=["C3"])
    path.symlink_to(path.rename(tmp_path / "object"))
    assert bad_of(open_recording(path)) == ["C3"]


@pytest.mark.parametrize(
    ("labels", "names", "bad"),
    [
        (["EEG Fp1-REF", "EEG T3-REF", "EEG C4-REF", "EEG O2-REF"], ["O2", "C4", "T7", "Fp1"], "T7"),
        (["T8-P8", "T8-P8", "F7-T7", "T7-P7"], ["T8-P8-0", "T8-P8-1", "F7-T7", "T7-P7"], "T8-P8-1"),
        (["EEG 001", "EEG 002", "EEG 003", "EEG 004"], ["001", "002", "003", "004"], "002"),
    ],
)
def test_a_row_finds_its_channel_under_the_name_that_a_converter_gave_it(tmp_path, labels, names, bad):
    recording = open_recording(data_set(tmp_path, labels, names=names, bad=[bad]))
    assert recording.eeg_indices == [0, 2, 3]
    assert not any("no row" in warning for warning in recording.warnings)


def test_a_bad_channel_that_the_file_lacks_is_named(tmp_path):
    recording = open_recording(data_set(tmp_path, names=["Fp1", "Pz", "C4", "O2"], bad=["Pz"]))
    assert recording.warnings == (
        "channels.tsv marks Pz as bad, but no channel could be matched to that; check its names.",
        "channels.tsv has no row that fits C3; the file alone decided.",
    )


def test_types_decide_except_where_a_converters_default_meets_a_telling_label(tmp_path):
    labels = ["Fp1", "Fp2", "C3", "C4", "O1", "O2", "EKG", "A1", "X1", "X2", "Cz"]
    types = {"Fp1": "VEOG", "Fp2": "MISC", "A1": "MISC", "X1": "emg", "Cz": "REF"}
    recording = open_recording(data_set(tmp_path, labels, np.tile(DATA, (3, 1))[:11], types=types))
    kinds = ["eog", "other", "eeg", "eeg", "eeg", "eeg", "ecg", "other", "emg", "eeg", "eeg"]
    assert ([channel.kind for channel in recording.channels], recording.ears) == (kinds, {"A1": 7})


def test_a_depth_contact_gets_no_place_on_the_scalp(tmp_path):
    recording = open_recording(data_set(tmp_path, types={"C3": "SEEG", "C4": "SEEG"}))
    assert (recording.layout, list(recording.sites)) == (Layout.MIXED, [0, 3])


def test_a_mapping_outweighs_a_type_but_not_a_mark_as_bad(tmp_path):
    path = data_set(tmp_path, bad=["C3"], types={"C4": "ECG"})
    recording = open_recording(path, ReadOptions(mapping={"C3": "C3", "C4": "C4"}))
    assert recording.eeg_indices == [0, 2, 3]


def test_a_numbered_channel_stays_bad_in_its_place_until_it_is_taken_back(tmp_path):
    numbered = ["Ch1", "Ch2", "Ch3", "Ch4"]
    options = ReadOptions(mapping=dict(zip(numbered, LABELS, strict=True)))
    path = data_set(tmp_path, numbered, bad=["Ch2"])
    assert open_recording(path, options).eeg_indices == [0, 2, 3]
    recording = open_recording(path, ReadOptions(mapping=options.mapping, reinstated=("Ch2",)))
    assert recording.sites[1].name == "C3"
    assert "Marked as bad, but used as the user asked: Ch2." in recording.warnings


@pytest.mark.parametrize(
    ("header_unit", "listed_unit", "numbers_per_microvolt", "warning"),
    [
        ("uV", "V", 1, None),
        ("", "V", 1, None),
        ("", "µV", 1, None),
        ("mV", "µV", 1e-3, "gives µV for Fp1, C3, C4, O2, but they were read in mV"),
        ("uV", "mV", 1, "gives mV for Fp1, C3, C4, O2, but they were read in µV"),
        ("mV", "µV", 1, "That was used, since the values are impossible in mV"),
        ("", "mV", 1e-3, "That was used, since the values are impossible in µV"),
    ],
)
def test_a_listed_unit_counts_where_the_values_bear_it_out(
    tmp_path, header_unit, listed_unit, numbers_per_microvolt, warning
):
    path = data_set(tmp_path, LABELS, DATA * numbers_per_microvolt, header_unit, unit=listed_unit)
    recording = open_recording(path)
    np.testing.assert_allclose(recording.read_many(range(4), 0, 10), DATA, atol=0.02)
    assert [warning in given for given in recording.warnings] == ([True] if warning else [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_table_that_excel_saved_is_read(tmp_path, encoding):
    path = data_set(tmp_path, header_unit="", bad=["C3"], encoding=encoding)
    assert open_recording(path).warnings == (C3_IS_BAD,)


@pytest.mark.parametrize(
    ("ending", "content", "words"),
    [
        ("channels.tsv", b"", "no column called name"),
        ("channels.tsv", b"name,type,status\nC3,EEG,bad\n", "no column called name"),
        ("channels.tsv", b'name\tstatus\n"C3\tbad\nC4\tgood\n', "not a table"),
        ("channels.tsv", bytes(range(256)), "channels.tsv was not used"),
        ("channels.tsv", b"name\tstatus\nC3\tnoisy\n", "other than good or bad for C3"),
        ("channels.tsv", b"name\ttype\nC3\tbrain\n", "type that BIDS does not know for C3"),
        ("channels.tsv", b"name\ttype\tstatus\nC3\tEEG\n", "cells are missing for C3"),
        ("eeg.json", b'{"PowerLineFrequency": 50,}', "not valid JSON"),
        pytest.param("channels.tsv", b"name\n" * 10_000, "far more rows", id="long"),
        ("eeg.json", b"[50]", "no keys"),
        ("eeg.json", b'{"PowerLineFrequency": [50, 60]}', "no mains frequency"),
        ("eeg.json", b'{"PowerLineFrequency": NaN}', "no mains frequency"),
    ],
)
def test_a_malformed_sidecar_is_a_warning(tmp_path, ending, content, words):
    path = data_set(tmp_path)
    (tmp_path / f"{STEM}_{ending}").write_bytes(content)
    recording = open_recording(path)
    assert (recording.eeg_indices, recording.mains_hz) == ([0, 1, 2, 3], None)
    assert words in " ".join(recording.warnings)


def test_a_table_that_was_never_fetched_is_a_warning(tmp_path):
    path = data_set(tmp_path)
    (tmp_path / f"{STEM}_channels.tsv").unlink()
    (tmp_path / f"{STEM}_channels.tsv").symlink_to(tmp_path / "absent")
    assert "it cannot be opened" in open_recording(path).warnings[0]


@pytest.fixture
def zipped(tmp_path):
    data_set(tmp_path / "set", bad=["C3"])
    (tmp_path / "set/task-rest_eeg.json").write_text(json.dumps({"PowerLineFrequency": 60}))
    shutil.make_archive(tmp_path / "set", "zip", tmp_path, "set")
    return tmp_path / "set.zip"


def test_sidecars_count_within_a_zip(zipped):
    for path in (zipped, zipped / f"set/{STEM}_eeg.edf"):
        recording = open_recording(path)
        assert (bad_of(recording), recording.mains_hz) == (["C3"], 60)


def test_no_other_recording_is_unpacked_with_one_from_a_zip(zipped):
    with zipfile.ZipFile(zipped, "a") as archive:
        archive.writestr(f"set/{STEM}_run-2_eeg.edf", b"another")
    recording = open_recording(zipped / f"set/{STEM}_eeg.edf")
    assert sorted(file.suffix for file in recording.files[0].parent.iterdir()) == [".edf", ".tsv"]


@pytest.mark.parametrize("as_zip", [True, False])
def test_uploaded_sidecars_go_with_their_recording(tmp_path, zipped, as_zip):
    with zipfile.ZipFile(zipped) as archive:
        loose = {name: archive.read(name) for name in archive.namelist() if not name.endswith("/")}
    files = {"set.zip": zipped.read_bytes()} if as_zip else loose
    uploads = [receive(name, io.BytesIO(content), tmp_path / "uploads") for name, content in files.items()]
    (entry,) = sort_uploads(uploads)
    recording = open_recording(entry.found.path)
    assert (entry.found.role, len(entry.found.files)) == (Role.RECORDING, 1)
    assert (bad_of(recording), recording.mains_hz) == (["C3"], 60)


def test_a_fifs_own_marks_count_unless_it_was_stored_without_them(tmp_path):
    raw = raw_of()
    raw.info["bads"], raw.info["line_freq"] = ["C3"], 50
    raw.save(tmp_path / "rec_raw.fif", verbose="error")
    new = open_recording(tmp_path / "rec_raw.fif")
    assert (new.eeg_indices, new.mains_hz) == ([0, 2, 3], 50)
    assert new.warnings == ("Marked as bad in the recording, and so not scanned: C3.",)
    stored = open_recording(tmp_path / "rec_raw.fif", ReadOptions(stored=True, curation=new.curation))
    assert stored.channels == new.channels
    assert open_recording(tmp_path / "rec_raw.fif", ReadOptions(stored=True)).eeg_indices == [0, 1, 2, 3]
