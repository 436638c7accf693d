"""The public functions, as a script that uses MNE and pandas calls them."""

import copy
import gzip
import pickle
import subprocess
import sys
from datetime import UTC, datetime

import edfio
import mne
import mne_bids
import numpy as np
import pytest

import neuroscan
from neuroscan.dsp.electrodes import electrodes_of
from tests.io.writers import DATA, RATE_HZ, raw_of, text
from tests.planting import recording_with, spikes_at
from tests.signals import bonn_like, scalp

DATE = datetime(2021, 3, 2, 10, tzinfo=UTC)


@pytest.fixture(autouse=True)
def quiet_mne():
    with mne.use_log_level("warning"):
        yield


def scalp_raw(seizures=((20, 45, "T7"),), first_sample=0):
    labels, data = scalp(60, seizures)
    info = mne.create_info(labels, 256, ["eeg"] * 19 + ["ecg"])
    return mne.io.RawArray(data * 1e-6, info, first_samp=first_sample)


def spans_in(raw, description):
    """In the seconds of `raw.times`."""
    notes = [note for note in raw.annotations if note["description"] == description]
    starts = [note["onset"] - raw.first_time for note in notes]
    return [(round(start, 4), round(start + note["duration"], 4)) for start, note in zip(starts, notes, strict=True)]


def test_a_path_a_recording_and_a_raw_give_the_same_scan(scalp_file):
    raw = mne.io.read_raw_edf(scalp_file)
    sources = (str(scalp_file), neuroscan.read(scalp_file), raw)
    first, *others = (neuroscan.scan(source) for source in sources)
    assert len(first.summary.events) == 1
    for other in others:
        np.testing.assert_allclose(other.probability, first.probability, atol=1e-3)
    assert not raw.preload
    assert first.summary.warnings == others[0].summary.warnings
    assert "the start is unknown" in first.summary.warnings[0]


@pytest.mark.parametrize("name", ["read", "scan", "classify", "background", "spikes"])
def test_what_is_no_recording_is_refused_by_its_type(name):
    epochs = mne.make_fixed_length_epochs(raw_of())
    for source, type_name in ((None, "NoneType"), (DATA, "ndarray"), (epochs, "Epochs"), (["a.edf"], "list")):
        with pytest.raises(neuroscan.NeuroScanError, match=f"a continuous MNE Raw, not {type_name}"):
            getattr(neuroscan, name)(source)


def test_a_raw_is_read_with_all_that_it_says():
    raw = raw_of(types=["eeg", "eeg", "eog", "eeg"], first_sample=400).set_meas_date(DATE)
    raw.info["bads"], raw.info["line_freq"] = ["C3"], 60
    raw.set_annotations(mne.Annotations([2, 4, 9], [0, 1, 1], ["eyes open", "BAD_ACQ_SKIP", "BAD_ACQ_SKIP"]))
    recording = neuroscan.read(raw.crop(1))
    raw.pick(["O2"]).rescale(0)
    assert (recording.eeg_indices, recording.mains_hz, recording.start) == ([0, 3], 60, DATE.replace(second=3))
    assert [(note.onset_s, note.text) for note in recording.annotations] == [(1, "eyes open")]
    assert ([(gap.start_s, gap.stop_s) for gap in recording.gaps], recording.span_s) == ([(3, 4), (8, 9)], 9)
    np.testing.assert_allclose(recording.read(3, 0, 3), DATA[3, RATE_HZ : 4 * RATE_HZ], atol=1e-3)


def test_after_a_join_the_times_are_still_the_raws():
    recording = neuroscan.read(mne.concatenate_raws([raw_of(), raw_of(), raw_of()]))
    assert ([gap.stop_s for gap in recording.gaps], recording.span_s) == ([10, 20], 30)
    np.testing.assert_allclose(recording.read(0, 20, 30), DATA[0], atol=1e-3)


def test_microvolts_that_a_raw_takes_for_volts_can_be_put_right():
    raw = raw_of(DATA * 1e6)
    assert "may be in µV, not V" in neuroscan.read(raw).warnings[0]
    np.testing.assert_allclose(neuroscan.read(raw, unit="uV").read(0), DATA[0], atol=1e-3)


def test_a_raw_or_a_bids_path_whose_file_is_gone_is_refused(tmp_path):
    (saved,) = raw_of().save(tmp_path / "rec_raw.fif")
    raw = mne.io.read_raw_fif(saved)
    saved.unlink()
    with pytest.raises(neuroscan.NeuroScanError, match="its file is still there"):
        neuroscan.scan(raw)
    with pytest.raises(neuroscan.NeuroScanError, match="fits no file"):
        neuroscan.scan(mne_bids.BIDSPath(subject="01", root=tmp_path))


