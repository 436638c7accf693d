"""Power spectra and the clinical frequency bands."""

import numpy as np

BANDS_HZ = {
    "Delta": (0.5, 4.0),
    "Theta": (4.0, 8.0),
    "Alpha": (8.0, 13.0),
    "Beta": (13.0, 30.0),
    "Gamma": (30.0, 45.0),
}


def welch(signal: np.ndarray, rate_hz: float, window_s: float = 2.0) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies in Hz and density in µV²/Hz, from half-overlapping Hann windows. Windows with a gap are skipped."""
    from scipy.signal import spectrogram

    width = min(round(window_s * rate_hz), signal.shape[-1])
    whole = np.nan_to_num(signal)
    frequencies, _, density = spectrogram(whole, rate_hz, "hann", width, width // 2)
    holes = np.lib.stride_tricks.sliding_window_view(np.isnan(signal), width, axis=-1)[..., :: width - width // 2, :]
    kept = np.expand_dims(~holes.any(axis=-1), -2)
    return frequencies, (density * kept).sum(axis=-1) / np.maximum(kept.sum(axis=-1), 1)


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
