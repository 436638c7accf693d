import struct
from datetime import timedelta

import mne
import numpy as np
import pytest

import neuroscan
from neuroscan.dsp.spans import Span
from neuroscan.errors import UnreadableFileError, UnsupportedFileError
from neuroscan.io.reader import open_recording
from neuroscan.io.recording import Annotation, HeaderPatient, ReadOptions
from tests.io import writers
from tests.io.writers import DATA, START, assert_holds

VERSION = b"EEG-1100C V01.00"
FIRST_BLOCK_AT = 0x17FE
FIRST_NOTE_AT = 1044


def block(rows, start_s=0, inputs=range(4), rate_hz=200, tenths=None):
    head = b"\x01TIME".ljust(20, b"\0") + bytes.fromhex(f"{START + timedelta(seconds=start_s):%y%m%d%H%M%S}")
    head += struct.pack(
        "<HI6xB", 0xC000 | rate_hz, rows.shape[1] * 10 // rate_hz if tenths is None else tenths, len(rows)
    )
    head += b"".join(bytes([number]).ljust(10, b"\0") for number in inputs)
    return head + (np.vstack([rows * 10.24, np.zeros(rows.shape[1])]).round() + 32768).T.astype("<u2").tobytes()


def with_blocks(folder, *controls, **options):
    """Each control block is a list of blocks, and a later one lies just before its own."""
    path = writers.nihon_kohden(folder, **options)
    content = bytearray((VERSION.ljust(0x81, b"\0") + VERSION + bytes([len(controls)])).ljust(FIRST_BLOCK_AT, b"\0"))
    for place, blocks in enumerate(controls):
        at = len(content) if place else 1024
        content += bytes(5118 if place else 0)
        struct.pack_into("<I", content, 0x92 + 20 * place, at)
        content[at + 17] = len(blocks)
        for number, each in enumerate(blocks):
            struct.pack_into("<I", content, at + 18 + 20 * number, len(content))
            content += each
    path.write_bytes(content)
    return path


def changed(path, change):
    path.write_bytes(change(path.read_bytes()))


def warned(recording):
    return " ".join(recording.warnings)


def test_mne_agrees_on_the_names_and_scales_of_inputs_that_are_not_for_the_scalp(tmp_path):
    path = with_blocks(tmp_path, [block(np.vstack([DATA, DATA]), inputs=[0, 26, 42, 73, 74, 77, 101, 255])])
    path.with_suffix(".PNT").unlink()
    raw, recording = mne.io.read_raw_nihon(path, verbose="error"), neuroscan.read(path)
    assert [channel.label for channel in recording.channels] == raw.ch_names
    assert_holds(recording, raw.get_data() * 1e6)


def test_every_control_block_is_read(tmp_path):
    first, second, third = np.split(DATA, [400, 1000], axis=1)
    path = with_blocks(tmp_path, [block(first), block(second, 2)], [block(third, 65)], notes=[(7, b"jerk")])
    recording = neuroscan.read(path)
    assert_holds(recording, np.insert(DATA, [1000] * 12_000, np.nan, axis=1))
    assert (recording.annotations, recording.warnings) == ((Annotation(67, None, "jerk"),), ())


def test_electrodes_may_be_added_removed_and_reordered(tmp_path):
    blocks = [block(DATA[:3, :1000], inputs=[0, 1, 2]), block(DATA[[3, 2, 1], 1000:], 6, inputs=[3, 2, 1])]
    recording = neuroscan.read(with_blocks(tmp_path, blocks))
    expected = np.insert(DATA, [1000] * 200, np.nan, axis=1)
    expected[0, 1000:] = expected[3, :1000] = np.nan
    assert_holds(recording, expected)
    assert "only a part of it has Fp1, O2" in warned(recording)


def test_a_change_of_rate_is_named(tmp_path):
    with pytest.raises(UnsupportedFileError, match="rate changes from 200 to 500 Hz after 10 s"):
        neuroscan.read(with_blocks(tmp_path, [block(DATA), block(DATA, 20, rate_hz=500)]))


def test_a_block_that_is_damaged_or_cut_off_is_left_out_and_said(tmp_path):
    path = with_blocks(tmp_path, [block(DATA), bytes(500), block(DATA, 20)], [block(DATA, 40)])
    changed(path, lambda content: content[: -len(block(DATA)) - 5118])
    recording = neuroscan.read(path)
    assert recording.stretches == [Span(0, 10), Span(20, 30)]
    assert "2 blocks of samples could not be read" in warned(recording)


