import tracemalloc
from datetime import date, datetime

import edfio
import numpy as np
import pyedflib
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import neuroscan
from neuroscan.dsp.electrodes import ChannelKind, Site, kind_of, site_of
from neuroscan.dsp.spans import Span
from neuroscan.errors import LimitError, NeuroScanError, UnreadableFileError, UnusableSignalError
from neuroscan.io.reader import require_eeg
from neuroscan.io.recording import Annotation, HeaderPatient
from tests.signals import edf_plus, noise, patch_edf, write_edf

DATA = noise((2, 2560))
WHOLE = noise(400).round()
NOTES = "EDF Annotations"


@pytest.fixture
def good(tmp_path):
    return write_edf(tmp_path / "good.edf", ["EEG C3", "EEG C4"], DATA)


def assert_reads(path, expected=DATA[0], index=0):
    recording = neuroscan.read(path)
    np.testing.assert_allclose(recording.read(index), expected, atol=0.01, rtol=1e-5)
    return recording


def write_bdf(path, seconds):
    data = noise((4, 256 * seconds))
    headers = pyedflib.highlevel.make_signal_headers(
        ["C3", "C4", "O1", "O2"],
        physical_min=-1000,
        physical_max=1000,
        digital_min=-(2**23),
        digital_max=2**23 - 1,
    )
    pyedflib.highlevel.write_edf(str(path), data, headers, file_type=pyedflib.FILETYPE_BDFPLUS)
    return data


def test_values_agree_with_edfio_and_pyedflib(good):
    assert_reads(good, edfio.read_edf(good, lazy_load_data=False).signals[1].data, 1)
    assert_reads(good, pyedflib.highlevel.read_edf(str(good))[0][1], 1)


def test_a_window_is_the_same_slice_and_nan_outside_the_recording(good):
    recording = neuroscan.read(good)
    np.testing.assert_array_equal(recording.read(0, 1.5, 4.25), recording.read(0)[384:1088])
    assert np.isnan(recording.read(0, -1, 11)).sum() == 512


def test_pauses_keep_true_times(tmp_path):
    recording = neuroscan.read(edf_plus(tmp_path / "d.edf", [("C3", WHOLE), (NOTES, {})], [0, 1, 10, 11]))
    assert (recording.gaps, recording.duration_s, recording.span_s) == ((Span(2, 10),), 4, 12)
    assert np.isnan(recording.read(0, 2, 10)).all()
    np.testing.assert_array_equal(recording.read(0, 10, 12), WHOLE[200:])


def test_a_file_marked_discontinuous_without_pauses_is_continuous(tmp_path):
    assert assert_reads(edf_plus(tmp_path / "d.edf", [("C3", WHOLE), (NOTES, {})], [0, 1, 2.001, 3]), WHOLE).gaps == ()


def test_records_that_run_backwards_are_refused(tmp_path):
    with pytest.raises(UnreadableFileError, match="run backwards"):
        neuroscan.read(edf_plus(tmp_path / "d.edf", [("C3", WHOLE), (NOTES, {})], [0, 5, 2, 3]))


def test_a_file_cut_short_gives_its_whole_records_and_the_shortfall(good):
    good.write_bytes(good.read_bytes()[:-1500])
    assert "8 of 10 records" in assert_reads(good, DATA[0, :2048]).warnings[0]


def test_an_unknown_record_count_is_counted(good):
    assert "10 whole records" in assert_reads(patch_edf(good, "records", "-1")).warnings[0]


@pytest.mark.parametrize("unit", [b"uv", b"UV", b"\xb5V", "µV".encode(), "μV".encode(), b"microV"])
def test_every_spelling_of_microvolts_is_one(good, unit):
    recording = assert_reads(patch_edf(good, "unit", unit, 0))
    assert recording.channels[0].unit == "uV"
    assert not any("unit" in warning for warning in recording.warnings)


@pytest.mark.parametrize("unit", ["", "counts"])
def test_an_unknown_unit_is_assumed_and_said(good, unit):
    assert "No known unit is stated for EEG C3" in " ".join(assert_reads(patch_edf(good, "unit", unit, 0)).warnings)


