"""EDF as recorders bend it."""

import itertools

import numpy as np
import pytest

import neuroscan
from neuroscan.dsp.spans import Span
from neuroscan.errors import LimitError, UnreadableFileError
from neuroscan.io import limits
from neuroscan.io.recording import Annotation, HeaderPatient
from tests.signals import edf_plus, noise, patch_edf

WAVE = noise(2000).round()
NOTES = "EDF Annotations"


def plain(folder, labels=("C3", "C4", "O1"), wave=WAVE):
    return edf_plus(folder / "a.edf", [(label, np.roll(wave, n)) for n, label in enumerate(labels)], range(20), "")


def noted(folder, notes, onsets=range(20), mark="EDF+D"):
    return edf_plus(folder / "a.edf", [("C3", WAVE), (NOTES, notes)], onsets, mark)


def read(path, wave=WAVE):
    recording = neuroscan.read(path)
    samples = recording.read(0)
    np.testing.assert_allclose(samples[~np.isnan(samples)], wave, atol=0.01)
    return recording, " ".join(recording.warnings)


def test_notes_without_a_nul_before_them_keep_their_own_time(tmp_path):
    path = noted(tmp_path, {1: b"+15.500000\x14jerk\x14+17.250000\x152\x14stare\x14+5\x14mg\x14\0"})
    path.write_bytes(path.read_bytes().replace(b"\x14\x14\0+15.5", b"\x14\x14+015.5"))
    assert read(path)[0].annotations == (
        Annotation(15.5, None, "jerk"),
        *(Annotation(17.25, 2, text) for text in ("stare", "+5", "mg")),
    )


@pytest.mark.parametrize(
    ("text", "code_page"),
    [
        *((text, "gbk") for text in ("发作", "睁眼", "过度换气 3 min")),
        *((text, "cp1251") for text in ("приступ", "Глаза открыты", "ФОТОСТИМУЛЯЦИЯ", "ГВ 3 мин")),
        *((text, "cp932") for text in ("発作", "けいれん", "ミオクロニー", "開眼")),
        *((text, "cp1252") for text in ("5–10 s", "Größe: 50 µV", "crise généralisée", "“aura”")),
    ],
)
def test_notes_in_other_code_pages_are_read_and_the_guess_is_said(tmp_path, text, code_page):
    recording, warnings = read(noted(tmp_path, {2: b"+2\x14%s\x14\0" % text.encode(code_page)}))
    assert [note.text for note in recording.annotations] == [text]
    assert "state no encoding" in warnings


def test_no_note_is_dropped_without_a_word(tmp_path):
    notes = {
        1: b"3.5\x14no sign\x14\0+4\x15n/a\x14odd length\x14\0",
        2: b"soon\x14no time\x14\0bare words\0+6,5\x14open",
    }
    recording, warnings = read(noted(tmp_path, notes))
    assert [(note.onset_s, note.text) for note in recording.annotations] == [
        (3.5, "no sign"),
        (4, "odd length"),
        (6.5, "open"),
    ]
    assert "2 notes, such as 'no time'" in warnings and "duration of 1 note" in warnings


@pytest.mark.parametrize(
    ("record", "stamp"),
    [(0, "x"), (0, 5000), (19, "x"), (19, 0), *itertools.product([1, 3, 6, 7, 18], ["x", 0, 5000])],
)
def test_one_bad_time_stamp_moves_neither_samples_nor_pauses(tmp_path, record, stamp):
    onsets = [*range(100, 105), *range(110, 125)]
    onsets[record] = stamp
    recording, warnings = read(noted(tmp_path, {}, onsets))
    assert (recording.gaps, recording.span_s, recording.start.second) == ((Span(5, 10),), 25, 40)
    assert "time stamp of 1 record is wrong or missing" in warnings


@pytest.mark.parametrize("overlap_s", [0.02, 0.5])
def test_records_that_overlap_a_little_are_read_in_order(tmp_path, overlap_s):
    recording, warnings = read(noted(tmp_path, {}, [*range(10), *(np.arange(10, 20) - overlap_s)]))
    assert recording.gaps == () and f"by {overlap_s} s" in warnings


def test_a_clock_that_is_set_back_for_good_is_refused_only_where_pauses_depend_on_it(tmp_path):
    onsets = [*range(3600, 3610), *range(10, 20)]
    assert "run backwards" in read(noted(tmp_path, {}, onsets, "EDF+C"))[1]
    with pytest.raises(UnreadableFileError, match="run backwards"):
        neuroscan.read(noted(tmp_path, {}, onsets))


def test_unsigned_samples_are_told_by_their_range(tmp_path):
    path = plain(tmp_path, ["C3"], (WAVE + 32768).astype(np.uint16).view(np.int16))
    assert "unsigned" in read(patch_edf(patch_edf(path, "digital_low", "0", 0), "digital_high", "65535", 0))[1]


@pytest.mark.parametrize("lacking", [96, 32, 20])
@pytest.mark.parametrize("records", ["20", "-1"])
@pytest.mark.parametrize("says_so", [False, True])
def test_a_header_that_ends_early_does_not_shift_the_channels(tmp_path, lacking, records, says_so):
    path = patch_edf(patch_edf(plain(tmp_path), "records", records), "size", str(1024 - lacking if says_so else 1024))
    content = path.read_bytes()
    path.write_bytes(content[: 1024 - lacking] + content[1024:])
    assert "header" in read(path)[1]


def test_a_short_header_in_a_file_that_is_also_cut_short_is_refused(tmp_path):
    content = plain(tmp_path).read_bytes()
    (tmp_path / "a.edf").write_bytes(content[: 1024 - 96] + content[1024:-700])
    with pytest.raises(UnreadableFileError, match="header ends early"):
        neuroscan.read(tmp_path / "a.edf")


