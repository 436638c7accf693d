"""When a table's rows were sampled, and what its title says of them."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest

import neuroscan
from neuroscan.dsp.spans import Span
from neuroscan.errors import MissingRateError
from tests.signals import noise

DATA = noise((2, 2560))
TIMES = np.arange(2560) / 256
START = datetime(2021, 3, 13, 23, 59, 55)


@pytest.fixture
def read(tmp_path):
    def read_table(above, *leading, kept=slice(None), data=DATA, **options):
        columns = [np.asarray(column)[kept] for column in (*leading, *data)]
        lines = [*above, *(",".join(map(str, row)) for row in zip(*columns, strict=True))]
        (tmp_path / "table.csv").write_text("\n".join(lines), "utf-8")
        return neuroscan.read(tmp_path / "table.csv", **options)

    return read_table


def clock(form, times=TIMES, start=START):
    return [f"{start + timedelta(seconds=float(seconds)):{form}}" for seconds in times]


def timing(recording):
    return recording.channels[0].rate_hz, recording.span_s, recording.gaps


def warned(recording):
    return " ".join(recording.warnings)


@pytest.mark.parametrize(
    ("name", "times", "start"),
    [
        ("Time (min)", TIMES / 60, None),
        ("time_h", TIMES / 3600, None),
        ("Time [us]", (TIMES * 1e6).round(), None),
        ("timeMs", TIMES * 1000, None),
        ("time", TIMES / 60, None),
        ("time", 0.5 + TIMES / 86400, None),
        ("Time", (44268 + TIMES / 86400).round(10), datetime(2021, 3, 13)),
        ("Date", 738228 + TIMES / 86400, datetime(2021, 3, 13)),
        ("time", 44268 + TIMES, None),
        ("timestamp", (1615593600e9 + TIMES * 1e9).astype(int), datetime(2021, 3, 13, tzinfo=UTC)),
        ("Time", clock("%Y-%m-%d %H:%M:%S.%f"), START),
        ("Time", clock("%d.%m.%Y %H:%M:%S.%f"), START),
        ("Time", clock("%m/%d/%Y %I:%M:%S.%f %p"), START),
        ("Time", clock("%d-%b-%Y %H:%M:%S.%f"), START),
        (
            "Time",
            clock("%d/%m/%Y %H:%M:%S.%f", start=datetime(2021, 2, 1, 23, 59, 55)),
            datetime(2021, 2, 1, 23, 59, 55),
        ),
        ("Time", clock("%d/%m/%Y %H:%M:%S.%f", start=datetime(2021, 2, 1)), None),
        ("Time", clock("%Y%m%d%H%M%S"), START),
        ("Time", clock("%H:%M:%S:%f"), None),
        ("Time", clock("%M:%S.%f"), None),
        ("Time", clock("0 days 00:00:%S.%f", start=datetime(2021, 2, 1)), None),
    ],
    ids=lambda value: str(value[0]) if isinstance(value, list | np.ndarray) else None,
)
def test_time_in_any_unit_gives_the_rate_and_a_date_the_start(read, name, times, start):
    recording = read([f"{name},C3,C4"], times)
    assert (timing(recording), recording.start) == ((256, 10, ()), start)


@pytest.mark.parametrize("tick_s", [1, 0.1, 0.01, 1 / 64])
@pytest.mark.parametrize("offset_s", [0, 0.37])
def test_a_coarse_clock_gives_the_rate_between_its_ticks(read, tick_s, offset_s):
    stamps = np.floor((TIMES + offset_s) / tick_s + 1e-9) * tick_s
    assert timing(read(["Time,C3,C4"], clock("%H:%M:%S.%f", stamps))) == (256, 10, ())


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M", "%H:%M"])
def test_a_clock_that_hardly_ticks_tells_no_rate(read, form):
    with pytest.raises(MissingRateError):
        read(["Time,C3,C4"], clock(form))
    assert timing(read(["Time,C3,C4"], clock(form), rate_hz=256)) == (256, 10, ())


def test_a_clock_in_minutes_is_not_taken_for_seconds(read):
    times = np.arange(200 * 128) / 128
    assert timing(read(["Time,C3"], clock("%H:%M", times, datetime(2021, 3, 2, 10)), data=noise((1, len(times))))) == (
        128,
        200,
        (),
    )


def test_a_pause_shows_even_in_whole_seconds(read):
    recording = read(["Time,C3,C4"], clock("%H:%M:%S", TIMES + 30 * (TIMES >= 5)))
    assert timing(recording) == (256, 40, (Span(5, 35),))


def test_rows_that_come_late_and_catch_up_were_not_lost(read):
    stamps = np.where((TIMES > 4) & (TIMES < 4.8), 4.8, TIMES) + np.sort(noise(2560, size=0.001) ** 2)
    assert timing(read(["time,C3,C4"], 1.6e9 + stamps)) == (256, 10, ())


@pytest.mark.parametrize(("hours", "with_offset"), [(1, True), (-1, True), (1, False), (-1, False)])
def test_a_change_of_summer_time_is_no_gap(read, hours, with_offset):
    first = datetime(2021, 3, 28, 0, 59, 55, tzinfo=UTC)
    zones = [timezone(timedelta(hours=2 + hours * (seconds >= 5))) for seconds in TIMES.tolist()]
    moments = [(first + timedelta(seconds=s)).astimezone(zone) for s, zone in zip(TIMES, zones, strict=True)]
    recording = read(
        ["Time,C3,C4"], [f"{moment:%Y-%m-%dT%H:%M:%S.%f{'%z' if with_offset else ''}}" for moment in moments]
    )
    assert timing(recording) == (256, 10, ())
    assert ("summer time" in warned(recording)) != with_offset


def test_a_pause_of_more_than_a_day_is_told_by_the_date(read):
    recording = read(["Time,C3,C4"], clock("%Y-%m-%d %H:%M:%S.%f", TIMES + 90_000 * (TIMES >= 2)))
    assert recording.gaps == (Span(2, 90_002),)


@pytest.mark.parametrize(
    "title",
    [
        "Heart rate: 120\nSampling rate: 256 Hz",
        "Accelerometer sampling rate: 52 Hz; EEG sampling rate: 256 Hz",
        "Video frame rate = 25, Fs = 256",
        "# Lowpass frequency: 70 Hz\n# SamplingFrequency: 2.56e2",
        "Sample rate (kHz): 0.256",
        "Abtastrate: 0,256 kHz",
        "Fréquence d'échantillonnage : 256 Hz",
        "Частота дискретизации: 256 Гц",
        "Recorded at 256 samples/s",
        "EEG, 256 SPS",
        "256 Hz",
        '# {"sfreq": 256.0}',
        "Sampling interval: 3.90625 ms",
        "SamplingInterval[us]=3906.25",
        "dt = 1/256 s",
    ],
)
def test_a_rate_is_found_in_any_notation_and_not_in_other_numbers(read, title):
    recording = read([title, "C3,C4"])
    assert recording.channels[0].rate_hz == 256 and "Hz" not in warned(recording)


@pytest.mark.parametrize(
    "title", ["Heart rate: 120", "Notch 50 Hz", "Frequency: 10 Hz", "Baud rate 9600", "Stimulus interval: 20 ms"]
)
def test_another_rate_is_not_taken_for_the_sampling_rate(read, title):
    with pytest.raises(MissingRateError):
        read([title, "C3,C4"])


@pytest.mark.parametrize("title", ["Sample rate: 1,000 Hz", "Sample rate: 1 000 Hz", "fs=1kHz"])
def test_a_thousand_hertz_is_not_one(read, title):
    assert read([title, "C3,C4"]).channels[0].rate_hz == 1000


def test_sources_of_the_rate_that_disagree_are_named(read):
    assert "states 250 Hz, but its times suggest 256 Hz" in warned(read(["Fs: 250", "time,C3,C4"], TIMES))
    assert "both 250 Hz and 200 Hz" in warned(read(["Sampling rate: 250", "Sampling interval: 5 ms", "C3,C4"]))


@pytest.mark.parametrize(
    ("above", "column"),
    [
        (["time,C3,C4"], TIMES.round(5)),
        (["Time (ms),C3,C4"], (TIMES * 1000).round()),
        (["Fs=256", "index,C3,C4"], np.arange(2560)),
        (["Fs=256", "Counter,C3,C4"], np.arange(2560) % 128),
        (["Fs=256"], np.arange(2560) % 256),
    ],
)
def test_a_few_lost_rows_are_bridged_and_counted(read, above, column):
    lost = [255, 700, 701, 702, 1500, 2200]
    recording = read(above, column, kept=np.delete(np.arange(2560), lost))
    assert timing(recording) == (256, 10, ()) and "6 samples at 4 places" in warned(recording)
    np.testing.assert_allclose(np.delete(recording.read(1), lost), np.delete(DATA[1], lost), rtol=1e-5)
    assert recording.read(1)[1500] == pytest.approx(DATA[1, [1499, 1501]].mean(), abs=1e-4)


@pytest.mark.parametrize("column", [TIMES.round(5), np.arange(2560) % 201])
def test_many_lost_rows_are_gaps_that_keep_the_time_true(read, column):
    recording = read(["Fs=256"], column, kept=np.arange(2560) // 2 % 3 != 2)
    assert (recording.span_s, len(recording.gaps)) == (10, 426) and "too many to bridge" in warned(recording)
    np.testing.assert_allclose(recording.read(0)[2556:], DATA[0, 2556:], rtol=1e-5)


def test_scattered_empty_cells_are_bridged_and_a_long_hole_is_not(read):
    data = DATA.copy()
    data[:, 300::400] = data[:, 1000:1064] = np.nan
    recording = read(["time,C3,C4"], TIMES, data=data)
    assert recording.gaps == (Span(1000 / 256, 1064 / 256),) and "12 were bridged" in warned(recording)


def test_a_counter_of_trials_shows_no_loss(read):
    assert timing(read(["Fs=256", "n,C3,C4"], np.r_[0:1000, 0:600, 0:960])) == (256, 10, ())


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(TIMES, name="time"),
        pd.Index(TIMES),
        pd.to_timedelta(TIMES, "s"),
        pd.Timestamp("2021-03-28 01:59:55", tz="Europe/Berlin") + pd.to_timedelta(TIMES, "s"),
        pd.Index(clock("%H:%M:%S.%f"), name="Time"),
        pd.RangeIndex(0, 2560 * 3_906_250, 3_906_250, name="time_ns"),
    ],
)
def test_parquet_is_timed_by_its_index(tmp_path, index):
    pd.DataFrame(DATA.T, index, ["C3", "C4"]).to_parquet(tmp_path / "a.parquet")
    assert timing(neuroscan.read(tmp_path / "a.parquet")) == (256, 10, ())


PACKETS = np.arange(2560) // 12
LOSSES = {
    "every tenth": PACKETS % 10 == 9,
    "every sixteenth, which leaves 240 a second": PACKETS % 16 == 7,
    "one": PACKETS == 100,
    "in bursts, with a pause": np.isin(PACKETS, [20, 21, 22, 60, 62, 90, 91, *range(120, 150)]),
    "in long bursts only": np.isin(PACKETS % 40, range(20, 26)),
    "at random": np.isin(PACKETS, np.random.default_rng(0).integers(2, 210, 80)),
}


def bunched(step_s=0.0, jitter_s=0.0):
    return 1.6e9 + PACKETS * 12 / 256 + np.arange(2560) % 12 * step_s + np.abs(noise(214, size=jitter_s))[PACKETS]


@pytest.mark.parametrize("loss", LOSSES)
@pytest.mark.parametrize(("step_s", "jitter_s"), [(0, 0), (1e-5, 0), (3e-5, 0.004)])
def test_packets_lost_between_bunched_stamps_keep_the_rate_and_the_time_true(read, loss, step_s, jitter_s):
    kept = ~LOSSES[loss]
    recording = read(["time,C3,C4"], bunched(step_s, jitter_s), kept=kept)
    assert timing(recording)[:2] == (256, 10) and (recording.gaps or "Lost: 12 samples" in warned(recording))
    np.testing.assert_allclose(recording.read(0)[kept], DATA[0, kept], rtol=1e-5)


def test_a_late_packet_and_the_ticks_of_a_coarse_clock_are_no_loss(read):
    late = np.where(PACKETS % 50 == 20, 12 / 256, 0) + bunched()
    recording = read(["time,C3,C4"], late)
    assert timing(recording) == (256, 10, ()) and "ost" not in warned(recording)
    recording = read(["time,C3,C4"], np.ceil(np.arange(2560) // 4 * 4 / 200 * 64) / 64)
    assert timing(recording) == (200, 12.8, ()) and "ost" not in warned(recording)


def test_a_loss_that_the_stamps_cannot_place_draws_a_warning(read):
    recording = read(["time,C3,C4"], np.sort(bunched(jitter_s=0.05)), kept=~LOSSES["every tenth"])
    assert "Samples may have been lost" in warned(recording)
