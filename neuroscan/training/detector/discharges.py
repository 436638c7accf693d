"""Simulated seizures for training: rhythmic discharges that evolve and spread, laid over real backgrounds.

They put seizures into recordings from amplifiers that have none, and cover rhythms that a few patients do not.
"""

import numpy as np

from neuroscan.dsp.scan_features import BAND_HZ, RATE_HZ
from neuroscan.dsp.types import Floats
from neuroscan.training.detector.artefacts import Rng, noise

_HARMONICS = np.arange(1, 11)[:, None]
# Shares of the discharges. Each is drawn on its own, so one discharge may be several of these.
_SHARE_SPIKE_AND_WAVE = 0.25
_SHARE_WITH_FAST_ONSET = 0.2
_SHARE_ENDING_IN_BURSTS = 0.25
_SHARE_WITH_MUSCLE = 0.25


def _evolving_frequency(rng: Rng, progress: np.ndarray, spiky: bool) -> np.ndarray:
    """Most seizures slow down as they go on. All of them wander."""
    middle_hz = rng.uniform(1.8, 3.8) if spiky else np.exp(rng.uniform(np.log(2), np.log(9)))
    change = rng.choice([-1, -1, -1, 1]) * rng.uniform(0.25, 0.6 if spiky else 1.1)
    slow = rng.uniform(0.03, 0.1) * noise(rng, len(progress), 0, 0.15)
    wave_to_wave = rng.uniform(0.03, 0.2) * noise(rng, len(progress), 0, 1.5)
    return middle_hz * np.exp(change * (progress - 0.5) + slow + wave_to_wave)


def _harmonic_wave(rng: Rng, frequency: np.ndarray, spiky: bool) -> np.ndarray:
    """Complex, so that each trace can take it at its own phase.

    Harmonics that fall off slowly and peak together make spikes; those that fall off fast, a smooth rhythm.
    """
    phase = 2 * np.pi * np.cumsum(frequency) / RATE_HZ
    fall = rng.uniform(0.6, 1.3) if spiky else rng.uniform(1.1, 3)
    weights = _HARMONICS**-fall * (_HARMONICS * frequency < BAND_HZ[1])
    shifts = rng.normal(0, 0.5, _HARMONICS.shape)
    shifts[0] = rng.uniform(0, 2 * np.pi)
    angles = (_HARMONICS * phase + shifts).astype(np.float32)
    wave = (weights * np.cos(angles)).sum(axis=0) + 1j * (weights * np.sin(angles)).sum(axis=0)
    return wave / wave.real.std()


def add_discharge(rng: Rng, traces: Floats, onset_s: float, duration_s: float) -> Floats:
    """Adds a discharge to some or all traces, in place. Returns how much of a seizure each sample is, 0 to 1."""
    count, samples = traces.shape
    since_s = np.arange(samples) / RATE_HZ - onset_s
    progress = (since_s / duration_s).clip(0, 1)
    spiky = bool(rng.random() < _SHARE_SPIKE_AND_WAVE)
    wave = _harmonic_wave(rng, _evolving_frequency(rng, progress, spiky), spiky)
    wave *= np.exp(rng.uniform(0, 1) * (progress - 0.5) + rng.uniform(0.1, 0.35) * noise(rng, samples, 0, 0.6))
    if rng.random() < _SHARE_WITH_FAST_ONSET:
        fast = rng.uniform(0.3, 0.9) * noise(rng, samples, rng.uniform(13, 22), 1.5)
        share = (rng.uniform(2, 8) - since_s).clip(0, 2) / 2
        wave = share * fast + (1 - share) * wave
    if rng.random() < _SHARE_ENDING_IN_BURSTS:
        bursts = 1 + np.cos(2 * np.pi * np.cumsum(rng.uniform(2, 4) * (1.2 - progress)) / RATE_HZ)
        wave *= 1 + (3 * progress - 1.5).clip(0, 1) * (bursts**2 / 1.5 - 1)

    reached = rng.choice(count, max(round(count * rng.uniform(0.2, 1)), 1), replace=False)
    background = 1.5 * np.median(np.abs(traces[reached, ::8]), axis=1, keepdims=True)
    size = np.maximum(background, 6) * np.exp(rng.uniform(0.1, 1.3))
    size *= np.linspace(1, rng.uniform(0.3, 0.9), len(reached))[:, None]
    # It begins in the strongest trace, and reaches the others later.
    delays_s = np.linspace(0, rng.choice([0, 0.2, 0.5]) * duration_s, len(reached))[:, None]
    ending = (duration_s - since_s).clip(0, 1)
    envelope = ((since_s - delays_s) / rng.uniform(0.3, 3)).clip(0, 1) * ending
    turned = np.exp(1j * (rng.uniform(0, 2 * np.pi) + rng.normal(0, 0.5, (len(reached), 1))))
    traces[reached] += (size * envelope * (turned * wave).real).astype(np.float32)
    if rng.random() < _SHARE_WITH_MUSCLE:
        tension = rng.uniform(5, 40) * (4 * progress - rng.uniform(0, 2)).clip(0, 1) * ending
        traces += (rng.uniform(0.1, 1, (count, 1)) * tension * noise(rng, samples, 27, 8)).astype(np.float32)
    return (since_s.clip(0, 1) * ending).astype(np.float32)
