import json
from datetime import UTC, date, timedelta

import h5py
import mne
import numpy as np
import pytest

import neuroscan
from neuroscan.dsp.electrodes import ChannelKind
from neuroscan.dsp.layouts import Layout
from neuroscan.dsp.spans import Span
from neuroscan.errors import LimitError, UnreadableFileError, UnsupportedFileError
from neuroscan.io import limits
from neuroscan.io.recording import Annotation, HeaderPatient
from tests.io import writers
from tests.io.writers import DATA, START, assert_holds

PAUSED = np.hstack([DATA[:, :1000], np.full((4, 12_000), np.nan), DATA[:, 1000:]])


def warned(recording):
    return " ".join(recording.warnings)


def test_the_vendors_own_files_give_the_values_that_mne_reads(real_data):
    for name, case in json.loads((real_data / "native" / "expected.json").read_text()).items():
        recording, expected = neuroscan.read(real_data / "native" / name), case["expected"]
        first = recording.channels[0]
        assert (len(recording.channels), first.rate_hz, recording.duration_s, len(recording.annotations)) == tuple(
            expected[key] for key in ("n_signals", "rate_hz", "duration_s", "annotation_count")
        )
        assert first.label == expected["first_signal"]["label"]
        assert recording.read(0).std() == pytest.approx(expected["first_signal"]["std_uv"], 1e-4)


def test_nihon_kohdens_own_export_agrees_with_its_recording(real_data):
    native, export = (neuroscan.read(real_data / f"native/nihon-kohden/MB0400FU.{end}") for end in ("EEG", "EDF"))
    assert (native.sites, native.start, native.annotations[1]) == (export.sites, export.start, export.annotations[1])
    np.testing.assert_allclose(native.read(5), export.read(5), atol=0.1)


@pytest.mark.parametrize(
    "write",
    [
        lambda folder: writers.nihon_kohden(folder, starts_s=(0, 65), notes=[(7, b"jerk")]),
        lambda folder: writers.persyst(folder, more=b"[Comments]\n7,0,0,1,jerk\n[SampleTimes]\n0=86390\n1000=55"),
        lambda folder: writers.brainvision(
            folder, markers=["New Segment,,1001,1,0,20210302100105000000", "Comment,jerk,1401,1,0"]
        ),
        lambda folder: writers.eeglab(folder, events=[("boundary", 1000.5, 12_000), ("jerk", 1401, 0)]),
    ],
)
def test_a_pause_keeps_its_length_and_the_notes_after_it_their_time(tmp_path, write):
    recording = neuroscan.read(write(tmp_path))
    assert recording.gaps == (Span(5, 65),)
    assert_holds(recording, PAUSED)
    assert (recording.annotations[-1].onset_s, recording.annotations[-1].text[-4:]) == (67, "jerk")


def joined_fif(folder):
    mne.concatenate_raws([writers.raw_of(half) for half in np.split(DATA, 2, axis=1)], verbose="error").save(
        folder / "joined_raw.fif", verbose="error"
    )
    return folder / "joined_raw.fif"


@pytest.mark.parametrize(
    "write",
    [
        lambda folder: writers.brainvision(folder, markers=["New Segment,,1001,1,0"]),
        lambda folder: writers.eeglab(folder, events=[("boundary", 1000.5, np.nan), ("end", 1999, 0)]),
        lambda folder: writers.gdf(folder, events=[(1001, 0x7FFE)]),
        joined_fif,
    ],
)
def test_a_break_of_unknown_length_is_a_gap_and_is_said(tmp_path, write):
    recording = neuroscan.read(write(tmp_path))
    assert recording.gaps == (Span(5, 5.005),)
    assert "1 break of unknown length, the first at 5 s" in warned(recording)


def test_nihon_kohden_blocks_without_a_pause_read_as_one(tmp_path):
    recording = neuroscan.read(
        writers.nihon_kohden(tmp_path, starts_s=(0, 2, 4, 6, 8), notes=[(3, "発作".encode("cp932"))])
    )
    assert_holds(recording)
    np.testing.assert_allclose(recording.read(1, 1.5, 6.5), DATA[1, 300:1300], atol=0.06)
    assert (recording.gaps, recording.start, recording.annotations) == ((), START, (Annotation(3, None, "発作"),))
    assert recording.patient == HeaderPatient("P7", "Lee Ann", None, date(1951, 5, 2))


def test_nihon_kohden_inputs_that_share_a_name_keep_their_scale(tmp_path):
    assert_holds(neuroscan.read(writers.nihon_kohden(tmp_path, labels=["C3", "C3", "C4", "O2"])))


