"""Synthetic look-alikes of seizures, mixed into both classes so that the detector learns to ignore them.

The training clips hold no natural sleep and few artefacts; these stand in for what a long recording is full of.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from neuroscan.dsp.scan_features import BAND_HZ, RATE_HZ
from neuroscan.dsp.types import Floats

Rng = np.random.Generator


def noise(rng: Rng, samples: int, centre_hz: float, width_hz: float) -> np.ndarray:
    frequencies = np.fft.rfftfreq(samples, 1 / RATE_HZ)
    spectrum = np.fft.rfft(rng.standard_normal(samples)) * np.exp(-0.5 * ((frequencies - centre_hz) / width_hz) ** 2)
    wave = np.fft.irfft(spectrum, samples)
    return wave / wave.std()


def _repeated_shape(rng: Rng, samples: int, shape: np.ndarray, period_s: float, jitter: float) -> np.ndarray:
    gaps = period_s * RATE_HZ * np.exp(rng.normal(0, jitter, int(samples / RATE_HZ / period_s) + 2))
    times = (np.cumsum(gaps) - rng.uniform(0, gaps[0])).astype(int)
    impulses = np.zeros(samples)
    times = times[times < samples]
    impulses[times] = np.exp(rng.normal(0, jitter / 2, len(times)))
    return np.convolve(impulses, shape)[:samples]


def _blinks(rng: Rng, samples: int) -> np.ndarray:
    shape = np.hanning(rng.integers(14, 30)) ** 2
    return rng.uniform(50, 250) * _repeated_shape(rng, samples, shape, rng.uniform(0.6, 4), 0.6)


def _eyelid_flutter(rng: Rng, samples: int) -> np.ndarray:
    bells = _repeated_shape(rng, samples, np.hanning(rng.integers(150, 700)), rng.uniform(10, 25), 0.3)
    runs = bells.clip(0, 0.6) / 0.6
    shape = np.hanning(rng.integers(12, 22)) ** 2
    return rng.uniform(30, 120) * runs * _repeated_shape(rng, samples, shape, rng.uniform(0.22, 0.6), 0.08)


def _muscle(rng: Rng, samples: int) -> np.ndarray:
    envelope = np.abs(noise(rng, samples, 0, rng.uniform(0.05, 0.5)))
    return rng.uniform(5, 35) * envelope * noise(rng, samples, 27, 7)


def _chewing(rng: Rng, samples: int) -> np.ndarray:
    envelope = _repeated_shape(rng, samples, np.hanning(rng.integers(12, 28)), rng.uniform(0.55, 1.1), 0.12)
    return rng.uniform(15, 60) * envelope * (noise(rng, samples, 27, 7) + rng.uniform(-1, 1))


def _movement(rng: Rng, samples: int) -> np.ndarray:
    envelope = np.abs(noise(rng, samples, 0, 0.1))
    return rng.uniform(30, 200) * envelope * noise(rng, samples, 0.6, rng.uniform(0.4, 1.2))


def _electrode_pops(rng: Rng, samples: int) -> np.ndarray:
    time = np.arange(-RATE_HZ, RATE_HZ)
    shape = np.sign(time) * np.exp(-np.abs(time) / rng.uniform(5, 20))
    return np.exp(rng.uniform(4, 6.5)) * _repeated_shape(rng, samples, shape, rng.uniform(2, 10), 0.8)


def _heartbeat(rng: Rng, samples: int) -> np.ndarray:
    shape = np.concatenate([[-0.1, 0.4, 1, 0.1, -0.3], np.zeros(8), rng.uniform(0, 0.3) * np.hanning(12)])
    return np.exp(rng.uniform(2.5, 6)) * _repeated_shape(rng, samples, shape, rng.uniform(0.45, 1.1), 0.03)


def _alpha(rng: Rng, samples: int) -> np.ndarray:
    return rng.uniform(10, 45) * noise(rng, samples, rng.uniform(8, 12), rng.uniform(0.2, 0.7))


def _tremor(rng: Rng, samples: int) -> np.ndarray:
    """Also patting and rocking: rhythms that come and go at one rate."""
    return rng.uniform(10, 50) * noise(rng, samples, rng.uniform(1.5, 6), rng.uniform(0.03, 0.1))


def _interference(rng: Rng, samples: int) -> np.ndarray:
    """A line with harmonics, whose frequency barely drifts."""
    frequency_hz = np.exp(rng.uniform(0, 2.8) + rng.uniform(0, 0.006) * noise(rng, samples, 0, 0.05))
    phase = 2 * np.pi * np.cumsum(frequency_hz) / RATE_HZ
    harmonics = np.arange(1, min(BAND_HZ[1] // frequency_hz[0], 9) + 1, rng.choice([1, 2]))[:, None]
    waves = harmonics ** -rng.uniform(0.7, 3) * np.sin(harmonics * phase + rng.uniform(0, 2 * np.pi, harmonics.shape))
    return np.exp(rng.uniform(2, 4.5)) * waves.sum(axis=0)


def _pump(rng: Rng, samples: int) -> np.ndarray:
    """One sharp shape, repeated like clockwork."""
    length = int(rng.integers(5, 24))
    shape = np.hanning(length) * np.sin(2 * np.pi * rng.uniform(0.5, 2.5) * np.arange(length) / length)
    return np.exp(rng.uniform(3, 5)) * _repeated_shape(rng, samples, shape, rng.uniform(0.25, 1.5), 0.004)


def _ventilator(rng: Rng, samples: int) -> np.ndarray:
    """A slow swing with each breath, and the rattle of water in the tubing."""
    length = int(rng.integers(40, 110))
    rattle = np.sin(2 * np.pi * rng.uniform(3, 10) * np.arange(length) / RATE_HZ)
    shape = np.hanning(length) * (rng.uniform(0, 1) * rattle + np.linspace(-1, 1, length))
    return rng.uniform(30, 150) * _repeated_shape(rng, samples, shape, rng.uniform(2.5, 6), 0.01)


def _interictal_spikes(rng: Rng, samples: int) -> np.ndarray:
    slow_wave = -rng.uniform(0.2, 0.7) * np.hanning(rng.integers(12, 26))
    shape = np.concatenate([np.hanning(rng.integers(4, 10)), slow_wave])
    return rng.uniform(50, 250) * _repeated_shape(rng, samples, shape, rng.uniform(1.2, 6), 0.7)


def _brief_rhythms(rng: Rng, samples: int) -> np.ndarray:
    """Bursts of a second or two, as in drowsiness, overbreathing or a shaken lead."""
    bursts = _repeated_shape(rng, samples, np.hanning(rng.integers(60, 200)), rng.uniform(6, 20), 0.5)
    return rng.uniform(30, 120) * bursts * noise(rng, samples, rng.uniform(1.5, 7), 0.4)


def sleep(rng: Rng, samples: int) -> np.ndarray:
    """Slow waves with spindles and K-complexes, from light sleep to deep."""
    waxing = _repeated_shape(rng, samples, np.hanning(rng.integers(50, 130)), rng.uniform(2.5, 10), 0.4)
    spindles = rng.uniform(5, 35) * waxing * noise(rng, samples, rng.uniform(11.5, 14.5), 0.3)
    length = int(rng.integers(40, 90))
    shape = np.hanning(length) * np.sin(2 * np.pi * np.linspace(0, 1, length) ** 0.8)
    k_complexes = rng.uniform(0, 200) * _repeated_shape(rng, samples, shape, rng.uniform(4, 25), 0.7)
    slow = np.exp(rng.uniform(2, 4.5)) * noise(rng, samples, 0.8, rng.uniform(0.6, 1.6))
    theta = rng.uniform(2, 18) * noise(rng, samples, 3.5, 2.5)
    return spindles + k_complexes + slow + theta


@dataclass(frozen=True)
class _Artefact:
    """`share_of_traces` is the least and the most that it reaches."""

    make: Callable[[Rng, int], np.ndarray]
    share_of_traces: tuple[float, float]
    chance_in_usual_state: float


_ARTEFACTS = (
    _Artefact(_blinks, (0.2, 0.4), 0.3),
    _Artefact(_eyelid_flutter, (0.15, 0.3), 0.2),
    _Artefact(_muscle, (0.1, 0.8), 0.3),
    _Artefact(_chewing, (0.2, 0.6), 0.1),
    _Artefact(_movement, (0.1, 1.0), 0.1),
    _Artefact(_electrode_pops, (0.05, 0.3), 0.3),
    _Artefact(_heartbeat, (0.05, 0.15), 0.8),
    _Artefact(_alpha, (0.3, 0.8), 0.3),
    _Artefact(_tremor, (0.05, 0.4), 0.6),
    _Artefact(_interference, (0.1, 1.0), 0.7),
    _Artefact(_pump, (0.05, 0.6), 0.7),
    _Artefact(_ventilator, (0.1, 0.6), 0.8),
    _Artefact(_interictal_spikes, (0.1, 0.6), 0.6),
    _Artefact(_brief_rhythms, (0.2, 1.0), 0.4),
    _Artefact(sleep, (0.7, 1.0), 0.6),
    _Artefact(sleep, (0.7, 1.0), 0.6),
)


def add_artefact(rng: Rng, traces: Floats, usual_samples: int) -> None:
    """Adds one kind to some traces, in place. The first `usual_samples` stand for the person's usual state."""
    count = len(traces)
    artefact = _ARTEFACTS[rng.integers(len(_ARTEFACTS))]
    reached = rng.choice(count, max(round(count * rng.uniform(*artefact.share_of_traces)), 1), replace=False)
    first = 0 if rng.random() < artefact.chance_in_usual_state else usual_samples
    samples = traces.shape[1] - first
    wave = artefact.make(rng, samples)
    if first and rng.random() < 0.6:
        distance_s = np.abs(np.arange(samples) - rng.integers(samples)) / RATE_HZ
        wave *= (rng.uniform(2, 20) - distance_s).clip(0, 1)
    traces[reached, first:] += (rng.uniform(0.3, 1, (len(reached), 1)) * wave).astype(np.float32)
