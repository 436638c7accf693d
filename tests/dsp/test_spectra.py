import numpy as np
import pytest
import scipy.signal

from neuroscan.dsp.spectra import welch


@pytest.mark.parametrize(("samples", "rate_hz"), [(4097, 173.61), (3000, 256), (301, 256), (2, 256)])
def test_the_spectrum_is_that_of_scipy(samples, rate_hz):
    signals = np.random.default_rng(0).normal(40, 30, (3, samples))
    width = min(round(2 * rate_hz), samples)
    for own, expected in zip(welch(signals, rate_hz), scipy.signal.welch(signals, rate_hz, nperseg=width), strict=True):
        np.testing.assert_allclose(own, expected, rtol=1e-9, atol=1e-12)


def test_windows_with_a_gap_do_not_count():
    signal = np.random.default_rng(0).normal(0, 30, 2000)
    with_gap = np.append(signal, np.full(700, np.nan))
    np.testing.assert_allclose(welch(with_gap, 100)[1], welch(signal, 100)[1])
    assert not welch(np.full(700, np.nan), 100)[1].any()
