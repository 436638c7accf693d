import numpy as np
import pytest
import scipy.signal

from neuroscan.dsp.filters import butterworth, notch
from neuroscan.dsp.peaks import highest_peaks
from neuroscan.dsp.resampling import resample


def with_offset(*shape):
    return np.random.default_rng(0).normal(400, 30, shape).astype(np.float32)


def by_scipy(sections, signal, rate_hz):
    margin = min(round(2 * rate_hz), signal.shape[-1] - 1)
    return scipy.signal.sosfiltfilt(sections, signal, padtype="even", padlen=margin)


@pytest.mark.parametrize("shape", [(1,), (2, 3, 40), (19, 3000), (3, 200_000)])
@pytest.mark.parametrize("order", [1, 2, 4, 5])
@pytest.mark.parametrize(
    ("rate_hz", "low_hz", "high_hz"), [(256, 0.5, 50), (2048, 0.03, None), (173.61, None, 86), (100, 15, 24)]
)
def test_a_butterworth_filter_is_that_of_scipy(shape, order, rate_hz, low_hz, high_hz):
    signal = with_offset(*shape)
    cuts = (("highpass", low_hz), ("lowpass", high_hz))
    sections = np.vstack([scipy.signal.butter(order, hz, kind, fs=rate_hz, output="sos") for kind, hz in cuts if hz])
    filtered = butterworth(signal, rate_hz, low_hz=low_hz, high_hz=high_hz, order=order)
    np.testing.assert_allclose(filtered, by_scipy(sections, signal, rate_hz), rtol=1e-6, atol=1e-4)


@pytest.mark.parametrize(("rate_hz", "mains_hz"), [(256, 50), (128, 60), (5000, 60)])
def test_the_notch_is_that_of_scipy(rate_hz, mains_hz):
    signal = with_offset(3, 4000)
    sections = scipy.signal.tf2sos(*scipy.signal.iirnotch(mains_hz, 15, rate_hz))
    np.testing.assert_allclose(notch(signal, rate_hz, mains_hz), by_scipy(sections, signal, rate_hz), rtol=1e-6)


def test_nothing_leaks_across_a_gap():
    signal = with_offset(3000)
    signal[1000:1200] = np.nan
    filtered = butterworth(signal, 256, low_hz=1)
    assert np.isnan(filtered[1000:1200]).all()
    np.testing.assert_array_equal(filtered[1200:], butterworth(signal[1200:], 256, low_hz=1))


@pytest.mark.parametrize("shape", [(2,), (3, 45), (2, 6041)])
@pytest.mark.parametrize(("up", "down"), [(1, 2), (2, 1), (64, 125), (1100, 1621), (1737, 1000), (5, 144)])
def test_resampling_is_that_of_scipy(shape, up, down):
    signal = with_offset(*shape)
    taps = scipy.signal.firwin(64 * max(up, down) + 1, 1 / max(up, down), window=("kaiser", 8.0))
    offset = signal.mean(axis=-1, keepdims=True, dtype=float)
    expected = scipy.signal.resample_poly(signal - offset, up, down, axis=-1, window=taps, padtype="antireflect")
    np.testing.assert_allclose(resample(signal, down, up), expected + offset, rtol=1e-6)


@pytest.mark.parametrize(("height", "distance"), [(0, 1), (420, 43.4), (450, 64), (1000, 10)])
def test_the_peaks_are_those_of_scipy(height, distance):
    values = np.random.default_rng(0).normal(400, 30, 2560)
    expected = scipy.signal.find_peaks(values, height=height, distance=distance)[0]
    assert highest_peaks(values, height, distance).tolist() == expected.tolist()
