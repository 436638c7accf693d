"""Changing the sampling rate. scipy is slow to import, so it loads on first use."""

from fractions import Fraction

import numpy as np

from neuroscan.dsp.types import Floats


def fill_missing(signals: Floats) -> Floats:
    """Bridges NaN with straight lines, so that a filter does not spread them. The caller masks those times."""
    missing = np.isnan(signals)
    if not missing.any():
        return signals
    filled = np.nan_to_num(signals)
    for row, holes in zip(np.atleast_2d(filled), np.atleast_2d(missing), strict=True):
        if holes.any() and not holes.all():
            row[holes] = np.interp(np.flatnonzero(holes), np.flatnonzero(~holes), row[~holes])
    return filled


def resample(signal: Floats, from_hz: float, to_hz: float) -> Floats:
    """Polyphase resampling along the last axis, with a sharp anti-alias filter."""
    up, down = Fraction(to_hz / from_hz).limit_denominator(2000).as_integer_ratio()
    if up == down:
        return signal
    from scipy.signal import firwin, resample_poly

    # scipy's default filter sags well below the Nyquist frequency, which the segment models would notice.
    taps = firwin(64 * max(up, down) + 1, 1 / max(up, down), window=("kaiser", 8.0))
    offset = signal.mean(axis=-1, keepdims=True, dtype=np.float64)
    resampled = resample_poly(signal - offset, up, down, axis=-1, window=taps, padtype="antireflect")
    return (resampled + offset).astype(np.float32)


def band_limit(signals: Floats, seconds: float, to_hz: int, band_hz: tuple[float, float]) -> Floats:
    """Zero-phase band-pass and resampling in one step, with the same response at every input rate.

    The filter is circular: discard a few seconds at each end.
    """
    from scipy import fft

    samples = round(seconds * to_hz)
    spectrum = fft.rfft(signals - signals.mean(axis=-1, keepdims=True), axis=-1)[..., : samples // 2 + 1]
    frequencies = np.arange(spectrum.shape[-1]) / seconds
    low_cut = 1 - np.exp(-np.log(2) * (frequencies / band_hz[0]) ** 2)
    high_cut = np.cos(np.pi / 2 * ((frequencies - band_hz[1]) / (to_hz / 2 - band_hz[1])).clip(0, 1)) ** 2
    spectrum *= (low_cut * high_cut * samples / signals.shape[-1]).astype(np.float32)
    return fft.irfft(spectrum, samples, axis=-1)
