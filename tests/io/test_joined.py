"""Recordings on one clock: gaps, overlaps, changes of channels and of summer time."""

import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone
from itertools import pairwise

import numpy as np
import pytest
from scipy.signal import lfilter

from neuroscan.dsp.spans import Span
from neuroscan.errors import LimitError
from neuroscan.io.joined.order import in_order
from neuroscan.io.joined.placed import CannotJoinError, Placed
from neuroscan.io.joined.source import pauses_between_files
from neuroscan.io.joined.whole import Joined
from neuroscan.io.recording import Annotation, array_recording
from neuroscan.jsonio import from_json, to_json
from tests.parts import START
from tests.signals import noise

LABELS = ("C3", "C4", "O1", "O2")
RATE_HZ = 100
HOUR_S = 3600
SIGNAL = lfilter([1], [1, -0.98], noise((len(LABELS), 4 * HOUR_S * RATE_HZ), size=6)).astype(np.float32)
AUTUMN, SPRING = datetime(2024, 10, 27), datetime(2024, 3, 31)


def cut(start_s, stop_s, at=None, labels=LABELS, **fields):
    samples = SIGNAL[: len(labels), round(start_s * RATE_HZ) : round(stop_s * RATE_HZ)]
    recording = array_recording(samples, rate_hz=RATE_HZ, labels=labels)
    return replace(recording, start=at or START + timedelta(seconds=start_s), **fields)


def in_autumn(since_midnight_s):
    return AUTUMN + timedelta(seconds=since_midnight_s - HOUR_S * (since_midnight_s >= 3 * HOUR_S))


def joined(first, *others):
    whole = Joined.of(first)
    for other in others:
        whole = whole.plus(other)
    return whole


def sorted_and_joined(*recordings):
    return joined(*(recordings[index] for index in in_order(recordings))).recording


def assert_is_signal(recording, stop_s):
    assert (recording.span_s, recording.gaps) == (stop_s, ())
    np.testing.assert_array_equal(recording.read_many(range(4), 0, stop_s), SIGNAL[:, : round(stop_s * RATE_HZ)])


@pytest.fixture(params=["UTC", "Europe/Berlin"])
def zone(request, monkeypatch):
    monkeypatch.setenv("TZ", request.param)
    time.tzset()
    yield request.param
    monkeypatch.undo()
    time.tzset()


def test_files_that_meet_are_the_signal_that_they_were_cut_from():
    whole = sorted_and_joined(cut(40, 60), cut(0, 20), cut(20, 40))
    assert_is_signal(whole, 60)
    assert (whole.start, whole.warnings) == (START, ())


def test_starts_that_were_cut_to_the_second_leave_no_gap():
    edges = [10.5 * number for number in range(9)]
    files = [cut(a, b, START + timedelta(seconds=int(a))) for a, b in pairwise(edges)]
    assert_is_signal(joined(*files).recording, 84)


def test_a_second_lost_at_each_border_does_not_add_up():
    whole = joined(*(cut(start_s, start_s + 10) for start_s in range(0, 220, 11)))
    assert max(abs(part.offset_s - 11 * number) for number, part in enumerate(whole.parts)) <= 1


def test_a_gap_stays_a_gap_until_its_file_comes():
    whole = joined(cut(0, 20), cut(50, 60))
    assert (whole.recording.gaps, whole.recording.duration_s) == ((Span(20, 50),), 30)
    assert np.isnan(whole.recording.read(0, 20, 50)).all()
    filled = whole.plus(cut(20, 50))
    assert_is_signal(filled.recording, 60)
    assert filled.parts[-1].adds_before(60)


def test_a_break_within_a_file_is_no_pause_between_files():
    whole = joined(cut(0, 20, gaps=(Span(5, 6),)), cut(24, 40), cut(40, 60)).recording
    assert (whole.gaps, pauses_between_files(whole)) == ((Span(5, 6), Span(20, 24)), [Span(20, 24)])


def test_an_overlap_and_its_notes_are_counted_once_and_named():
    first = cut(0, 30, annotations=(Annotation(25, None, "Eyes closed"),))
    second = cut(20, 60, annotations=(Annotation(5, None, "Eyes closed"), Annotation(20, None, "Eyes closed")))
    whole = joined(first, second)
    assert_is_signal(whole.recording, 60)
    assert [note.onset_s for note in whole.recording.annotations] == [25, 40]
    assert whole.recording.warnings == (
        "Two files overlap for 10 s from 0:00:20, with the same samples. That time is counted once.",
    )
    assert not whole.parts[-1].adds_before(30)


