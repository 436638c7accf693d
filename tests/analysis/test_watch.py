import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logit

import neuroscan
from neuroscan.analysis.live.watch import Watch
from neuroscan.analysis.plan import Kind, Plan
from neuroscan.analysis.running import run_prompt
from neuroscan.analysis.seizures.scan import scan
from neuroscan.analysis.signal.shared import Signal
from neuroscan.catalog.selection import PREVIOUS_SCAN_MODEL
from neuroscan.demo import ELECTRODES
from neuroscan.dsp.spans import Span
from neuroscan.io.excerpt import excerpt
from neuroscan.io.joined.whole import Joined
from tests.parts import START
from tests.signals import noise, scalp

RATE_HZ = 128
DATA = scalp(420, ((100, 150, "T7"), (280, 330, "F4")), RATE_HZ)[1][:19]
PLAN = Plan(kind=Kind.SCAN)
DAY_S = 86400


def recording_of(data=DATA, labels=ELECTRODES, rate_hz=RATE_HZ):
    return neuroscan.from_array(data, rate_hz=rate_hz, labels=list(labels))


def changed(names, start_s, stop_s, values):
    data = DATA.copy()
    data[[ELECTRODES.index(name) for name in names], start_s * RATE_HZ : stop_s * RATE_HZ] = values
    return recording_of(data)


def up_to(recording, until_s):
    return replace(recording, span_s=until_s, gaps=tuple(gap for gap in recording.gaps if gap.start_s < until_s))


def tails(recording, ends_s, plan=PLAN, from_s=0):
    watch = Watch(plan, from_s)
    return {end_s: watch.update(up_to(recording, end_s)) for end_s in ends_s}


def edges(spans):
    return [edge for span in spans for edge in (span.start_s, span.stop_s)]


def test_a_seizure_is_told_while_it_lasts_and_not_before():
    seen = tails(recording_of(), range(80, 121, 5))
    assert not any(seen[end_s].events for end_s in range(80, 101, 5))
    assert edges(seen[120].events) == pytest.approx([100, 120], abs=5)


def with_low_row():
    data = np.vstack([DATA, scalp(420, (), RATE_HZ, seed=1)[1][[7, 11]]])
    data[19, 180 * RATE_HZ : 230 * RATE_HZ] += 2 * DATA[ELECTRODES.index("T3"), 100 * RATE_HZ : 150 * RATE_HZ]
    return recording_of(data, [*ELECTRODES, "T1", "T2"])


def with_interference():
    return recording_of(DATA + noise((19, 1), size=50) * np.sin(2 * np.pi * 5 * np.arange(DATA.shape[1]) / RATE_HZ))


RECORDINGS = {
    "plain": recording_of,
    "with gaps": lambda: replace(recording_of(), gaps=(Span(40.5, 47.2), Span(50, 52), Span(170, 260))),
    "with T1 and T2": with_low_row,
    "with interference": with_interference,
    "one trace": lambda: recording_of(DATA[7:8], ["T3"]),
    "at an odd rate": lambda: recording_of(rate_hz=127.61),
}


@pytest.mark.parametrize("name", RECORDINGS)
def test_the_probabilities_come_to_be_those_of_a_scan_of_the_whole(name):
    recording = RECORDINGS[name]()
    ends_s = [0.5, 3, 12.5, 49, 66, 131, 137, 163, 262, 266, 301, 340, 386, 393, recording.span_s]
    tail, whole = tails(recording, ends_s)[recording.span_s], scan(Signal(recording))
    # At an odd rate, the two cut the seconds up to a sample apart.
    most = 0.5 if name == "at an odd rate" else 0.1
    np.testing.assert_allclose(logit(tail.tracks[0].values[0]), logit(whole.probability), atol=most)
    assert len(tail.events) == len(whole.summary.events) > 0
    assert tail.tracks[0].rule == whole.summary.threshold


def test_the_trends_are_those_that_the_span_will_get():
    recording = recording_of()
    tail = tails(recording, [7, 12, 44, 51, 58, 120])[120]
    stored = run_prompt(up_to(recording, 120), PLAN, Span(0, 120)).tracks
    assert [(one.kind, one.start_s, one.step_s) for one in tail.tracks] == [
        (one.kind, one.start_s, one.step_s) for one in stored
    ]
    for own, other in zip(tail.tracks[1:], stored[1:], strict=True):
        assert own.step_s == 10
        np.testing.assert_allclose(own.values, other.values, rtol=0.1, atol=0.02)


