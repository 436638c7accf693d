"""Power spectra and the clinical frequency bands."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

BANDS_HZ = {
    "Delta": (0.5, 4.0),
    "Theta": (4.0, 8.0),
    "Alpha": (8.0, 13.0),
    "Beta": (13.0, 30.0),
    "Gamma": (30.0, 45.0),
}


def welch(signal: np.ndarray, rate_hz: float, window_s: float = 2.0) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies in Hz and density in µV²/Hz, from half-overlapping Hann windows. Windows with a gap are skipped."""
    # Not scipy.signal's, as importing that would take a third of a classification's time.
    width = min(round(window_s * rate_hz), signal.shape[-1])
    windows = sliding_window_view(signal, width, axis=-1)[..., :: width - width // 2, :]
    kept = ~np.isnan(windows).any(axis=-1, keepdims=True)
    windows = np.where(kept, windows, 0)
    taper = np.hanning(width + 1)[:-1] if width > 1 else np.ones(1)
    power = np.abs(np.fft.rfft((windows - windows.mean(axis=-1, keepdims=True)) * taper)) ** 2
    # Every frequency but zero and the Nyquist one also stands for its negative twin.
    power[..., 1 : (width + 1) // 2] *= 2
    mean_power = power.sum(axis=-2) / np.maximum(kept.sum(axis=-2), 1)
    return np.fft.rfftfreq(width, 1 / rate_hz), mean_power / (rate_hz * (taper**2).sum())


def band_powers(frequencies: np.ndarray, density: np.ndarray) -> dict[str, float]:
    """µV² in each band."""
    step = frequencies[1] - frequencies[0]
    return {
        name: float(density[(frequencies >= low) & (frequencies < high)].sum() * step)
        for name, (low, high) in BANDS_HZ.items()
    }


def without_band(signal: np.ndarray, rate_hz: float, band_hz: tuple[float, float]) -> np.ndarray:
    frequencies = np.fft.rfftfreq(signal.shape[-1], 1 / rate_hz)
    kept = (frequencies < band_hz[0]) | (frequencies >= band_hz[1])
    return np.fft.irfft(np.fft.rfft(signal) * kept, signal.shape[-1]).astype(np.float32)