def test_a_header_that_is_padded_or_misstates_its_size_is_read(tmp_path):
    read(patch_edf(plain(tmp_path), "size", "256"))
    content = patch_edf(plain(tmp_path), "size", "2048").read_bytes()
    (tmp_path / "a.edf").write_bytes(content[:1024] + bytes(1024) + content[1024:])
    read(tmp_path / "a.edf")


@pytest.mark.parametrize("version", [b"20150101", b"1       ", b"EDF+C   ", bytes(8)])
def test_another_version_field_is_named_and_read(tmp_path, version):
    path = plain(tmp_path)
    path.write_bytes(version + path.read_bytes()[8:])
    assert "version field" in read(path)[1]


@pytest.mark.parametrize("unit", ["a.u.", "AU", "counts", "ADC", "n/a", "?"])
def test_a_unit_that_tells_nothing_leaves_a_channel_eeg(tmp_path, unit):
    path = patch_edf(patch_edf(plain(tmp_path, ["Ch1", "Ch2"]), "unit", unit, 0), "unit", "mmHg", 1)
    recording, warnings = read(path)
    assert recording.eeg_indices == [0] and "microvolts were assumed" in warnings
    np.testing.assert_allclose(neuroscan.read(path, unit="mV").read(0), WAVE * 1000)


def test_the_limit_on_channels_counts_eeg_only(tmp_path):
    labels = [*(f"{bank}{number}" for bank in "ABCDEFGH" for number in range(1, 33)), "EXG1", "EXG2", "Status"]
    assert len(neuroscan.read(plain(tmp_path, labels)).eeg_indices) == 256


def test_notes_and_records_have_stated_limits(tmp_path, monkeypatch):
    path = noted(tmp_path, dict.fromkeys(range(20), b"+1\x14a\x14b\x14\0"), [*range(19), 30])
    monkeypatch.setattr(limits, "MAX_ANNOTATIONS", 5)
    recording, warnings = read(path)
    assert (len(recording.annotations), len(recording.gaps)) == (5, 1) and "more annotations than the limit" in warnings
    monkeypatch.setattr(limits, "MAX_RECORDS", 19)
    with pytest.raises(LimitError, match="20 records"):
        neuroscan.read(path)


@pytest.mark.parametrize(
    ("field", "code", "name"),
    [
        ("0 X X No_Name", None, None),
        ("XXXX X X Anonymous", None, None),
        ("n/a X X Unknown,_Unknown", None, None),
        ("007 X X Nana_Xu", "007", "Nana Xu"),
    ],
)
def test_a_placeholder_is_no_patient(tmp_path, field, code, name):
    assert neuroscan.read(patch_edf(plain(tmp_path), "patient", field)).patient == HeaderPatient(code, name)


def test_a_time_that_no_recording_has_is_unreadable(tmp_path):
    notes = {1: b"+999999999999\x14late\x14\0", 2: b"+2\x15999999999999e9\x14long\x14\0"}
    recording, warnings = read(noted(tmp_path, notes))
    assert recording.annotations == (Annotation(2, None, "long"),)
    assert "such as 'late'" in warnings and "duration of 1 note" in warnings


@pytest.mark.parametrize("onsets", [[*range(19), 99_999_999], [0, 1, "x", 3]])
def test_one_bad_stamp_refuses_nothing(tmp_path, onsets):
    recording, warnings = read(noted(tmp_path, {}, onsets))
    assert recording.span_s == len(onsets) and "stamp of 1 record" in warnings


@pytest.mark.parametrize(("encoding", "texts"), [("cp932", ["右", "痙攣", "けいれん"]), ("cp1251", ["ГВ", "приступ"])])
def test_a_short_note_takes_the_code_page_that_the_others_show(tmp_path, encoding, texts):
    notes = {number: f"+{number}\x14{text}\x14\0".encode(encoding) for number, text in enumerate(texts)}
    assert [note.text for note in read(noted(tmp_path, notes))[0].annotations] == texts


def test_a_join_that_another_program_noted_is_a_break(tmp_path):
    notes = {0: b"+0\x14New Segment/\x14\0", 1: b"+4.995\x14boundary\x14\0+7\x14jerk\x14\0"}
    recording, warnings = read(noted(tmp_path, notes, mark="EDF+C"), np.delete(WAVE, 499))
    assert (recording.gaps, recording.annotations[-1]) == ((Span(4.99, 5),), Annotation(7, None, "jerk"))
    assert "1 break of unknown length, the first at 5 s" in warnings


def test_joins_at_the_ends_are_no_breaks_and_no_number_of_others_moves_a_time(tmp_path):
    ends = {0: b"+0.01\x14New Segment/\x14\0+19.99\x14boundary\x14\0"}
    whole = read(noted(tmp_path, ends, mark="EDF+C"))[0]
    assert (whole.gaps, whole.span_s) == ((), 20)
    joins = {second: b"+%d\x14boundary\x14\0" % second for second in range(20)}
    recording = read(noted(tmp_path, joins, mark="EDF+C"), np.delete(WAVE, range(99, 1999, 100)))[0]
    assert [note.onset_s for note in recording.annotations] == list(range(20))
    assert (recording.span_s, len(recording.gaps)) == (20, 19)


def test_a_pause_that_the_export_has_filled_is_not_made_again(tmp_path):
    notes = {1: b"+3\x152\x14BAD_not_recorded\x14\0+5\x14New Segment/\x14\0"}
    assert read(noted(tmp_path, notes, mark="EDF+C"))[0].gaps == ()
