import numpy as np
import pytest

import neuroscan
from neuroscan.analysis.display.eeg_page import Filters, Montage, available_montages, derivations_of, eeg_page
from neuroscan.analysis.display.preview import preview
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.trends.measure import compute_trends
from neuroscan.analysis.trends.result import FREQUENCIES_HZ
from neuroscan.dsp.decimation import min_max
from neuroscan.dsp.spans import Span
from tests.signals import noise, scalp

LABELS, DATA = scalp()
RECORDING = neuroscan.from_array(DATA, rate_hz=256, labels=LABELS)
TIME = np.arange(256 * 30) / 256


def sine(hz, size=100):
    return neuroscan.from_array(size * np.sin(2 * np.pi * hz * TIME), rate_hz=256)


def test_the_longitudinal_montage_has_left_above_right_and_the_ecg_at_the_foot():
    rows = eeg_page(RECORDING, Span(10, 20), Montage.LONGITUDINAL, Filters(None, None)).rows
    assert [row.side for row in rows[:18]] == [-1] * 4 + [1] * 4 + [-1] * 4 + [1] * 4 + [0] * 2
    assert (rows[0].name, rows[-1].name, rows[-1].is_ecg) == ("Fp1-F7", "ECG", True)
    difference = (DATA[0] - DATA[2])[(rows[0].times_s * 256).round().astype(int)]
    assert np.ptp(rows[0].microvolts - difference) < 1e-3


def test_negative_is_up():
    row = eeg_page(sine(1), Span(10, 20), Montage.AS_RECORDED, Filters(None, None)).rows[0]
    assert row.heights(50)[row.microvolts.argmin()] == pytest.approx(row.level - 2, abs=0.01)


def test_montages_are_offered_as_the_electrodes_allow():
    assert available_montages(RECORDING) == [m for m in Montage if m not in (Montage.EAR, Montage.CONTACTS)]
    assert available_montages(sine(1)) == [Montage.AS_RECORDED]
    rows = eeg_page(
        neuroscan.from_array(DATA[:19], rate_hz=256, labels=LABELS[:19]),
        Span(0, 5),
        Montage.AVERAGE,
        Filters(),
    ).rows
    assert np.abs(sum(row.microvolts for row in rows)).max() < 1e-2


@pytest.mark.parametrize(
    ("hz", "filters", "size"),
    [
        (1, Filters(1, None), 71),
        (10, Filters(), 100),
        (50, Filters(None, None, 50), 0),
        (30, Filters(None, 30), 71),
        (60, Filters(None, 15), 0),
    ],
)
def test_filters_pass_what_their_values_say(hz, filters, size):
    row = eeg_page(sine(hz), Span(10, 15), Montage.AS_RECORDED, filters).rows[0]
    assert row.microvolts.std() * np.sqrt(2) == pytest.approx(size, abs=3)


def test_no_filter_reaches_across_a_gap():
    signal = np.concatenate([np.full(1000, 5000.0), np.full(10, np.nan), np.zeros(1550)])
    row = eeg_page(neuroscan.from_array(signal, rate_hz=256), Span(0, 9), Montage.AS_RECORDED, Filters()).rows[0]
    assert np.isnan(row.microvolts).sum() == 10
    assert np.nanmax(np.abs(row.microvolts)) < 0.1


def test_decimation_keeps_spikes_and_gaps():
    signal = noise(100_001, size=1).astype(np.float32)
    signal[[12_345, 77_777, 50_000]] = 500, -400, np.nan
    kept, values = min_max(signal, 1000)
    assert len(kept) <= 1001
    assert {12_345, 77_777, 50_000} <= set(kept)
    assert (np.nanmax(values), np.nanmin(values)) == (500, -400)


def test_band_power_is_in_square_microvolts():
    shown = preview(sine(10, 20), 0)
    assert (shown.band_powers["Alpha"], shown.band_shares["Alpha"]) == pytest.approx((200, 1), rel=0.01)


def test_trends_show_a_left_seizure_and_leave_bad_time_empty():
    data = DATA.copy()
    data[:, 256 * 100 : 256 * 110] = 0
    trends = compute_trends(Signal(neuroscan.from_array(data, rate_hz=256, labels=LABELS)))
    assert trends.sides == ("Left", "Right")
    assert trends.asymmetry[45:75].mean() < -0.3 < -abs(trends.asymmetry[:35].mean())
    assert 3 <= FREQUENCIES_HZ[trends.power[0, :, 60].argmax()] <= 5
    assert trends.amplitude[0, 0, 60] > 2 * trends.amplitude[0, 1, 20]
    assert np.isnan([trends.asymmetry[105], trends.power[0, 0, 105], trends.amplitude[0, 0, 105]]).all()


@pytest.mark.parametrize(("right", "across"), [("A1", True), ("A2", False), ("M2", False), ("A1+A2", True)])
def test_channels_against_different_ears_are_not_subtracted(right, across):
    left = right if "+" in right else "A1"
    labels = [f"Fp1-{left}", f"F7-{left}", f"Fp2-{right}", f"F8-{right}"]
    recording = neuroscan.from_array(DATA[:4], rate_hz=256, labels=labels)
    names = {derivation.name for montage in Montage for derivation in derivations_of(recording, montage)}
    assert {"Fp1-F7", "Fp2-F8"} <= names
    assert ("Fp1-Fp2" in names, "Fp1-Avg" in names) == (across, across)