@pytest.mark.parametrize(
    ("tenths", "span_s", "warning"), [(0, 10, ""), (50, 5, "5 s, which were left"), (200, 10, "cut")]
)
def test_a_blocks_length_is_checked_against_its_size(tmp_path, tenths, span_s, warning):
    recording = neuroscan.read(with_blocks(tmp_path, [block(DATA, tenths=tenths), block(DATA, 60)]))
    assert recording.gaps == (Span(span_s, 60),)
    assert warning in warned(recording) and bool(warning) == bool(recording.warnings)


def test_a_stub_before_a_newer_layout_is_refused(tmp_path):
    with pytest.raises(UnsupportedFileError, match="newer Nihon Kohden layout"):
        neuroscan.read(with_blocks(tmp_path, [block(DATA) + bytes(2**18)]))


@pytest.mark.parametrize(
    ("change", "texts", "warning"),
    [
        (lambda log: b"", [], "REC.LOG is empty or damaged"),
        (lambda log: log[::-1], [], "REC.LOG is empty or damaged"),
        (lambda log: log[:600], [], "REC.LOG is cut short"),
        (lambda log: log[: FIRST_NOTE_AT + 60], ["one"], "2 notes in the file could not be read"),
        (lambda log: log.replace(b"000002", b"00\xff0x2"), ["one", "three"], "1 note in the file could not be read"),
    ],
)
def test_a_faulty_log_refuses_nothing(tmp_path, change, texts, warning):
    path = writers.nihon_kohden(tmp_path, notes=[(1, b"one"), (2, b"two"), (3, b"three")])
    changed(path.with_suffix(".LOG"), change)
    recording = neuroscan.read(path)
    assert_holds(recording)
    assert [note.text for note in recording.annotations] == texts
    assert warning in warned(recording)


@pytest.mark.parametrize("change", [lambda details: b"", lambda details: details[:0x605], lambda details: b"x" * 2048])
def test_faulty_patient_details_are_left_out_whole(tmp_path, change):
    path = writers.nihon_kohden(tmp_path)
    changed(path.with_suffix(".PNT"), change)
    recording = neuroscan.read(path)
    assert recording.patient == HeaderPatient()
    assert "REC.PNT is cut short or damaged" in warned(recording)


def test_a_place_on_the_scalp_is_never_guessed(tmp_path):
    path = writers.nihon_kohden(tmp_path, labels=["C4", "C3"])
    recording = neuroscan.read(path)
    assert [site.electrode for site in recording.sites.values()] == ["C4", "C3"]
    assert "REC.21E gives no name for Input 2, Input 3" in warned(recording)
    path.with_suffix(".21E").write_bytes(bytes(range(256)))
    with pytest.raises(UnreadableFileError, match=r"REC\.21E.* is empty or damaged"):
        neuroscan.read(path)
    stored = open_recording(path, ReadOptions(stored=True))
    assert stored.channels[0].label == "FP1" and "left and right may be swapped" in warned(stored)


@pytest.mark.parametrize(
    ("encoding", "texts", "expected"),
    [
        ("cp932", ["痙攣", "右", "けいれん"], None),
        ("gbk", ["癫痫发作", "左"], None),
        ("cp932", ["ｹｲﾚﾝ", "けいれん"], None),
        ("cp949", ["발작", "눈뜸", "과호흡"], None),
        ("cp1251", ["приступ", "ГВ"], None),
        ("cp1252", ["Augen geöffnet, müdé"], None),
        ("cp932", ["1左上肢のけいれんが続く"], ["1左上肢のけいれんが"]),
        ("utf-8", ["左上肢のけいれん"], ["左上肢のけい"]),
    ],
)
def test_notes_keep_their_letters_even_when_their_field_ends_within_one(tmp_path, encoding, texts, expected):
    notes = [(second, text.encode(encoding)[:20]) for second, text in enumerate(texts)]
    recording = neuroscan.read(writers.nihon_kohden(tmp_path, notes=notes))
    assert [note.text for note in recording.annotations] == (expected or texts)


def test_a_comment_takes_the_text_that_has_its_clock_time(tmp_path):
    path = writers.nihon_kohden(tmp_path, starts_s=(0, 65), notes=[(second, b"P_COMMENT") for second in (1, 3, 7)])
    assert "3 comments was not read, as REC.CMT is missing" in warned(neuroscan.read(path))
    comments = [
        f"{START + timedelta(seconds=second):%Y%m%d%H%M%S}250000".encode() + b"\n" * 24 + text.ljust(516, b"\0")
        for second, text in ((67, b"left arm\r\njerks"), (1, b"stares"), (30, b"another day's"))
    ]
    path.with_suffix(".CMT").write_bytes(VERSION.ljust(1065, b"\0") + b"".join(comments))
    recording = neuroscan.read(path)
    assert [note.text for note in recording.annotations] == ["stares", "P_COMMENT", "left arm jerks"]
    assert "1 comment was not read, as it was not found in REC.CMT" in warned(recording)
