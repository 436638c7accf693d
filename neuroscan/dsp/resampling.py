"""Changing the sampling rate."""

from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neuroscan.dsp.types import Floats

_LARGEST_DENOMINATOR = 2000
# On each side of the filter. With the usual 10 it sags well below the Nyquist frequency, which the models would notice.
_ZERO_CROSSINGS = 32
_KAISER_BETA = 8.0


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


@lru_cache(maxsize=8)
def _filter_phases(up: int, down: int) -> np.ndarray:
    """(up, taps): a windowed sinc, dealt out to the `up` places that an output can have between two inputs."""
    half = _ZERO_CROSSINGS * max(up, down)
    taps = np.sinc(np.arange(-half, half + 1) / max(up, down)) * np.kaiser(2 * half + 1, _KAISER_BETA)
    taps = np.pad(taps * up / taps.sum(), (0, -len(taps) % up))
    return np.ascontiguousarray(taps.reshape(-1, up).T[:, ::-1])


def resample(signal: Floats, from_hz: float, to_hz: float) -> Floats:
    """Polyphase resampling along the last axis, with a sharp anti-alias filter.

    It gives what scipy.signal's `resample_poly` gives with this filter. Importing scipy.signal would double the time
    of a classification.
    """
    up, down = Fraction(to_hz / from_hz).limit_denominator(_LARGEST_DENOMINATOR).as_integer_ratio()
    if up == down:
        return signal
    phases = _filter_phases(up, down)
    taps = phases.shape[1]
    offset = signal.mean(axis=-1, keepdims=True, dtype=np.float64)
    padded = np.pad(signal - offset, [(0, 0)] * (signal.ndim - 1) + [(taps - 1, taps)], "reflect", reflect_type="odd")
    ending_at = sliding_window_view(padded, taps, axis=-1)
    resampled = np.empty((*signal.shape[:-1], -(-signal.shape[-1] * up // down)))
    for first in range(min(up, resampled.shape[-1])):
        # Every `up`-th output has the same phase, and lies `down` inputs further on.
        outputs = resampled[..., first::up]
        last_input, phase = divmod(first * down + _ZERO_CROSSINGS * max(up, down), up)
        windows = ending_at[..., last_input::down, :][..., : outputs.shape[-1], :]
        np.einsum("...wt,t->...w", windows, phases[phase], out=outputs)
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