def test_millivolts_beside_microvolts_are_scaled_by_channel(good):
    recording = neuroscan.read(patch_edf(good, "unit", "mV", 1))
    np.testing.assert_allclose([recording.read(0).std(), recording.read(1).std() / 1000], DATA.std(axis=1), rtol=1e-3)


def test_mixed_rates_in_long_records_stay_native(tmp_path):
    signals = [edfio.EdfSignal(noise(2000), 200, label="C3"), edfio.EdfSignal(noise(128), 12.8, label="Resp")]
    edfio.Edf(signals, data_record_duration=5).write(tmp_path / "mixed.edf")
    recording = assert_reads(tmp_path / "mixed.edf", noise(128), 1)
    assert [channel.rate_hz for channel in recording.channels] == [200, 12.8]


def test_annotation_signals_in_any_position_are_not_channels_and_need_not_be_utf8(tmp_path):
    signals = [
        (NOTES, {1: b"+1.5\x152\x14Crise \xe9pileptique\x14\0"}),
        ("C3", WHOLE),
        (NOTES, {0: "+0.5\x14Мария\x14\0".encode()}),
    ]
    recording = assert_reads(edf_plus(tmp_path / "a.edf", signals, range(4), "EDF+C"), WHOLE)
    assert len(recording.channels) == 1
    assert recording.annotations == (Annotation(0.5, None, "Мария"), Annotation(1.5, 2, "Crise épileptique"))


def test_accents_and_nul_padding_in_the_header_are_read(good):
    patch_edf(good, "patient", "P7 F 02-MAY-1951 Zoë_Müller".encode("latin-1"), pad=b"\0")
    patch_edf(patch_edf(good, "samples", "256", 0, pad=b"\0"), "records", "10", pad=b"\0")
    assert assert_reads(good).patient == HeaderPatient("P7", "Zoë Müller", "F", date(1951, 5, 2))


@pytest.mark.parametrize(("field", "value"), [("date", "31.02.20"), ("time", "25.61.00"), ("date", "")])
def test_an_impossible_start_is_unknown(good, field, value):
    assert assert_reads(patch_edf(patch_edf(good, "date", "01.02.20"), field, value)).start is None


def test_onsets_count_from_a_first_record_at_a_fraction_of_a_second(tmp_path):
    path = edf_plus(tmp_path / "f.edf", [("C3", WHOLE), (NOTES, {1: b"+2.25\x14mark\x14\0"})], [0.25, 1.25, 2.25, 3.25])
    recording = assert_reads(path, WHOLE)
    assert (recording.annotations[0].onset_s, recording.start) == (2, datetime(2021, 3, 2, 10, 0, 0, 250_000))


def test_a_minimum_above_the_maximum_is_a_negative_gain(tmp_path):
    path = edf_plus(tmp_path / "n.edf", [("C3", WHOLE)], range(4), "")
    assert_reads(patch_edf(patch_edf(path, "low", "32768", 0), "high", "-32767", 0), -WHOLE)


def test_a_decimal_comma_in_a_range_is_a_number(tmp_path):
    path = edf_plus(tmp_path / "c.edf", [("C3", WHOLE)], range(4), "")
    assert_reads(patch_edf(patch_edf(path, "low", "-3276,8", 0), "high", "3276,7", 0), WHOLE / 10)


@pytest.mark.parametrize(
    "changes",
    [{"low": "5", "high": "5"}, {"digital_low": "0", "digital_high": "0"}, {"label": "-"}, {"low": "abc"}],
)
def test_an_empty_range_or_a_dummy_channel_is_set_aside(good, changes):
    for field, value in changes.items():
        patch_edf(good, field, value, 1)
    recording = assert_reads(good)
    assert recording.eeg_indices == [0]
    assert "was set aside" in " ".join(recording.warnings)


def test_a_bdf_named_edf_is_read_as_bdf(tmp_path):
    data = write_bdf(tmp_path / "x.edf", 4)
    assert assert_reads(tmp_path / "x.edf", data[2], 2).format == "BDF"


def test_a_long_bdf_is_read_by_window(tmp_path):
    data = write_bdf(tmp_path / "long.bdf", 3600)
    tracemalloc.start()
    window = neuroscan.read(tmp_path / "long.bdf").read(3, 3000, 3010)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_allclose(window, data[3, 768_000:770_560], atol=0.01)
    assert peak < (tmp_path / "long.bdf").stat().st_size / 2


