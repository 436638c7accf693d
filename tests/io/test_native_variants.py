"""The layouts, notes and references of BrainVision, EEGLAB, Persyst and FIF."""

import h5py
import mne
import numpy as np
import pytest
import scipy.io

import neuroscan
from neuroscan.analysis.signal.traces import plan_traces
from neuroscan.dsp.electrodes import Site
from neuroscan.dsp.spans import Span
from neuroscan.errors import UnreadableFileError, UnsupportedFileError
from neuroscan.io.formats.native.mne_raw import read_raw
from neuroscan.io.reader import open_recording, settled
from neuroscan.io.recording import Annotation, ReadOptions
from tests.io import writers
from tests.io.test_frames import smooth
from tests.io.writers import DATA, LABELS, assert_holds

STORED = ReadOptions(stored=True)
TEN_TWENTY = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 C4 T8 P7 P3 Pz P4 P8 O1 O2".split()  # noqa: SIM905


def warned(recording):
    return " ".join(recording.warnings)


def edited(path, *changes):
    text = path.read_text("utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    path.write_text(text, "utf-8")
    return path


def brainvision(folder, samples=None, *changes, common="", **options):
    main = writers.brainvision(folder, **options)
    if samples is not None:
        (folder / "rec.eeg").write_bytes(samples)
    return edited(main, ("[Binary Infos]", f"{common}\n[Binary Infos]"), *changes)


def eeglab(folder, data=DATA, **fields):
    plain = {"data": data, "nbchan": len(data), "pnts": data.shape[1], "srate": 200.0}
    scipy.io.savemat(folder / "rec.set", {"EEG": plain | fields}, appendmat=False)
    return folder / "rec.set"


def structures(names, *rows):
    array = np.empty((1, len(rows)), [(name, object) for name in names.split()])
    for index, row in enumerate(rows):
        array[0, index] = row
    return array


@pytest.mark.parametrize("samples", [2000, 1999])
@pytest.mark.parametrize(("binary", "dtype"), [("IEEE_FLOAT_32", "<f4"), ("INT_16", "<i2")])
def test_the_hidden_channel_of_a_v_amp_is_passed_over(tmp_path, binary, dtype, samples):
    data = np.vstack([2 * DATA, np.arange(2000)])[:, :samples]
    changes = ("Data Exchange", "V-Amp Data"), ("INT_16", binary), ("rec.vmrk", "rec.amrk")
    brainvision(tmp_path, data.T.astype(dtype).tobytes(), *changes).rename(tmp_path / "rec.ahdr")
    (tmp_path / "rec.vmrk").rename(tmp_path / "rec.amrk")
    for file in tmp_path.iterdir():
        recording = neuroscan.read(file)
        assert_holds(recording, DATA[:, :samples])
        assert (len(recording.channels), recording.warnings, recording.start) == (4, (), writers.START)


@pytest.mark.parametrize("data", [smooth(4, 2000), DATA[:, :1999]], ids=["by the values", "by the size"])
def test_v_amp_samples_that_were_saved_without_the_hidden_channel_are_read_so(tmp_path, data):
    assert_holds(neuroscan.read(brainvision(tmp_path, None, ("Data Exchange", "V-Amp Data"), data=data)), data)


@pytest.mark.parametrize("held", [3, 5])
@pytest.mark.parametrize(
    ("write", "name", "dtype"),
    [
        (writers.eeglab, "rec.fdt", "<f4"),
        (writers.persyst, "rec.dat", "<i2"),
        (writers.brainvision, "rec.eeg", "<i2"),
        (lambda folder: brainvision(folder, common="DataPoints=2000"), "rec.eeg", "<i2"),
    ],
)
def test_samples_of_other_channels_are_refused_unless_they_are_a_records(tmp_path, write, name, dtype, held):
    main = write(tmp_path)
    (tmp_path / name).write_bytes(smooth(held, 2001).T.astype(dtype).tobytes())
    with pytest.raises(UnreadableFileError, match=f"{name} does not fit its header: it holds {held} channels"):
        neuroscan.read(main)
    assert "The traces are mixed up" in warned(open_recording(main, STORED))


def test_a_stored_set_with_fewer_labels_than_rows_keeps_the_rows_that_it_was_stored_with(tmp_path):
    main = eeglab(tmp_path, chanlocs=structures("labels", *zip(LABELS[:3])))
    with pytest.raises(UnreadableFileError, match="it holds 4 channels, and the header lists 3"):
        neuroscan.read(main)
    recording = open_recording(main, STORED)
    assert_holds(recording, DATA[:3])
    assert "labels may be those of other channels" in warned(recording)


def test_a_comma_in_a_markers_text_is_read_as_pybv_writes_it(tmp_path):
    markers = ["Comment,seizure, left, brief,401,200,0", "Stimulus,S 1,601,1,0,0", "Comment,seizure, 2,801,0,0"]
    main = writers.brainvision(tmp_path, markers=markers)
    recording = neuroscan.read(main)
    assert recording.annotations == (
        Annotation(2, 1, "Comment/seizure, left, brief"),
        Annotation(3, None, "Stimulus/S 1"),
        Annotation(4, None, "Comment/seizure, 2"),
    )
    assert recording.warnings == ()


@pytest.mark.parametrize(("points", "words"), [(2200, "cut short: 1 s are missing"), (1800, "longer than its header")])
def test_another_number_of_data_points_is_said_and_all_are_read(tmp_path, points, words):
    recording = neuroscan.read(brainvision(tmp_path, common=f"DataPoints={points}"))
    assert_holds(recording)
    assert words in warned(recording)


def test_a_persyst_file_of_32_bits_that_is_cut_within_a_sample_says_so(tmp_path):
    main = edited(writers.persyst(tmp_path), ("DataType=0", "DataType=7"), ("Length=0", "Length=6"), ("=0.5", "=0,5"))
    (tmp_path / "rec.dat").write_bytes(bytes(6) + (2 * DATA.T).astype("<i4").tobytes()[:-8])
    recording = neuroscan.read(main)
    assert_holds(recording, DATA[:, :-1])
    assert "cut short" in warned(recording)


@pytest.mark.parametrize(
    ("samples", "change", "offset"),
    [
        ((2 * DATA).astype("<i2").tobytes(), ("MULTIPLEXED", "VECTORIZED"), 0),
        ((2 * DATA.T).astype(">i2").tobytes(), ("INT_16", "INT_16\nUseBigEndianOrder=YES"), 0),
        ((2 * DATA.T + 32768).astype("<u2").tobytes(), ("INT_16", "UINT_16"), 16384),
        (b"abc" + (2 * DATA.T).astype("<i2").tobytes() + b"de", ("INT_16", "INT_16\nDataOffset=3\nTrailerSize=2"), 0),
    ],
    ids=["by channel", "big-endian", "unsigned", "offset"],
)
def test_each_binary_layout_of_brainvision_is_read(tmp_path, samples, change, offset):
    recording = neuroscan.read(brainvision(tmp_path, samples, change))
    assert_holds(recording, DATA + offset)
    np.testing.assert_allclose(recording.read(2, 3, 4), DATA[2, 600:800] + offset)
    assert recording.warnings == ()


def text_export(folder, order, *, between=" ", decimal=".", titled=False, change=lambda lines: lines):
    names = [f"EEG {label}" for label in LABELS]
    rows = 2 * (DATA if order == "VECTORIZED" else DATA.T)
    lines = [between.join(f"{value:.2f}".replace(".", decimal) for value in row) for row in rows]
    if titled:
        firsts = names if order == "VECTORIZED" else range(len(lines))
        lines = ["A title", *(f"{first}{between}{line}" for first, line in zip(firsts, lines, strict=True))]
    return brainvision(
        folder,
        "\r\n".join(change(lines)).encode(),
        ("=BINARY", "=ASCII"),
        ("MULTIPLEXED", order),
        settings=f"[ASCII Infos]\nDecimalSymbol={decimal}\nSkipLines={titled:d}\nSkipColumns={titled:d}",
        channels=[f"{name},,0.5" for name in names],
        common="DataPoints=2000",
    )


@pytest.mark.parametrize("order", ["MULTIPLEXED", "VECTORIZED"])
@pytest.mark.parametrize("style", [{}, {"between": ","}, {"between": "\t", "decimal": ",", "titled": True}])
def test_each_text_layout_of_brainvision_is_read(tmp_path, order, style):
    recording = neuroscan.read(text_export(tmp_path, order, **style))
    assert_holds(recording)
    assert recording.warnings == ()


def test_text_that_is_spoilt_in_one_place_keeps_the_other_samples_at_their_times(tmp_path):
    main = text_export(tmp_path, "MULTIPLEXED", change=lambda lines: [*lines[:7], "1 2 x 4", *lines[8:]])
    recording = neuroscan.read(main)
    assert_holds(recording, np.where(np.arange(2000) == 7, np.nan, DATA))
    assert "1 line of rec.eeg could not be read, first line 8" in warned(recording)
    main = text_export(tmp_path, "MULTIPLEXED", change=lambda lines: [*lines[:1800], "1 2"])
    assert_holds(neuroscan.read(main), DATA[:, :1800])
    main = text_export(tmp_path, "VECTORIZED", change=lambda lines: [*lines[:3], "1 2"])
    assert_holds(neuroscan.read(main), DATA[:3])
    assert "its last channel lacks 1998 samples" in warned(neuroscan.read(main))


@pytest.mark.parametrize(
    ("order", "change"),
    [("MULTIPLEXED", lambda lines: [f"{line} 0" for line in lines]), ("VECTORIZED", lambda lines: [*lines, lines[0]])],
)
def test_text_of_other_channels_is_refused(tmp_path, order, change):
    with pytest.raises(UnreadableFileError, match="it holds 5 channels, and the header lists 4"):
        neuroscan.read(text_export(tmp_path, order, change=change))


def test_the_older_dat_of_eeglab_holds_one_channel_after_the_other(tmp_path):
    main = tmp_path / "rec.set"
    scipy.io.savemat(main, {"data": "rec.DAT", "nbchan": 4, "pnts": 2000, "srate": 200}, appendmat=False)
    (tmp_path / "rec.dat").write_bytes(DATA.astype("<f4").tobytes())
    assert_holds(neuroscan.read(tmp_path / "rec.dat"))
    (tmp_path / "rec.dat").write_bytes(DATA[:3].astype("<f4").tobytes())
    with pytest.raises(UnreadableFileError, match="it holds 3 channels"):
        neuroscan.read(main)


@pytest.mark.parametrize("labels", [["C3", "C3", "C4", "C3"], None])
def test_a_set_has_the_labels_that_mne_gives_it(tmp_path, labels):
    main = eeglab(tmp_path, chanlocs=structures("labels", *zip(labels)) if labels else [])
    assert [c.label for c in neuroscan.read(main).channels] == mne.io.read_raw_eeglab(main, verbose="error").ch_names


@pytest.mark.parametrize(
    "common",
    ["Averaged=YES\nAveragedSegments=80", "SegmentationType=MARKERBASED\nSegmentDataPoints=500"],
)
def test_averages_and_epochs_are_refused_unless_they_are_a_records(tmp_path, common):
    main = brainvision(tmp_path, common=common)
    with pytest.raises(UnsupportedFileError, match="epochs; open the continuous recording"):
        neuroscan.read(main)
    assert "epochs" in warned(open_recording(main, STORED))


@pytest.mark.parametrize(
    ("points", "markers"), [(2000, []), (1000, ["New Segment,,1001,1,0,20210302100005000000"])], ids=["one", "two"]
)
def test_segments_without_a_break_between_them_are_a_recording(tmp_path, points, markers):
    common = f"SegmentationType=FIXTIME\nSegmentDataPoints={points}\nAveraged=NO"
    recording = neuroscan.read(brainvision(tmp_path, common=common, markers=markers))
    assert (recording.span_s, recording.warnings) == (10, ())


@pytest.mark.parametrize("kind", [-99.0, -99, "-99", "Boundary"])
def test_a_boundary_is_a_pause_however_it_is_written(tmp_path, kind):
    events = structures("type latency duration", (kind, 1000.5, 400.0), (2.0, 1401.0, 0.0))
    recording = neuroscan.read(eeglab(tmp_path, event=events))
    assert recording.gaps == (Span(5, 7),)
    assert [note.onset_s for note in recording.annotations] == [4.9975, 9]


def noted_fif(folder, onsets, texts):
    raw = writers.raw_of()
    raw.annotations.append(onsets, 0, texts)
    raw.save(folder / "rec_raw.fif", verbose="error")
    return folder / "rec_raw.fif"


@pytest.mark.parametrize(
    "write",
    [
        lambda folder: noted_fif(folder, [4.9975], ["boundary"]),
        lambda folder: noted_fif(folder, [5], ["New Segment/"]),
        lambda folder: noted_fif(folder, [5], ["BAD boundary"]),
        lambda folder: writers.brainvision(folder, markers=["Comment,EDGE boundary,1001,1,0"]),
        lambda folder: writers.brainvision(folder, markers=["New Segment,LostSamples: 1,1001,1,0"]),
        lambda folder: writers.brainvision(folder, markers=["New Segment,,1001,1,0,20990302100005000000"]),
        lambda folder: writers.eeglab(folder, events=[("BAD boundary", 1001, 0), ("EDGE boundary", 1001, 0)]),
        lambda folder: writers.eeglab(folder, events=[("boundary", 1000.5, 1e12), ("boundary", 0.5, np.inf)]),
    ],
)
def test_a_break_is_kept_through_a_conversion_and_with_a_wrong_clock(tmp_path, write):
    assert neuroscan.read(write(tmp_path)).gaps == (Span(5, 5.005),)


@pytest.mark.parametrize("shape", [(0, 0), (1, 0), (1, 1)])
def test_a_set_without_events_draws_no_warning(tmp_path, shape):
    none = np.empty(shape, [("type", object), ("latency", object)])
    none.fill((np.empty(0), np.empty(0)))
    recording = neuroscan.read(eeglab(tmp_path, event=none))
    assert (recording.annotations, recording.warnings) == ((), ())


def events(*bad):
    return lambda folder: eeglab(folder, event=structures("type latency duration", ("onset", 401, []), bad))


@pytest.mark.parametrize(
    ("write", "words"),
    [
        *(
            (lambda folder, bad=bad: writers.brainvision(folder, markers=["onset,,401,1,0", bad]), "1 marker in rec")
            for bad in ("Stimulus,S", "Stimulus,S  1,90", "Comment,when,soon,1,0", "New Segment,,")
        ),
        (lambda folder: noted_fif(folder, [2, np.nan, 99], ["onset", "x", "y"]), "among the samples: 2 notes"),
        (events("cue", -12.0, 0.0), "before the first sample: 1 event"),
        (events("cue", [], 0.0), "1 note in the file could not be read"),
        (events("cue", "soon", "long"), "1 note in the file could not be read"),
        (events("cue", 1e300, 0.0), "1 note in the file could not be read"),
        (lambda folder: writers.persyst(folder, more=b"[Comments]\n2,,0,1,onset\nnan,0,0,1,x"), "1 note in the file"),
        (lambda folder: writers.persyst(folder, more=b"[Comments]\n2,0,0,1,onset\n[SampleTimes]\n9="), "1 clock time"),
    ],
)
def test_a_bad_note_is_said_and_costs_nothing_else(tmp_path, write, words):
    recording = neuroscan.read(write(tmp_path))
    assert_holds(recording)
    assert recording.annotations == (Annotation(2, None, "onset"),)
    assert words in warned(recording)


def test_a_file_whose_notes_are_all_unreadable_opens(tmp_path):
    main = writers.brainvision(tmp_path)
    (tmp_path / "rec.vmrk").write_bytes(b"")
    fif = noted_fif(tmp_path, [2, 3], ["one", "two"])
    fif.write_bytes(fif.read_bytes().replace(b"one:two", b"o:e:two"))
    for path, words in ((main, "has no list of markers"), (fif, "notes could not be read")):
        recording = neuroscan.read(path)
        assert_holds(recording)
        assert words in warned(recording)


@pytest.mark.parametrize(
    ("encoding", "texts", "guess"),
    [
        ("gbk", ["癫痫发作"], "GBK"),
        ("gbk", ["睡眠", "左", "头痛"], "GBK"),
        ("cp932", ["痙攣", "表情"], "Shift JIS"),
        ("cp1251", ["приступ", "ГВ"], "Windows-1251"),
    ],
)
def test_notes_in_other_code_pages_keep_their_text(tmp_path, encoding, texts, guess):
    marked = writers.brainvision(tmp_path, markers=[f",{text},401,1,0" for text in texts])
    (tmp_path / "rec.vmrk").write_bytes((tmp_path / "rec.vmrk").read_text("utf-8").encode(encoding))
    comments = "".join(["[Comments]\n", *(f"2,0,0,1,{text}\n" for text in texts)])
    for main in (marked, writers.persyst(tmp_path, more=comments.encode(encoding))):
        recording = neuroscan.read(main)
        assert [note.text for note in recording.annotations] == texts
        assert guess in warned(recording)


@pytest.mark.parametrize(("page", "encoding", "text"), [("ANSI", "cp1252", "Größe"), ("cp1250", "cp1250", "křeč")])
def test_western_markers_and_those_in_a_stated_code_page_draw_no_warning(tmp_path, page, encoding, text):
    main = writers.brainvision(tmp_path)
    (tmp_path / "rec.vmrk").write_text(f"[Common Infos]\nCodepage={page}\n[Marker Infos]\nMk1=,{text},9,1,0", encoding)
    recording = neuroscan.read(main)
    assert (recording.annotations[0].text, recording.warnings) == (text, ())


def test_the_notes_of_a_fif_keep_letters_beyond_latin_1(tmp_path):
    assert neuroscan.read(noted_fif(tmp_path, [2], ["发作 &amp"])).annotations[0].text == "发作 &amp"


def referenced(folder, how, reference, labels=TEN_TWENTY):
    data = np.tile(DATA, (5, 1))[: len(labels)] + smooth(len(labels), 2000)
    if how == "vhdr":
        return writers.brainvision(folder, data, channels=[f"{label},{reference},0.5" for label in labels])
    each, of_all = (reference, "common") if how == "chanlocs" else ("", reference)
    return eeglab(folder, data, ref=of_all, chanlocs=structures("labels ref", *((label, each) for label in labels)))


@pytest.mark.parametrize("how", ["vhdr", "set", "chanlocs"])
def test_a_reference_in_the_header_is_as_good_as_one_in_the_label(tmp_path, how):
    recording = neuroscan.read(referenced(tmp_path, how, "Cz"))
    assert list(recording.sites.values()) == [Site(label, "Cz") for label in TEN_TWENTY]
    assert [channel.label for channel in recording.channels] == TEN_TWENTY
    assert [recording.trace_name(0), recording.trace_name(0, standard=False)] == ["Fp1", "Fp1"]
    names = [derivation.name for derivation in plan_traces(recording).derivations]
    assert len(names) == 18 and {"Fz-Cz", "Cz-Pz"} <= set(names)


@pytest.mark.parametrize(
    ("reference", "ear"), [("average", 0), ("REF", 0), ("TP9 TP10", 0), ("A1+A2", 0), ("Fz", 0), ("M2", 1)]
)
def test_a_reference_that_is_no_further_scalp_electrode_adds_none(tmp_path, reference, ear):
    sites = neuroscan.read(referenced(tmp_path, "set", reference)).sites.values()
    assert {(site.reference, site.ear) for site in sites} == {(None, ear)}


@pytest.mark.parametrize("override", [False, True])
@pytest.mark.parametrize(
    ("write", "unit"),
    [
        (lambda folder: writers.brainvision(folder, channels=[f"{label},,0.5,mV" for label in LABELS]), "uV"),
        (lambda folder: writers.brainvision(folder, channels=[f"{label},,0.0005" for label in LABELS]), "mV"),
        (lambda folder: writers.eeglab(folder, DATA / 1e6), "V"),
        (lambda folder: edited(writers.persyst(folder), ("Calibration=0.5", "Calibration=500")), "nV"),
        (lambda folder: writers.fif(folder, DATA * 1e6), "uV"),
        (lambda folder: writers.raw_of(DATA * 1e6), "uV"),
        (writers.fif, "uV"),
        (lambda folder: writers.raw_of(), "uV"),
    ],
)
def test_the_true_unit_mends_a_wrong_one_and_leaves_sound_values_alone(tmp_path, write, unit, override):
    source, options = write(tmp_path), ReadOptions(unit=unit, override=override)
    is_raw = isinstance(source, mne.io.BaseRaw)
    assert_holds(settled(read_raw(source, options), options) if is_raw else open_recording(source, options))


def test_a_failure_of_unknown_cause_does_not_call_the_file_damaged(tmp_path):
    (tmp_path / "rec.set").write_bytes(b"MATLAB 9.0 MAT-file".ljust(4096))
    with pytest.raises(UnreadableFileError, match="could not be read as EEGLAB") as refusal:
        neuroscan.read(tmp_path / "rec.set")
    assert "damaged" not in str(refusal.value)


def set_in_hdf5(folder):
    with h5py.File(folder / "rec.set", "w", userblock_size=512) as file:
        file["data"] = DATA.T
    with (folder / "rec.set").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    return folder / "rec.set"


@pytest.mark.parametrize("write", [eeglab, set_in_hdf5])
def test_a_set_that_is_cut_short_is_called_so(tmp_path, write):
    main = write(tmp_path)
    main.write_bytes(main.read_bytes()[:-5000])
    with pytest.raises(UnreadableFileError, match="damaged: it is cut short"):
        neuroscan.read(main)
