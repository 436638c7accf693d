"""Synthetic recordings to try the product on. They are marked as synthetic and belong to no person."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from neuroscan.catalog import library
from neuroscan.dsp.electrodes import electrodes_of, position
from neuroscan.dsp.spans import Span
from neuroscan.io.exports.edf import write_edf
from neuroscan.io.recording import Annotation, HeaderPatient, Recording, array_recording
from neuroscan.labels import Label

ELECTRODES = (
    "Fp1",
    "Fp2",
    "F7",
    "F3",
    "Fz",
    "F4",
    "F8",
    "T3",
    "C3",
    "Cz",
    "C4",
    "T4",
    "T5",
    "P3",
    "Pz",
    "P4",
    "T6",
    "O1",
    "O2",
)
_PLACES = np.array([position(electrodes_of(name)[0]) for name in ELECTRODES])
SEIZURES = ((Span(60, 105), "T7"), (Span(200, 235), "F4"))
SPIKES = tuple((time_s, "F7") for time_s in (12.3, 27.8, 41.1, 146.4, 158.9, 171.5, 183.2, 268.7, 281.6, 292.2))
DURATION_S = 300
# Whole numbers, so that its EDF needs no padding.
SEGMENT_DURATION_S, _SEGMENT_RATE_HZ = 24, 200
SEGMENT_CLASSES = (Label.HEALTHY, Label.EPILEPTIC, Label.SEIZURE)
PATIENT = HeaderPatient("DEMO", "Synthetic Demo")
_START = datetime(2025, 1, 1, 9)


def _field(electrode: str, width: float) -> np.ndarray:
    """How strongly a source under one electrode shows at each of them."""
    return np.exp(-((_PLACES - position(electrode)) ** 2).sum(axis=1, keepdims=True) / (2 * width**2))


def _coloured_noise(rng: np.random.Generator, rows: int, gain: np.ndarray, samples: int) -> np.ndarray:
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal((rows, samples))) * gain, samples)
    return noise / noise.std(axis=1, keepdims=True)


def _background(rng: np.random.Generator, time_s: np.ndarray, rate_hz: float) -> np.ndarray:
    hz = np.fft.rfftfreq(len(time_s), 1 / rate_hz)
    sources = _coloured_noise(rng, len(ELECTRODES), hz / (hz + 0.4) / (1.5 + hz) / np.hypot(1, hz / 30), len(time_s))
    eeg = 10 * np.hstack([_field(electrodes_of(name)[0], 0.28) for name in ELECTRODES]) @ sources
    alpha = _coloured_noise(rng, 2, np.exp(-((hz - 10) ** 2) / 0.6), len(time_s))
    eeg += 13 * (_field("O1", 0.4) * alpha[0] + _field("O2", 0.4) * alpha[1])
    for blink_s in rng.uniform(0, time_s[-1], int(time_s[-1] / 9)):
        near = slice(*np.searchsorted(time_s, [blink_s - 1, blink_s + 1]))
        eeg[:, near] += 110 * _field("Fpz", 0.35) * np.exp(-(((time_s[near] - blink_s) / 0.09) ** 2))
    return eeg


def _seizure(rng: np.random.Generator, time_s: np.ndarray, span: Span, focus: str) -> np.ndarray:
    """Sharp theta that slows into spikes and waves as it grows and spreads."""
    course = ((time_s - span.start_s) / span.duration_s).clip(0, 1)
    wobble = np.interp(time_s, np.arange(time_s[-1] + 1), rng.normal(1, 0.05, len(np.arange(time_s[-1] + 1))))
    cycle = np.cumsum((6 - 3.3 * course) * wobble) * (time_s[1] - time_s[0]) % 1
    wave = 0.6 * np.sin(2 * np.pi * cycle) - 1.3 * np.exp(-(((cycle - 0.2) / 0.08) ** 2)) + 0.18
    size = np.interp(time_s, [span.start_s, span.start_s + 3, span.stop_s - 1, span.stop_s], [0, 170, 300, 0])
    return size * wobble**2 * wave * (_field(focus, 0.35) + 0.5 * course * _field(focus, 0.8))


def _spike_and_slow_wave(since_peak_s: np.ndarray) -> np.ndarray:
    spike = np.exp(-((since_peak_s / np.where(since_peak_s < 0, 0.016, 0.024)) ** 2))
    trough, slow_wave = np.exp(-(((since_peak_s - 0.06) / 0.035) ** 2)), np.exp(-(((since_peak_s - 0.22) / 0.1) ** 2))
    return -130 * spike + 40 * trough - 60 * slow_wave


def synthetic_recording(
    duration_s: int = DURATION_S,
    seizures: Sequence[tuple[Span, str]] = SEIZURES,
    *,
    spikes: Sequence[tuple[float, str]] = (),
    rate_hz: float = 256,
    seed: int = 0,
) -> Recording:
    """19 referential channels and an ECG. Each seizure and each spike is given with the electrode at its focus."""
    rng = np.random.default_rng(seed)
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    eeg = _background(rng, time_s, rate_hz)
    for span, focus in seizures:
        eeg += _seizure(rng, time_s, span, focus)
    for peak_s, focus in spikes:
        near = slice(*np.searchsorted(time_s, [peak_s - 1, peak_s + 1]))
        eeg[:, near] += _field(focus, 0.35) * _spike_and_slow_wave(time_s[near] - peak_s)
    beat = time_s * 1.15 % 1
    ecg = sum(
        size * np.exp(-(((beat - at) / width) ** 2))
        for at, width, size in ((0.1, 0.03, 90), (0.28, 0.013, 900), (0.31, 0.012, -200), (0.58, 0.06, 200))
    )
    labels = [*(f"EEG {name}-REF" for name in ELECTRODES), "ECG"]
    recording = array_recording(np.vstack([eeg, ecg + rng.normal(0, 5, len(time_s))]), rate_hz=rate_hz, labels=labels)
    return replace(recording, synthetic=True)


def synthetic_segment(label: Label, seed: int = 0) -> Recording:
    """One channel of noise with the mean spectrum of that class in the segment models' training data."""
    check = max(library.shipped_domain_check().lengths, key=lambda check: check.samples)
    samples = SEGMENT_DURATION_S * _SEGMENT_RATE_HZ
    hz = np.fft.rfftfreq(samples, 1 / _SEGMENT_RATE_HZ)
    gain = np.sqrt(check.envelopes[label].mean_density(hz) * _SEGMENT_RATE_HZ / 2)
    signal = np.fft.irfft(np.fft.rfft(np.random.default_rng(seed).standard_normal(samples)) * gain, samples)
    return replace(array_recording(signal, rate_hz=_SEGMENT_RATE_HZ, labels=["EEG"]), synthetic=True)


def write_demo(path: Path, recording: Recording | None = None, start: datetime = _START) -> None:
    """Writes a synthetic recording as EDF+; by default five minutes with two seizures and a focus of spikes."""
    note = Annotation(1.0, None, "Synthetic demo, not a patient")
    write_edf(
        path,
        recording or synthetic_recording(spikes=SPIKES),
        annotations=[note],
        patient=PATIENT,
        start=start,
    )