def test_an_analytic_signal_is_refused():
    with pytest.raises(neuroscan.NeuroScanError, match="complex numbers"):
        neuroscan.read(raw_of().apply_hilbert())


@pytest.mark.parametrize("date", [DATE, None])
def test_annotations_land_on_a_cropped_raw_and_show_what_was_not_analysed(date):
    raw = scalp_raw(first_sample=1001).set_meas_date(date).crop(5)
    raw.set_annotations(mne.Annotations([50], [5], ["BAD_ACQ_SKIP"]))
    raw.info["bads"] = [name for name in raw.ch_names if electrodes_of(name)[:1] == ("T7",)]
    before = pickle.dumps((raw.get_data(), raw.info, raw.annotations))
    found = neuroscan.scan(raw)
    assert pickle.dumps((raw.get_data(), raw.info, raw.annotations)) == before
    (event,) = found.summary.events
    assert abs(event.span.start_s - 15) < 5
    assert "T7" not in "".join(found.summary.traces) and "Marked as bad" in found.summary.warnings[0]
    raw.set_annotations(raw.annotations + found.to_annotations() if date else found.to_annotations())
    assert spans_in(raw, "seizure") == [(event.span.start_s, event.span.stop_s)]
    assert spans_in(raw, "BAD_not_analysed") == [(50, 55)]
    table = pickle.loads(pickle.dumps(found)).to_dataframe()
    assert table[["kind", "start_s"]].values.tolist() == [["seizure", event.span.start_s], ["BAD_not_analysed", 50]]
    assert (table.confidence[0], table.remark[1]) == (event.confidence, "not recorded")
    assert table.attrs["not_analysed"] == [[50, 55]]


def test_a_scans_annotations_outlast_being_saved_as_text(tmp_path):
    found = neuroscan.scan(scalp_raw())
    found.to_annotations().save(tmp_path / "scan.txt")
    channels = mne.read_annotations(tmp_path / "scan.txt").extras[0]["channels"].split(";")
    assert len(channels) > 1 and tuple(channels) == found.summary.events[0].channels


@pytest.mark.parametrize(
    ("band_hz", "cuts"), [((1, 40), None), ((8, 12), "below 8 Hz and above 12 Hz"), ((5, None), "below 5 Hz")]
)
def test_a_filter_that_hides_what_is_sought_is_named(band_hz, cuts):
    warnings = neuroscan.read(raw_of().filter(*band_hz)).warnings
    assert [text.partition(".")[0] for text in warnings] == (
        [f"It says that waves {cuts} were filtered out"] if cuts else []
    )


