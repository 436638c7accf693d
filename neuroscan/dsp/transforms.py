"""The preprocessings of the segment models. Training and inference both call `transform`."""

from enum import StrEnum

import numpy as np
import pywt

from neuroscan.dsp.filters import butterworth
from neuroscan.dsp.types import Floats

SEGMENT_RATE_HZ = 173.61
SEGMENT_SAMPLES = 4097
SEGMENT_S = SEGMENT_SAMPLES / SEGMENT_RATE_HZ


class Preprocessing(StrEnum):
    RAW = "raw"
    DERIVATIVE = "derivative"
    WAVELET = "wavelet"

    @property
    def wording(self) -> str:
        return {
            Preprocessing.RAW: "Raw trace",
            Preprocessing.DERIVATIVE: "Derivatives (stress sharp transients)",
            Preprocessing.WAVELET: "Wavelet bands (split by rhythm)",
        }[self]


class StudyTransform(StrEnum):
    """What the studies' papers feed their networks."""

    ZSCORE = "z-score"
    DFT = "dft"


def zscore(signal: Floats) -> Floats:
    return (signal - signal.mean(axis=-1, keepdims=True)) / (signal.std(axis=-1, keepdims=True) + 1e-6)


def transform_parts(signal: Floats, preprocessing: Preprocessing | StudyTransform) -> dict[str, Floats]:
    """The named rows of a transform along the last axis."""
    if preprocessing is Preprocessing.DERIVATIVE:
        names = ("Signal", "First difference", "Second difference", "Third difference")
        return {name: np.diff(signal, order) for order, name in enumerate(names)}
    if preprocessing is Preprocessing.WAVELET:
        bands = ("A5 0-2.7", "D5 2.7-5.4", "D4 5.4-11", "D3 11-22", "D2 22-43", "D1 43-87")
        coefficients = pywt.wavedec(signal, "db4", level=5)
        return {f"{band} Hz": row for band, row in zip(bands, coefficients, strict=True)}
    if preprocessing is StudyTransform.ZSCORE:
        return {"Z-score": zscore(signal)}
    if preprocessing is StudyTransform.DFT:
        filtered = butterworth(signal, SEGMENT_RATE_HZ, low_hz=0.5, high_hz=50.0, order=5)
        return {"Magnitude spectrum": np.abs(np.fft.rfft(filtered, norm="ortho"))}
    return {"Signal": signal}


def transform(signal: Floats, preprocessing: Preprocessing | StudyTransform) -> Floats:
    """A model's input: 4097 samples give 4097 (raw), 16382 (derivative) or 4129 (wavelet) values."""
    return np.concatenate(list(transform_parts(signal, preprocessing).values()), axis=-1, dtype=np.float32)


def to_segment_length(signal: Floats) -> Floats:
    """Mirrors a short signal to a segment's length. Unlike zeros, that keeps its amplitude and spectrum."""
    return np.pad(signal, [(0, 0)] * (signal.ndim - 1) + [(0, SEGMENT_SAMPLES - signal.shape[-1])], "reflect")


def part_lengths(preprocessing: Preprocessing, samples: int = SEGMENT_SAMPLES) -> list[int]:
    return [len(part) for part in transform_parts(np.zeros(samples, np.float32), preprocessing).values()]