def test_an_overlap_is_aligned_by_its_samples():
    assert_is_signal(joined(cut(0, 30), cut(20.37, 60, START + timedelta(seconds=20))).recording, 60)


def test_a_short_overlap_with_other_samples_keeps_the_first_and_says_so():
    whole = joined(cut(0, 30), cut(100, 130, START + timedelta(seconds=25))).recording
    np.testing.assert_array_equal(whole.read(0), np.r_[SIGNAL[0, :3000], SIGNAL[0, 10_500:13_000]])
    assert "with different samples" in whole.warnings[0]


def test_channels_are_matched_by_their_electrodes_and_not_by_their_order():
    second = array_recording(SIGNAL[::-1, 2000:4000], rate_hz=RATE_HZ, labels=["EEG O2", "EEG O1", "EEG C4", "EEG C3"])
    assert_is_signal(joined(cut(0, 20), replace(second, start=START + timedelta(seconds=20))).recording, 40)


def test_an_electrode_that_goes_or_comes_is_missing_for_the_other_time():
    whole = joined(cut(0, 20), cut(20, 40, labels=("C3", "C4", "O1", "T7"))).recording
    assert [channel.label for channel in whole.channels] == [*LABELS, "T7"]
    assert np.isnan(whole.read(3)).tolist() == [False] * 2000 + [True] * 2000
    assert np.isnan(whole.read(4)).tolist() == [True] * 2000 + [False] * 2000
    assert whole.warnings == ("From 0:00:20, the files lack O2; the files also have T7.",)


@pytest.mark.parametrize("rate_hz", [200, 500, 512])
def test_another_rate_is_resampled_in_step(rate_hz):
    def wave(start_s, rate_hz):
        samples = 50 * np.sin(2 * np.pi * 7 * (start_s + np.arange(20 * rate_hz) / rate_hz))
        recording = array_recording(np.tile(samples, (4, 1)), rate_hz=rate_hz, labels=LABELS)
        return replace(recording, start=START + timedelta(seconds=start_s))

    whole = joined(wave(0, 256), wave(20, rate_hz)).recording
    np.testing.assert_allclose(whole.read(0, 21, 39), wave(20, 256).read(0, 1, 19), atol=0.5)
    pieces = [whole.read(0, *edges) for edges in ((0, 27.3), (27.3, 40))]
    np.testing.assert_allclose(np.concatenate(pieces), whole.read(0), atol=1e-3, equal_nan=False)
    assert whole.warnings == (f"From 0:00:20, channels recorded at {rate_hz} Hz are resampled to 256 Hz.",)


