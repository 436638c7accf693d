import struct
from datetime import date, timedelta

import mne
import numpy as np
import pytest

import neuroscan
from neuroscan.dsp.spans import Span
from neuroscan.errors import UnreadableFileError, UnsupportedFileError
from neuroscan.io.formats import records
from neuroscan.io.recording import Annotation, HeaderPatient
from tests.io import writers
from tests.io.writers import DATA, LABELS, START, assert_holds

NEW_SEGMENT = 0x7FFE
LOWEST = -32768
TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "i8", 8: "u8", 16: "f4", 17: "f8"}
WIDTHS_OF_ODD_TYPES = {279: 3, 535: 3, 303: 6}


def stamp(when):
    return round((when.toordinal() + 366 + (when - when.min).seconds / 86_400) * 2**32)


def packed(row, code):
    if code in WIDTHS_OF_ODD_TYPES:
        return row.astype("<i8").view(np.uint8).reshape(-1, 8)[:, : WIDTHS_OF_ODD_TYPES[code]].ravel()
    return row.astype("<" + TYPES.get(code, "i2")).view(np.uint8)


def table(positions=(), codes=(), lengths=None, stamps=None, rate_hz=200):
    count = len(codes)
    mode = 1 + 2 * (lengths is not None) + 4 * (stamps is not None)
    content = struct.pack(f"<B3sf{count}I{count}H", mode, count.to_bytes(3, "little"), rate_hz, *positions, *codes)
    if lengths is not None:
        content += struct.pack(f"<{2 * count}x{count}I", *lengths)
    return content + (struct.pack(f"<{count}Q", *map(stamp, stamps)) if stamps else b"")