@pytest.mark.parametrize(
    ("write", "lost"),
    [
        (writers.nihon_kohden, "REC.21E"),
        (writers.nihon_kohden, "REC.EEG"),
        (writers.persyst, "rec.dat"),
        (writers.persyst, "rec.lay"),
        (writers.brainvision, "rec.eeg"),
        (writers.brainvision, "rec.vhdr"),
        (writers.eeglab, "rec.fdt"),
        (writers.eeglab, "rec.set"),
    ],
)
def test_a_missing_file_is_named_whichever_is_opened(tmp_path, write, lost):
    write(tmp_path)
    (tmp_path / lost).unlink()
    for file in tmp_path.iterdir():
        with pytest.raises(UnreadableFileError, match=f"(?i){lost}.* is missing"):
            neuroscan.read(file)


@pytest.mark.parametrize(
    ("write", "lost"),
    [(writers.nihon_kohden, "REC.LOG"), (writers.nihon_kohden, "REC.PNT"), (writers.brainvision, "rec.vmrk")],
)
def test_a_missing_file_of_notes_is_named_in_a_warning(tmp_path, write, lost):
    main = write(tmp_path)
    (tmp_path / lost).unlink()
    assert f"{lost} is missing" in warned(neuroscan.read(main))


@pytest.mark.parametrize("write", [writers.nihon_kohden, writers.persyst, writers.brainvision, writers.eeglab])
def test_files_that_were_renamed_together_still_open(tmp_path, write):
    main = write(tmp_path)
    for file in list(tmp_path.iterdir()):
        file.rename(tmp_path / f"other{file.suffix.swapcase()}")
    assert_holds(neuroscan.read(tmp_path / f"other{main.suffix.swapcase()}"))


@pytest.mark.parametrize("absolute", [False, True])
@pytest.mark.parametrize(
    ("write", "suffix"), [(writers.persyst, "dat"), (writers.brainvision, "eeg"), (writers.eeglab, "fdt")]
)
def test_a_header_cannot_point_outside_its_folder(tmp_path, write, suffix, absolute):
    (upload := tmp_path / "upload").mkdir()
    outside = tmp_path / f"other.{suffix}"
    main = write(upload, data_file=str(outside) if absolute else f"../{outside.name}")
    (upload / f"rec.{suffix}").rename(outside)
    with pytest.raises(UnreadableFileError, match="is missing"):
        neuroscan.read(main)


def test_a_set_cannot_take_its_values_from_another_file(tmp_path):
    (tmp_path / "other.bin").write_bytes(bytes(400))
    with h5py.File(tmp_path / "rec.set", "w", userblock_size=512) as file:
        file.create_dataset("data", (100,), "f4", external=[(str(tmp_path / "other.bin"), 0, 400)])
    with (tmp_path / "rec.set").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    with pytest.raises(UnreadableFileError, match="from another file"):
        neuroscan.read(tmp_path / "rec.set")


def test_a_split_fif_is_one_recording_whose_parts_stay_in_its_folder(tmp_path):
    long = np.tile(DATA, 50)
    writers.raw_of(long).save(tmp_path / "long_raw.fif", split_size=1_600_000, buffer_size_sec=20, verbose="error")
    parts = sorted(tmp_path.glob("*.fif"), key=lambda part: (len(part.name), part))
    recording = neuroscan.read(parts[-1])
    assert len(parts) > 2 and list(recording.files) == parts
    assert_holds(recording, long)
    (inner := tmp_path / "inner").mkdir()
    (inner / parts[0].name).write_bytes(parts[0].read_bytes().replace(b"long_raw-1.fif", b"../g_raw-1.fif"))
    parts[1].rename(tmp_path / "g_raw-1.fif")
    with pytest.raises(UnreadableFileError, match=r"g_raw-1\.fif.* is missing"):
        neuroscan.read(inner / parts[0].name)


def test_a_fif_keeps_its_types_its_skips_and_times_from_its_first_sample(tmp_path):
    raw = writers.raw_of(types=["seeg", "seeg", "ecg", "stim"], first_sample=600)
    raw.set_meas_date(START.replace(tzinfo=UTC))
    raw.set_annotations(mne.Annotations([2, 4], [0.5, 2], ["spike", "BAD_ACQ_SKIP"]))
    raw.save(tmp_path / "rec_raw.fif", verbose="error")
    recording = neuroscan.read(tmp_path / "rec_raw.fif")
    assert [channel.kind for channel in recording.channels] == ["eeg", "eeg", "ecg", "other"]
    assert (recording.layout, recording.sites, recording.gaps) == (Layout.INTRACRANIAL, {}, (Span(4, 6),))
    assert recording.annotations == (Annotation(2, 0.5, "spike"),)
    assert recording.start == START.replace(tzinfo=UTC) + timedelta(seconds=3)


