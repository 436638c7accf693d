"""Zero-phase filters.

They give what scipy.signal's `butter`, `iirnotch` and `sosfiltfilt` give, and the tests hold them to it. A page of EEG
is filtered without scipy.signal, whose import would take a sixth of the time from a short recording to its report.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from neuroscan.dsp.spans import runs
from neuroscan.dsp.types import Floats

_MIRRORED_S = 2
# scipy.signal filters up to five times faster, which repays its import where there is much to filter.
_MOST_VALUES_WITHOUT_SCIPY_SIGNAL = 500_000
# The notch's frequency over its width.
_NOTCH_QUALITY = 15


class _Section(NamedTuple):
    """A filter of at most second order: the weights of its last three inputs, and of its last three outputs."""

    numerator: tuple[float, float, float]
    denominator: tuple[float, float, float]


def _butterworth_sections(order: int, cut_hz: float, rate_hz: float, *, keeps_low: bool) -> Iterator[_Section]:
    """By the bilinear transform: a section for each pair of poles, and one for the real pole of an odd order."""
    warped = math.tan(math.pi * cut_hz / rate_hz)
    squared = warped**2
    for pair in range(order // 2):
        damping = 2 * warped * math.sin(math.pi * (2 * pair + 1) / (2 * order))
        yield _Section(
            (squared, 2 * squared, squared) if keeps_low else (1, -2, 1),
            (1 + damping + squared, 2 * (squared - 1), 1 - damping + squared),
        )
    if order % 2:
        yield _Section((warped, warped, 0) if keeps_low else (1, -1, 0), (warped + 1, warped - 1, 0))


def _forwards(sections: Sequence[_Section], rows: np.ndarray) -> np.ndarray:
    """Filters (rows, samples) as if each row had always held its first value."""
    from scipy.linalg.lapack import dtbtrs

    level = rows[:, :1]
    change = rows - level
    for numerator, denominator in sections:
        weights = np.divide(numerator, denominator[0])
        driven = np.stack([np.convolve(row, weights)[: len(row)] for row in change])
        # The recursion over the outputs is a banded triangular system, which LAPACK solves sample by sample.
        bands = np.tile(np.divide(denominator, denominator[0]), (rows.shape[1], 1))
        change = dtbtrs(bands.T, driven.T, uplo="L", diag="U", overwrite_b=True)[0].T
        level = level * sum(numerator) / sum(denominator)
    return change + level


def _both_ways(sections: Sequence[_Section], values: Floats, rate_hz: float) -> np.ndarray:
    samples = values.shape[-1]
    margin = min(round(_MIRRORED_S * rate_hz), samples - 1)
    if values.size > _MOST_VALUES_WITHOUT_SCIPY_SIGNAL:
        from scipy.signal import sosfiltfilt

        rows = [np.divide((*numerator, *denominator), denominator[0]) for numerator, denominator in sections]
        return sosfiltfilt(rows, values, padtype="even", padlen=margin)
    mirrored = np.pad(values.reshape(-1, samples).astype(float), ((0, 0), (margin, margin)), "reflect")
    filtered = _forwards(sections, _forwards(sections, mirrored)[:, ::-1])[:, ::-1]
    return filtered[:, margin : margin + samples].reshape(values.shape)


def _filtered(sections: Sequence[_Section], signal: Floats, rate_hz: float) -> Floats:
    """Filters each recorded stretch by itself, so that nothing leaks across a gap."""
    if not np.isnan(signal).any():
        return _both_ways(sections, signal, rate_hz).astype(np.float32)
    filtered = signal.copy()
    for row in filtered.reshape(-1, signal.shape[-1]):
        for start, stop in runs(~np.isnan(row)):
            row[start:stop] = _both_ways(sections, row[start:stop], rate_hz)
    return filtered


def butterworth(
    signal: Floats,
    rate_hz: float,
    *,
    low_hz: float | None = None,
    high_hz: float | None = None,
    order: int = 4,
) -> Floats:
    """Keeps what lies between the two cut-offs. One at or above the Nyquist frequency has no effect."""
    sections: list[_Section] = []
    if low_hz and low_hz < rate_hz / 2:
        sections += _butterworth_sections(order, low_hz, rate_hz, keeps_low=False)
    if high_hz and high_hz < rate_hz / 2:
        sections += _butterworth_sections(order, high_hz, rate_hz, keeps_low=True)
    if not sections or not signal.size:
        return signal
    return _filtered(sections, signal, rate_hz)


def notch(signal: Floats, rate_hz: float, mains_hz: float | None) -> Floats:
    """Removes the mains frequency. None, or one at or above the Nyquist frequency, has no effect."""
    if not mains_hz or mains_hz >= rate_hz / 2 or not signal.size:
        return signal
    angle = 2 * math.pi * mains_hz / rate_hz
    half_width, middle = math.tan(angle / _NOTCH_QUALITY / 2), -2 * math.cos(angle)
    return _filtered([_Section((1, middle, 1), (1 + half_width, middle, 1 - half_width))], signal, rate_hz)
