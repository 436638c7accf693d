"""Writes values.npz beside it. Run it with the package of commit 6961034 on the path, and no later one."""

from pathlib import Path

import numpy as np

from neuroscan.dsp.scan_features import RATE_HZ, scan_features, scan_waves

SECONDS = 20

time_s = np.arange(SECONDS * RATE_HZ) / RATE_HZ
random = np.random.default_rng(0)


def background(size_uv):
    """Noise that is larger the slower it is, as EEG is."""
    hz = np.fft.rfftfreq(len(time_s), 1 / RATE_HZ)
    noise = np.fft.irfft(np.fft.rfft(random.standard_normal(len(time_s))) / (1 + hz))
    return size_uv * noise / noise.std()


def spike_and_wave(cycles):
    return 0.6 * np.sin(2 * np.pi * cycles) - 1.3 * np.exp(-(((cycles % 1 - 0.2) / 0.08) ** 2))


traces = {
    "alpha": background(15) + 25 * np.sin(2 * np.pi * 10 * time_s),
    "slowing seizure": background(15) + 12 * time_s * spike_and_wave(6 * time_s - 0.09 * time_s**2),
    "electrode pop": background(15) + 3000 * (time_s > 9.5) * np.exp(-np.abs(time_s - 9.5) / 0.3),
    "suppressed": background(0.3),
    "goes flat": background(15) * (time_s < 10),
}
signals = np.array(list(traces.values()), np.float32)
np.savez_compressed(
    Path(__file__).with_name("values.npz"),
    signals=signals,
    features=scan_features(signals),
    features_with_evolution=scan_features(signals, evolution=True),
    waves=scan_waves(signals),
)