def gdf(folder, rows=DATA, *, version=2.10, types=(3,) * 4, count=10, claimed=None, labels=LABELS, **parts):
    """Version 2, ten seconds in `count` records. A stored number is a microvolt, but for `zero` and `unit`."""
    signals, tags, zero = len(rows), parts.get("tags", b""), parts.get("zero", 0)
    length = struct.pack("<d", 10 / count) if version >= 2.21 else struct.pack("<II", 10, count)
    head = f"GDF {version:.2f}".encode() + parts.get("patient", b"P7 Lee").ljust(79, b"\0") + b"\2" + bytes(80)
    head += struct.pack("<QQH50x", stamp(START), stamp(START.replace(year=1951)), signals + 1 + bool(tags))
    head += struct.pack("<q", claimed or count) + parts.get("length", length) + struct.pack("<H2x", signals)
    head += b"".join(label.encode().ljust(16, b"\0") for label in labels) + bytes(86 * signals)
    head += struct.pack("<H", parts.get("unit", 4275)) * signals
    head += b"".join(struct.pack("<d", end) * signals for end in (LOWEST, 32767, LOWEST + zero, 32767 + zero))
    head += bytes(80 * signals) + struct.pack(f"<{2 * signals}I", *(len(row) // count for row in rows), *types)
    head += bytes(32 * signals) + (tags and tags.ljust(256, b"\0"))
    body = np.hstack([packed(row + zero, code).reshape(count, -1) for row, code in zip(rows, types, strict=True)])
    (folder / "rec.gdf").write_bytes(head + body.tobytes() + parts.get("events", table()))
    return folder / "rec.gdf"


def tag(kind, content):
    return bytes([kind]) + len(content).to_bytes(3, "little") + content


def warned(recording):
    return " ".join(recording.warnings)


def test_mne_agrees_on_the_variants_that_it_reads(tmp_path):
    for write in (writers.gdf, lambda folder: gdf(folder, unit=4274, zero=100, labels=["C3", "C3", "C4", "O2"])):
        path = write(tmp_path)
        raw, recording = mne.io.read_raw_gdf(path, verbose="error"), neuroscan.read(path)
        assert_holds(recording, raw.get_data() * 1e6)
        assert [channel.label for channel in recording.channels] == raw.ch_names
        assert abs(recording.start - raw.info["meas_date"].replace(tzinfo=None)) < timedelta(milliseconds=1)


@pytest.mark.parametrize("version", [2.0, 2.2, 2.21, 2.22, 2.51])
@pytest.mark.parametrize("count", [10, 50, 2000])
def test_every_version_gives_its_rate_and_start(tmp_path, version, count):
    recording = neuroscan.read(gdf(tmp_path, version=version, count=count))
    assert (recording.channels[0].rate_hz, recording.span_s, recording.start) == (200, 10, START)
    assert recording.warnings == ()
    assert_holds(recording)


def test_a_record_length_in_the_older_form_is_known_and_a_missing_one_is_said(tmp_path):
    assert neuroscan.read(gdf(tmp_path, version=2.51, length=struct.pack("<II", 1, 1))).span_s == 10
    assert "200 Hz is a guess" in warned(neuroscan.read(gdf(tmp_path, length=struct.pack("<II", 0, 1))))
    with pytest.raises(UnreadableFileError, match="duration of a record"):
        neuroscan.read(gdf(tmp_path, length=bytes(8)))


@pytest.mark.parametrize(
    ("types", "zero"), [((16, 5, 17, 3), 0), ((279, 1, 7, 303), 0), ((2, 4, 6, 8), 128), ((535,) * 4, 2**23)]
)
def test_each_signal_has_its_own_type_of_sample(tmp_path, types, zero):
    small = DATA.clip(-120, 120)
    assert_holds(neuroscan.read(gdf(tmp_path, small, types=types, zero=zero)), small)


@pytest.mark.parametrize(("code", "name"), [(18, "floats of 128 bits"), (267, "integers of 12 bits")])
def test_a_type_that_is_not_read_is_named(tmp_path, code, name):
    with pytest.raises(UnsupportedFileError, match=f"O2 are {name}"):
        neuroscan.read(gdf(tmp_path, types=(3, 3, 3, code)))


def test_signals_keep_their_own_rates_across_a_break(tmp_path):
    rows = [DATA[0], DATA[1, ::2], DATA[2, :0], DATA[3]]
    recording = neuroscan.read(gdf(tmp_path, rows, events=table([1001], [NEW_SEGMENT])))
    assert [channel.rate_hz for channel in recording.channels] == [200, 100, 0, 200]
    assert (recording.eeg_indices, recording.gaps) == ([0, 1, 3], (Span(5, 5.01),))
    np.testing.assert_array_equal(recording.read(0), np.insert(rows[0], [1000, 1000], np.nan))
    np.testing.assert_array_equal(recording.read(1), np.insert(rows[1], 500, np.nan))


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_the_patient_is_read_in_any_code_page(tmp_path, encoding):
    recording = neuroscan.read(gdf(tmp_path, patient="P7 Test_Müller".encode(encoding)))
    assert recording.patient == HeaderPatient("P7", "Test Müller", "F", date(1951, 3, 2))


def test_events_take_their_texts_from_the_third_header(tmp_path):
    tags = tag(3, b"Maker\0M1\0\0\0") + tag(1, "\0jerk\0発作\0\0".encode())
    events = table([401, 101, 601, 701, 801], [2, 1, 0x117, 768, 0x7FFF], [50, 0, 100, 1, 99], rate_hz=100)
    recording = neuroscan.read(gdf(tmp_path, version=2.51, tags=tags, events=events))
    assert_holds(recording)
    assert recording.warnings == ()
    assert recording.annotations == (
        Annotation(1, None, "jerk"),
        Annotation(4, 0.5, "発作"),
        Annotation(6, 1, "Event 279: seizure"),
        Annotation(7, None, "Event 768"),
    )


def test_an_event_without_a_duration_lasts_until_its_end_is_marked(tmp_path):
    recording = neuroscan.read(writers.gdf(tmp_path, events=[(201, 7), (301, 8), (601, 0x8007)]))
    assert recording.annotations == (Annotation(1, 2, "Event 7"), Annotation(1.5, None, "Event 8"))


@pytest.mark.parametrize("lengths", [None, [0] * 3])
def test_stamps_give_each_pause_its_length(tmp_path, lengths):
    stamps = [START + timedelta(seconds=seconds) for seconds in (62, 63, 95)]
    events = table([401, 601, 1001], [NEW_SEGMENT, 7, NEW_SEGMENT], lengths, stamps)
    recording = neuroscan.read(gdf(tmp_path, version=2.51, events=events))
    assert (recording.gaps, recording.span_s, recording.warnings) == ((Span(2, 62), Span(65, 95)), 100, ())
    assert recording.annotations[1] == Annotation(63, None, "Event 7")
    np.testing.assert_array_equal(recording.read(2, 95, 100), DATA[2, 1000:])


@pytest.mark.parametrize(("last_s", "gaps"), [(65, [(5, 65)]), (5, [(2, 2.005), (5.005, 5.01)])])
def test_a_stamp_that_shows_no_pause_is_believed_only_beside_one_that_does(tmp_path, last_s, gaps):
    stamps = [START + timedelta(seconds=seconds) for seconds in (2, last_s)]
    recording = neuroscan.read(gdf(tmp_path, version=2.51, events=table([401, 1001], [NEW_SEGMENT] * 2, None, stamps)))
    np.testing.assert_allclose([(gap.start_s, gap.stop_s) for gap in recording.gaps], gaps)
    assert len(recording.annotations) == len(gaps)


@pytest.mark.parametrize(
    ("events", "notes", "warning"),
    [
        (b"", 0, ""),
        (bytes(8), 0, ""),
        (table([1, 5, 9], [1, 2, 3])[:-2], 2, "2 of 3 were read"),
        (table([1, 5, 9], [1, 2, 3], [1, 1, 1])[:-5], 3, "cut short"),
        (table([1], [1])[:5], 0, "last 5 bytes"),
        (table([1], [1], rate_hz=np.nan), 0, "last 14 bytes"),
        (b"\xff" * 2000, 0, "last 2000 bytes"),
        (b"\3\xff\xff\xff" + struct.pack("<f", 200), 0, "0 of 16777215"),
    ],
    ids=range(8),
)
def test_a_broken_table_of_events_refuses_nothing(tmp_path, events, notes, warning):
    recording = neuroscan.read(gdf(tmp_path, events=events))
    assert_holds(recording)
    assert len(recording.annotations) == notes
    assert warning in warned(recording) and bool(warning) == bool(recording.warnings)


def test_version_1_needs_no_table_of_events(tmp_path):
    path = writers.gdf(tmp_path)
    path.write_bytes(path.read_bytes()[:-8])
    assert_holds(neuroscan.read(path))


@pytest.mark.parametrize(("claimed", "warning"), [(-1, ""), (1000, "longer than its header says"), (4000, "cut short")])
def test_the_table_of_events_shows_where_the_records_end(tmp_path, claimed, warning):
    recording = neuroscan.read(gdf(tmp_path, count=2000, claimed=claimed, events=table([201, 401], [1, 2])))
    assert_holds(recording)
    assert [note.onset_s for note in recording.annotations] == [1, 2]
    assert warning in warned(recording) and bool(warning) == bool(recording.warnings)


@pytest.mark.parametrize("claimed", [-1, 10])
def test_a_file_that_is_cut_short_gives_its_whole_records(tmp_path, claimed):
    path = gdf(tmp_path, claimed=claimed)
    path.write_bytes(path.read_bytes()[:-2000])
    recording = neuroscan.read(path)
    assert_holds(recording, DATA[:, :1600])
    assert "cut short" in warned(recording)


@pytest.mark.parametrize(("code", "mark"), [(3, LOWEST), (16, np.nan), (16, LOWEST), (5, -(2**31)), (5, 2**31 - 1)])
def test_samples_that_are_missing_in_every_channel_are_a_gap(tmp_path, monkeypatch, code, mark):
    monkeypatch.setattr(records, "_COLUMN_BYTES", 1000)
    monkeypatch.setattr(records, "_WINDOW_BYTES", 1000)
    holes = np.isin(np.arange(2000) // 100, [0, 7, 8, 19])
    recording = neuroscan.read(gdf(tmp_path, np.where(holes, mark, DATA), types=(code,) * 4))
    assert recording.gaps == (Span(0, 0.5), Span(3.5, 4.5), Span(9.5, 10))
    assert_holds(recording, np.where(holes, np.nan, DATA))


def test_missing_samples_before_a_new_run_make_one_gap_with_its_break(tmp_path):
    rows = DATA.copy()
    rows[:3, 1000:1100] = LOWEST
    events = table([1, 1101], [NEW_SEGMENT] * 2)
    recording = neuroscan.read(gdf(tmp_path, rows, labels=[*LABELS[:3], "Trigger"], events=events))
    assert recording.gaps == (Span(5, 5.505),)
    assert "1 break of unknown length" in warned(recording)


def test_clipping_is_no_gap(tmp_path):
    rows = DATA.copy()
    rows[:3, 1000:1100] = rows[:, 1500] = LOWEST
    recording = neuroscan.read(gdf(tmp_path, rows))
    assert recording.gaps == ()
    assert_holds(recording, rows)