SLOW = replace(array_recording(SIGNAL[:, :500], rate_hz=50, labels=LABELS), start=START + timedelta(seconds=900))


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        (cut(900, 920, labels=("Fp1", "Fp2", "F3", "F4")), "its electrodes"),
        (cut(900, 920, labels=("C3-P3", "C4-P4", "O1-O2")), "its electrodes"),
        (SLOW, "50 samples a second"),
        (replace(cut(900, 920), start=None), "no start date"),
        (cut(900, 920, START.replace(tzinfo=UTC)), "time zone"),
        (cut(900, 920, START - timedelta(seconds=20)), "begins before the record"),
        (cut(900, 920, START), "same start"),
        (cut(2000, 3000, START + timedelta(seconds=100)), "another recording"),
        (cut(900, 920, synthetic=True), "synthetic"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_with_its_cause(second, cause):
    with pytest.raises(CannotJoinError, match=cause):
        joined(cut(0, 900), second)


def test_a_record_may_span_14_days_and_no_more():
    last_start = START + timedelta(days=14, seconds=-20)
    assert joined(cut(0, 20), cut(20, 40, last_start)).recording.span_s == 14 * 86_400
    with pytest.raises(LimitError, match="limit is 14"):
        joined(cut(0, 20), cut(20, 41, last_start))


@pytest.mark.parametrize("file_s", [1800, 2400, 3600])
def test_the_hour_that_the_clocks_repeat_is_two_hours_of_signal(zone, file_s):
    files = [cut(start_s, start_s + file_s, in_autumn(HOUR_S + start_s)) for start_s in range(0, 4 * HOUR_S, file_s)]
    whole = sorted_and_joined(*reversed(files))
    assert_is_signal(whole, 4 * HOUR_S)
    (warning,) = whole.warnings
    assert "put back by 1 h before the file at 2:00:00" in warning


@pytest.mark.parametrize(("first_h", "file_s"), [(1, 3600), (1.5, 3600), (1.5, 7200)])
def test_the_repeated_hour_is_put_in_order_though_seconds_are_lost_between_the_files(zone, first_h, file_s):
    starts_s = range(0, 3 * HOUR_S, file_s + 4)
    files = [cut(s, s + file_s, in_autumn(first_h * HOUR_S + s)) for s in starts_s]
    parts = joined(*(files[::-1][index] for index in in_order(files[::-1]))).parts
    assert [(part.offset_s, part.outline.start) for part in parts] == [
        (start_s, file.start) for start_s, file in zip(starts_s, files, strict=True)
    ]


def test_files_whose_order_a_pause_hides_are_refused_together_and_joined_one_by_one(zone):
    files = [cut(s, s + HOUR_S - 4, in_autumn(HOUR_S + s)) for s in range(0, 4 * HOUR_S, HOUR_S)]
    with pytest.raises(CannotJoinError, match="then add the later ones"):
        in_order(files)
    assert [part.offset_s for part in joined(*files).parts] == [0, 3600, 7200, 10_800]


def test_on_an_ordinary_sunday_night_files_are_taken_at_their_word(zone):
    def on_sunday(start_s, stop_s):
        return cut(start_s, stop_s, datetime(2024, 9, 8, 1, 30) + timedelta(seconds=start_s))

    assert_is_signal(joined(on_sunday(0, 1800), on_sunday(3600, 5400), on_sunday(1800, 3600)).recording, 5400)
    assert_is_signal(sorted_and_joined(*(on_sunday(s, s + 20) for s in (40, 0, 20))), 60)
    with pytest.raises(CannotJoinError, match="begins before the record"):
        joined(on_sunday(1800, 3600), on_sunday(0, 1800))


def test_two_files_of_the_repeated_hour_are_refused_if_nothing_shows_their_order():
    at = AUTUMN + timedelta(hours=2)
    with pytest.raises(CannotJoinError, match="which came first"):
        in_order([cut(0, HOUR_S, at), cut(HOUR_S, 2 * HOUR_S, at)])


def test_the_hour_that_the_clocks_skip_is_no_gap_where_the_zone_is_known(zone):
    whole = joined(
        cut(0, HOUR_S, SPRING + timedelta(hours=1)), cut(HOUR_S, 4000, SPRING + timedelta(hours=3))
    ).recording
    if zone == "UTC":
        assert whole.gaps == (Span(HOUR_S, 2 * HOUR_S),)
        assert "summer time may have begun" in whole.warnings[0]
    else:
        assert_is_signal(whole, 4000)
        assert "put forward by 1 h" in whole.warnings[0]


def test_a_recorder_that_ignores_summer_time_is_taken_at_its_word(zone):
    files = [cut(n * HOUR_S, (n + 1) * HOUR_S, AUTUMN + timedelta(hours=1 + n)) for n in range(4)]
    assert_is_signal(sorted_and_joined(*files), 4 * HOUR_S)


def test_starts_with_a_zone_need_no_guess():
    summer, winter = (AUTUMN.replace(hour=2, tzinfo=timezone(timedelta(hours=hours))) for hours in (2, 1))
    assert_is_signal(sorted_and_joined(cut(HOUR_S, 4000, winter), cut(0, HOUR_S, summer)), 4000)


def test_stored_places_give_the_same_recording_and_open_only_the_part_that_is_read():
    files = [cut(0, 20, annotations=(Annotation(3, 1, "Note"),)), cut(15, 40), cut(50, 60, labels=LABELS[:3])]
    whole, opened = joined(*files), []
    places = tuple(from_json(Placed, to_json(part)) for part in whole.parts)
    again = Joined(places, tuple(lambda n=n: opened.append(n) or files[n] for n in range(3))).recording
    assert replace(again, source=None) == replace(whole.recording, source=None)
    np.testing.assert_array_equal(again.read(0, 52, 53), SIGNAL[0, 5200:5300])
    assert opened == [2]


def test_the_warnings_of_many_files_stay_few():
    files = [cut(10 * n, 10 * n + 13, warnings=("It is odd.",)) for n in range(30)]
    warnings = joined(*files).recording.warnings
    assert warnings[6:] == ("There are 23 more overlaps, each counted once.", "It is odd.")
