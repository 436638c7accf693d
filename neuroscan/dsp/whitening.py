"""Flattens a recording's own background, so that what is usual in it counts for little and what is not stands out."""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from neuroscan.dsp.types import Floats

RATE_HZ = 128
# The gain rises from the first frequency to the second, and falls from the third to the fourth, below the mains.
_BAND_CORNERS_HZ = (0.5, 2.0, 30.0, 45.0)
_SMOOTHING_HZ = 1.0
# Each is a share of the usual power, added so that what is nearly absent is not magnified without end.
_SPECTRUM_FLOOR_SHARE = 0.5
_FIELD_FLOOR_SHARE = 0.03


def _spectra(signals: Floats, seconds: float) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies and amplitudes up to half of `RATE_HZ`."""
    centred = signals - signals.mean(axis=-1, keepdims=True)
    spectra = fft.rfft(centred, norm="forward")[..., : round(seconds * RATE_HZ) // 2 + 1]
    return np.arange(spectra.shape[-1]) / seconds, spectra


def _shaped(signals: Floats, seconds: float, frequencies_hz: np.ndarray, gains: np.ndarray) -> Floats:
    own_hz, spectra = _spectra(signals, seconds)
    spectra = spectra * np.interp(own_hz, frequencies_hz, gains).astype(np.float32)
    return fft.irfft(spectra, round(seconds * RATE_HZ), norm="forward")


def band_passed(signals: Floats, seconds: float) -> Floats:
    """The band that a `Whitener` keeps, with its waves' own shapes. As there, discard two seconds at each end."""
    return _shaped(signals, seconds, np.array(_BAND_CORNERS_HZ), np.array([0, 1, 1, 0]))


@dataclass(frozen=True, eq=False)
class Whitener:
    """A gain for each frequency, then a matrix that mixes the channels into uncorrelated rows of about unit size."""

    frequencies_hz: np.ndarray
    gains: np.ndarray
    mixing: Floats

    def __call__(self, signals: Floats, seconds: float) -> Floats:
        """(channels, samples) at `RATE_HZ`. The filter is circular: discard two seconds at each end."""
        return self.mixing @ _shaped(signals, seconds, self.frequencies_hz, self.gains)

    @classmethod
    def fitted_to(cls, windows: Floats, seconds: float) -> "Whitener":
        """From (windows, channels, samples) of background, of which some may be full of artefact."""
        tapered = (windows - windows.mean(axis=-1, keepdims=True)) * np.hanning(windows.shape[-1]).astype(np.float32)
        frequencies_hz, spectra = _spectra(tapered, seconds)
        power = np.median((np.abs(spectra) ** 2).mean(axis=1), axis=0) + 1e-12
        power = np.exp(gaussian_filter1d(np.log(power), _SMOOTHING_HZ * seconds, mode="nearest"))
        band = np.interp(frequencies_hz, _BAND_CORNERS_HZ, (0, 1, 1, 0))
        gains = band / np.sqrt(power + _SPECTRUM_FLOOR_SHARE * np.median(power[band == 1]))

        shaped = _shaped(tapered, seconds, frequencies_hz, gains).astype(float)
        # 3/8 is the mean square of the taper.
        covariances = shaped @ shaped.swapaxes(1, 2) / (shaped.shape[-1] * 3 / 8)
        sizes = np.trace(covariances, axis1=1, axis2=2) + 1e-12
        covariance = (covariances * np.minimum(np.median(sizes) / sizes, 1)[:, None, None]).mean(axis=0)
        variances, directions = np.linalg.eigh(covariance)
        floor = _FIELD_FLOOR_SHARE * np.median(np.diag(covariance)) + 1e-4 * variances.mean() + 1e-12
        return cls(frequencies_hz, gains, (directions / np.sqrt(np.maximum(variances, 0) + floor)).T.astype(np.float32))