def test_a_detector_of_an_earlier_kind_is_followed_too():
    seen = tails(recording_of(), [90, 125, 200], replace(PLAN, detector=PREVIOUS_SCAN_MODEL))
    assert (seen[90].events, len(seen[125].events)) == ((), 1)
    assert edges(seen[200].events) == pytest.approx([100, 150], abs=8)


def test_an_event_keeps_its_onset_when_the_tail_is_shortened_or_the_watch_is_new():
    recording, watch = recording_of(), Watch(PLAN, 0)
    first, second = watch.update(up_to(recording, 320)).events
    watch.forget_before(120)
    assert watch.update(up_to(recording, 320)).events == (first, second)
    watch.forget_before(300)
    for tail in (watch.update(up_to(recording, 320)), tails(recording, [320], from_s=300)[320]):
        assert (tail.span, tail.events) == (Span(300, 320), (second,))
        assert {(track.start_s, track.stop_s) for track in tail.tracks} == {(300, 320)}


HUM = 300 * np.sin(2 * np.pi * 50 * np.arange(60 * RATE_HZ) / RATE_HZ)


FAULTS = {
    "flat": 0,
    "hum": HUM,
    "hum and the amplifier's noise": HUM + noise(len(HUM), size=3),
    "out of range": noise(len(HUM), size=5000),
}


@pytest.mark.parametrize("values", FAULTS.values(), ids=FAULTS)
def test_an_electrode_is_off_after_half_a_minute_and_until_it_has_worked_as_long(values):
    seen = tails(changed(["O1"], 20, 80, values), [40, 55, 95, 125])
    assert [tail.electrodes_off for tail in seen.values()] == [(), ("O1",), ("O1",), ()]
    assert seen[95].off_since_s == pytest.approx(20, abs=3) and not seen[55].is_blind


def test_an_electrode_whose_large_signal_reaches_no_neighbour_is_off_after_two_minutes():
    seen = tails(changed(["P4"], 160, 420, noise(260 * RATE_HZ, size=300)), [260, 360])
    assert (seen[260].electrodes_off, seen[360].electrodes_off) == ((), ("P4",))
    assert seen[360].off_since_s == pytest.approx(160, abs=3)


def test_eeg_under_hum_and_suppressed_eeg_without_hum_are_no_electrodes_off():
    first_minute = DATA[:, : len(HUM)]
    for data in (first_minute + 3 * HUM, first_minute / 10):
        assert tails(recording_of(data), [60])[60].electrodes_off == ()


def test_a_fault_of_seconds_and_a_flat_reference_are_no_electrodes_off():
    assert not any(tail.electrodes_off for tail in tails(changed(ELECTRODES, 20, 35, 0), [36, 45, 60]).values())
    against_cz = recording_of(DATA - DATA[ELECTRODES.index("Cz")])
    assert tails(against_cz, [60])[60].electrodes_off == ()


def test_what_puts_all_channels_out_of_range_and_cancels_in_the_traces_is_no_electrode_off():
    tail = tails(recording_of(DATA + noise(DATA.shape[1], size=5000)), [60])[60]
    assert (tail.electrodes_off, tail.is_blind) == ((), False)


def test_it_is_blind_while_all_are_off_and_sees_the_next_seizure():
    seen = tails(changed(ELECTRODES, 0, 60, 0), [10, 40, 70, 95, 130])
    assert [tail.is_blind for tail in seen.values()] == [False, True, True, False, False]
    assert (len(seen[40].electrodes_off), seen[40].off_since_s, seen[130].electrodes_off) == (19, 0, ())
    assert np.isnan(seen[40].tracks[0].values).all() and len(seen[130].events) == 1


def test_a_gap_is_no_blindness_but_signal_in_scraps_is():
    after_gap = tails(replace(recording_of(), gaps=(Span(40, 200),)), [40, 202])[202]
    assert (after_gap.is_blind, after_gap.electrodes_off) == (False, ())
    scraps = tuple(Span(start_s, start_s + 1) for start_s in range(40, 100, 4))
    assert tails(replace(recording_of(), gaps=scraps), [40, 99])[99].is_blind


def test_a_few_seconds_that_can_be_analysed_now_and_then_do_not_hide_blindness():
    gaps = tuple(Span(first_s + s, first_s + s + 1) for first_s in range(30, 150, 25) for s in range(6, 25, 3))
    seen = tails(replace(recording_of(), gaps=tuple(gap for gap in gaps if gap.start_s < 140)), [30, 125, 145])
    assert [tail.is_blind for tail in seen.values()] == [False, True, True]