@pytest.mark.parametrize(("unit", "scale"), [("uv", 1), ("µV", 1), ("mV", 1e3), ("nV", 1e-3), ("V", 1e6), ("", 1)])
def test_units_that_mne_would_take_for_volts_are_read_rightly(tmp_path, unit, scale):
    channels = [f"{label},,0.5,{unit}" for label in writers.LABELS]
    for main in (writers.gdf(tmp_path, unit=unit), writers.brainvision(tmp_path, channels=channels, encoding="cp1252")):
        np.testing.assert_allclose(neuroscan.read(main).read(0), DATA[0] * scale, rtol=1e-5, atol=1e-6 * scale)


def test_brainvision_channels_keep_their_own_references_and_quantities(tmp_path):
    channels = ["Fp1,F7,0.5,µV", "C3,P3,0.5,µV", "skin,,0.5,µS", "skin,,0.5,C"]
    recording = neuroscan.read(writers.brainvision(tmp_path, channels=channels))
    assert [site.name for site in recording.sites.values()] == ["Fp1-F7", "C3-P3"]
    assert [(c.kind, c.unit) for c in recording.channels[2:]] == [(ChannelKind.OTHER, "µS"), (ChannelKind.OTHER, "C")]
    assert_holds(recording)


def test_persyst_channels_go_by_their_numbers_and_its_notes_by_any_code_page(tmp_path):
    comments = "[Comments]\n1.5,2,0,1,приступ, 2\nsoon,0,0,1,lost\n".encode("cp1251")
    recording = neuroscan.read(
        writers.persyst(tmp_path, more=comments, order=[3, 1, 2, 0], data_file=r"D:\eeg\rec.dat")
    )
    assert [site.electrode for site in recording.sites.values()] == writers.LABELS
    assert recording.annotations == (Annotation(1.5, 2, "приступ, 2"),)
    assert (recording.start, recording.patient) == (START, HeaderPatient("P7", "Ann Lee", "F"))
    assert "1 note in the layout could not be read" in warned(recording)


@pytest.mark.parametrize("nested", [True, False])
def test_a_set_may_hold_its_samples_and_name_its_channels_types(tmp_path, nested):
    main = writers.eeglab(tmp_path, data_file=None, nested=nested, types=["EEG", "EEG", "", "EOG"])
    recording = neuroscan.read(main.rename(tmp_path / "stored"))
    assert_holds(recording)
    assert recording.eeg_indices == [0, 1, 2]


@pytest.mark.parametrize("write", [writers.nihon_kohden, writers.eeglab, writers.brainvision, writers.persyst])
def test_samples_that_are_cut_short_are_read_as_far_as_they_go(tmp_path, write):
    main = write(tmp_path)
    samples = max(tmp_path.iterdir(), key=lambda file: file.stat().st_size)
    samples.write_bytes(samples.read_bytes()[:-3001])
    recording = neuroscan.read(main)
    assert 7 < recording.span_s < 10 and "cut short" in warned(recording)
    assert_holds(recording, DATA[:, : round(recording.span_s * 200)])


def test_variants_that_are_not_read_are_refused_by_name(tmp_path):
    with pytest.raises(UnsupportedFileError, match="segmentheadersize=8"):
        neuroscan.read(writers.brainvision(tmp_path, settings="SegmentHeaderSize=8"))
    with pytest.raises(UnsupportedFileError, match="cut into epochs"):
        neuroscan.read(writers.eeglab(tmp_path, trials=5))


def test_a_set_is_measured_before_it_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_TEXT_MB", 1)
    main = writers.eeglab(tmp_path, np.zeros((4, 200_000)), data_file=None)
    assert main.stat().st_size < 2**16
    with pytest.raises(LimitError, match="3 MB of MATLAB arrays"):
        neuroscan.read(main)


@pytest.mark.parametrize(
    ("name", "maker"),
    [("a.erd", "Natus"), ("a.e", "Nicolet"), ("a.sdy", "Compumedics"), ("a.ezdata", "Cadwell"), ("a.TRC", "Micromed")],
)
@pytest.mark.parametrize("content", [bytes(range(256)), b"<study/>"])
def test_a_format_that_is_not_read_is_named_with_the_way_out(tmp_path, name, maker, content):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(UnsupportedFileError, match=rf"{maker}.*export the recording as EDF\+"):
        neuroscan.read(tmp_path / name)