def test_annotations_only_says_that_there_are_no_signals(tmp_path):
    recording = neuroscan.read(edf_plus(tmp_path / "a.edf", [(NOTES, {0: b"+3\x14N2\x14\0"})], [0], "EDF+C"))
    assert len(recording.annotations) == 1
    with pytest.raises(UnusableSignalError, match="no signals"):
        require_eeg(recording)


def test_duplicate_labels_are_told_apart(good):
    recording = assert_reads(patch_edf(good, "label", "EEG C3", 1), DATA[1], 1)
    assert [recording.trace_name(i) for i in (0, 1)] == ["C3", "C3 (2)"]


@pytest.mark.parametrize(
    ("label", "site"),
    [
        *(
            (label, Site("Fp1"))
            for label in (
                "EEG Fp1-REF",
                "Fp1.",
                "FP1-LE",
                "Fp1-Avg",
                "fp1-A1",
                "EEG.FP1",
                "EEGFp1_Ref",
                "POL Fp1",
            )
        ),
        *((label, Site("T7")) for label in ("T3", "T7..", "EEG T3-M2")),
        ("01", Site("O1")),
        ("P7-01", Site("P7", "O1")),
        ("T8-P8-0", Site("T8", "P8")),
        ("EEG Fpz-Cz", Site("Fpz", "Cz")),
        ("T4T6", Site("T8", "P8")),
        ("Channel 1", None),
    ],
)
def test_labels_map_to_electrodes(label, site):
    assert site_of(label) == site


@pytest.mark.parametrize(
    "label",
    [
        "ECG",
        "EEG EKG1-REF",
        "EOG left",
        "ROC",
        "Photic",
        "PHOTIC-REF",
        "Status",
        "Accel X",
        "SpO2",
        "EMG chin",
        "VNS",
        "DC01",
    ],
)
def test_other_signals_are_never_eeg(good, label):
    assert kind_of(label) not in (None, ChannelKind.EEG)
    assert neuroscan.read(patch_edf(good, "label", label, 0)).eeg_indices == [1]


@pytest.mark.parametrize(
    ("field", "value", "signal", "error", "cause"),
    [
        ("signals", "9999", None, UnreadableFileError, "more than the file holds"),
        ("samples", "99999999", 0, UnreadableFileError, "sampling rate above"),
        ("samples", "90000", 0, UnreadableFileError, "more than the file holds"),
        ("samples", "255", 0, UnreadableFileError, "wrong number of samples"),
        ("samples", "0", 1, UnreadableFileError, "wrong number of samples"),
        ("samples", "768", 0, UnreadableFileError, "wrong number of samples"),
        ("record_s", "30000", None, LimitError, "limit is 72 h"),
    ],
)
def test_a_header_that_cannot_be_true_is_refused(good, field, value, signal, error, cause):
    with pytest.raises(error, match=cause):
        neuroscan.read(patch_edf(good, field, value, signal))


def test_too_many_channels_are_refused(tmp_path):
    with pytest.raises(LimitError, match="258 channels"):
        neuroscan.read(edf_plus(tmp_path / "many.edf", [(f"E{n}", WHOLE) for n in range(258)], range(4), ""))


@settings(
    max_examples=400,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    st.one_of(st.integers(0, 767), st.integers(168, 255), st.integers(688, 703)),
    st.one_of(st.binary(min_size=1, max_size=4), st.from_regex(rb"[0-9 .,eE+-]{1,6}", fullmatch=True)),
)
def test_a_damaged_header_reads_the_right_wave_or_raises_our_own_error(good, position, damage):
    content = bytearray(good.read_bytes())
    damage = damage[: 768 - position]
    content[position : position + len(damage)] = damage
    good.with_name("damaged.edf").write_bytes(content)
    try:
        recording = neuroscan.read(good.with_name("damaged.edf"))
    except NeuroScanError:
        return
    # Another valid range or record length cannot be told from the true one, but the wave must be the same.
    for index in recording.eeg_indices:
        signal = recording.read(index).astype(float)
        if np.ptp(signal) > 1e-3 * np.abs(signal).max():
            assert abs(np.corrcoef(signal, DATA[index, : len(signal)])[0, 1]) > 0.99