def test_signal_that_was_stored_before_a_long_gap_is_no_blindness():
    recording, watch = replace(recording_of(), source=Looped(), gaps=(Span(60, 2000),)), Watch(PLAN, 0)
    watch.update(up_to(recording, 60))
    watch.update(up_to(recording, 2010))
    watch.forget_before(1950)
    assert not watch.update(up_to(recording, 2015)).is_blind


def test_it_goes_on_when_a_late_file_fills_a_gap():
    recording, watch = recording_of(), Watch(PLAN, 0)
    watch.update(up_to(replace(recording, gaps=(Span(20, 40),)), 200))
    for end_s in (260, 320):
        tail = watch.update(up_to(recording, end_s))
    assert edges(tail.events) == pytest.approx([100, 150, 280, 320], abs=5)


@pytest.mark.parametrize(("pause_s", "count"), [(6, 1), (14, 2)])
def test_a_seizure_across_a_short_pause_between_files_is_one_event_as_in_a_scan(pause_s, count):
    whole = replace(recording_of(), start=START)
    recording = Joined.of(excerpt(whole, Span(0, 120))).plus(excerpt(whole, Span(120 + pause_s, 180))).recording
    seen = tails(recording, [120, 140, 180])
    assert len(seen[140].events) == len(seen[180].events) == len(scan(Signal(recording)).summary.events) == count


def test_a_recording_too_slow_to_scan_is_blind():
    assert tails(recording_of(rate_hz=64), [60])[60].is_blind


def test_electrodes_that_are_put_on_late_are_scanned_from_then_on():
    left = ["Fp1", "F7", "F3", "T3", "C3", "T5", "P3", "O1"]
    recording = changed(left, 0, 50, 0)
    seen = tails(recording, [10, 45, 80, 140])
    assert (len(seen[45].electrodes_off), seen[140].electrodes_off) == (len(left), ())
    assert edges(seen[140].events) == pytest.approx([100, 140], abs=5)


class Looped:
    """The first 90 s over and over, of which it counts the samples that are read."""

    def __init__(self, dead=()):
        self.read = 0
        self._data = DATA[:, : 90 * RATE_HZ].copy()
        self._data[list(dead)] = 0

    def samples(self, indices, first, count):
        self.read += len(indices) * count
        return self._data[list(indices)][:, np.arange(first, first + count) % self._data.shape[1]]


def test_a_gap_of_days_takes_no_memory_and_a_seizure_after_it_is_told():
    resumes_s = 3 * DAY_S
    recording = replace(recording_of(), source=Looped(), gaps=(Span(60, resumes_s),))
    watch = Watch(PLAN, 0)
    watch.update(up_to(recording, 60))
    tracemalloc.start()
    tail = watch.update(up_to(recording, resumes_s + 20))
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 150e6
    assert (np.isfinite(tail.tracks[0].values).sum(), tail.is_blind) == (80, False)


def test_as_much_is_read_on_the_seventh_day_as_in_the_first_hour_though_an_electrode_is_dead():
    by_updates, by_spans = [], []
    for start_s in (2700, 2700 + 6 * DAY_S):
        source = Looped(dead=[3])
        recording, watch = replace(recording_of(), source=source), Watch(PLAN, start_s)
        watch.update(up_to(recording, start_s + 40))
        source.read = 0
        assert [watch.update(up_to(recording, start_s + more_s)).electrodes_off for more_s in (45, 80)] == [("F3",)] * 2
        by_updates.append(source.read)
        source.read = 0
        run_prompt(up_to(recording, start_s + 120), PLAN, Span(start_s, start_s + 60))
        by_spans.append(source.read)
    assert by_updates[1] == by_updates[0]
    assert by_spans[1] == pytest.approx(by_spans[0], rel=0.2)


@pytest.mark.parametrize("border_s", [102, 125, 146])
def test_a_seizure_across_a_border_is_cut_in_the_first_span_and_whole_in_the_next(border_s):
    recording = up_to(recording_of(), 240)
    (whole,) = scan(Signal(recording)).summary.events
    first, later = (scan(Signal(recording, span)) for span in (Span(0, border_s), Span(border_s, 240)))
    (cut,) = first.summary.events
    assert (cut.span, cut.side, cut.end_frequency_hz) == (Span(whole.span.start_s, border_s), "left", None)
    assert later.summary.events == (whole,)
    assert (first.summary.analysed_s, later.summary.analysed_s) == (border_s, 240 - border_s)


def test_a_span_suggests_nothing_that_lies_before_or_after_it():
    assert scan(Signal(recording_of(), Span(170, 260))).summary.events == ()