@pytest.mark.parametrize("name", ["rec_raw.fif", "rec.vhdr", "rec.set", "rec.edf.gz", None])
def test_a_recording_can_be_pickled_for_another_process_and_copied(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    raw = raw_of()
    if name == "rec_raw.fif":
        raw.save(name)
    elif name:
        raw.export(name.removesuffix(".gz"), verbose="error")
    if name == "rec.edf.gz":
        (tmp_path / name).write_bytes(gzip.compress((tmp_path / "rec.edf").read_bytes()))
    pickled, copied = pickle.dumps(neuroscan.read(name or raw)), copy.deepcopy(neuroscan.read(name or raw))
    monkeypatch.chdir(tmp_path.parent)
    for recording in (pickle.loads(pickled), copied):
        np.testing.assert_allclose(recording.read(0), DATA[0], atol=0.1)


def test_a_tables_pickle_outlasts_its_file(tmp_path):
    path = text(tmp_path)
    pickled = pickle.dumps(neuroscan.read(path))
    path.unlink()
    np.testing.assert_allclose(pickle.loads(pickled).read(0), DATA[0], atol=0.1)


def test_an_empty_result_has_the_same_columns():
    quiet, eventful = neuroscan.scan(scalp_raw(())), neuroscan.scan(scalp_raw())
    assert (len(quiet.to_dataframe()), len(quiet.to_annotations())) == (0, 0)
    assert quiet.to_dataframe().dtypes.equals(eventful.to_dataframe(candidates=True).dtypes)


def test_spikes_become_annotations_and_rows():
    raw = recording_with(spikes_at("T7", range(10, 50, 4))).to_mne().crop(4, 60)
    raw.set_annotations(mne.Annotations([50], [3], ["BAD_ACQ_SKIP"]))
    found = neuroscan.spikes(raw)
    raw.set_annotations(found.to_annotations())
    table = found.to_dataframe()
    np.testing.assert_allclose([start for start, _ in spans_in(raw, "spike")], range(6, 46, 4), atol=0.05)
    assert table.time_s.tolist() == [spike.time_s for spike in found.spikes]
    assert set(table.region) == {"left temporal"}
    assert spans_in(raw, "BAD_not_analysed")[0][0] == 50


def test_a_classification_has_a_row_and_an_annotation_for_each_segment():
    raw = mne.io.RawArray(bonn_like("seizure")[None] * 1e-6, mne.create_info(["C3"], 173.61, "eeg"))
    found = neuroscan.classify(raw)
    assert raw.set_annotations(found.to_annotations()).annotations.description.tolist() == ["seizure"]
    (row,) = found.to_dataframe().itertuples()
    assert (row.diagnosis, row.channel, row.probability_seizure) == ("seizure", "C3", found.confidence)


def test_a_backgrounds_row_tells_what_was_not_measured():
    found = neuroscan.background(scalp_raw(()).pick([0, 1]))
    table = found.to_dataframe()
    assert table.suppressed_share.tolist() == [found.suppressed_share]
    assert table.focal_slowing.isna().all() and "focal_slowing" in table.not_measured[0].split(",")


def test_a_raw_comes_back_from_a_recording_as_it_was(tmp_path):
    raw = raw_of(types=["eeg", "eeg", "ecg", "misc"]).set_meas_date(DATE)
    raw.info["bads"], raw.info["line_freq"] = ["C3"], 50
    raw.set_annotations(mne.Annotations([2, 4], [0.5, 1], ["eyes open", "BAD_ACQ_SKIP"]))
    raw.save(tmp_path / "rec_raw.fif")
    back = neuroscan.read(tmp_path / "rec_raw.fif").to_mne()
    assert (back.ch_names, back.get_channel_types()) == (raw.ch_names, raw.get_channel_types())
    assert [back.info[key] for key in ("bads", "line_freq", "meas_date")] == [["C3"], 50, DATE]
    assert (spans_in(back, "eyes open"), spans_in(back, "BAD_ACQ_SKIP")) == ([(2, 2.5)], [(4, 5)])
    expected = raw.get_data()
    expected[:, 4 * RATE_HZ : 5 * RATE_HZ] = 0
    np.testing.assert_allclose(back.get_data(), expected, atol=1e-10)


def test_slower_channels_are_brought_up_to_the_highest_rate(tmp_path):
    def wave(rate_hz):
        return 50 * np.sin(2 * np.pi * 3 * np.arange(10 * rate_hz) / rate_hz)

    codes = np.arange(10.0)
    signals = [
        edfio.EdfSignal(wave(200), 200, label="C3", physical_dimension="uV"),
        edfio.EdfSignal(wave(100) / 1000, 100, label="C3", physical_dimension="mV"),
        edfio.EdfSignal(codes, 1, label="Trigger", physical_range=(0, 100), digital_range=(0, 100)),
    ]
    edfio.Edf(signals).write(tmp_path / "mixed.edf")
    raw = neuroscan.read(tmp_path / "mixed.edf").to_mne()
    assert (raw.ch_names, raw.get_channel_types()) == (["C3", "C3 (2)", "Trigger"], ["eeg", "eeg", "stim"])
    np.testing.assert_allclose(raw.get_data([0, 1])[:, :-20] * 1e6, [wave(200)[:-20]] * 2, atol=0.1)
    np.testing.assert_array_equal(raw.get_data(2)[0], codes.repeat(200))


def test_values_that_one_channel_lacks_are_marked_on_it():
    data = DATA.copy()
    data[1, 200:300] = np.nan
    raw = neuroscan.from_array(data, rate_hz=RATE_HZ, labels=["Fp1", "C3", "C4", "O2"]).to_mne()
    assert (spans_in(raw, "BAD_missing"), raw.annotations.ch_names[0]) == ([(1, 1.5)], ("C3",))
    assert np.isfinite(raw.get_data()).all()


def test_neither_mne_nor_pandas_is_imported_for_a_script_without_them(small_file):
    script = "import sys, neuroscan; neuroscan.read(sys.argv[1]); print({'mne', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script, small_file], text=True) == "set()\n"
