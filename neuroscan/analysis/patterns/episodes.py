"""Joins windows into episodes, and measures each one's side and frequency in the traces."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from neuroscan.analysis.patterns import inputs
from neuroscan.analysis.patterns.inputs import CHAIN_RATE_HZ, CHAIN_TRACES, CHAIN_WINDOW_S
from neuroscan.analysis.patterns.kinds import KIND_OF_PATTERN
from neuroscan.analysis.patterns.result import PatternWindow
from neuroscan.analysis.signal.shared import Signal
from neuroscan.dsp.electrodes import side_of_trace
from neuroscan.dsp.filters import butterworth
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.spans import Span
from neuroscan.dsp.types import Floats
from neuroscan.errors import IncompatibleModelError
from neuroscan.findings import Finding, Source
from neuroscan.labels import Pattern

PERIODIC = (Pattern.LPD, Pattern.GPD)
LATERALISED = (Pattern.LPD, Pattern.LRDA)
_LEAST_PROBABILITY = 0.5
# A pattern waxes and wanes, and a reader should not have to decide on each piece.
_LONGEST_PAUSE_S = 30
_WINDOWS_MEASURED = 5
_TRACES_NAMED = 3
_SLOWEST_HZ = 0.45
_FASTEST_HZ = 4.0
_CLEAR_SIDE_RATIO = 1.2
_LEFT = np.array([side_of_trace(name) < 0 for name in CHAIN_TRACES])


@dataclass(frozen=True, eq=False)
class Measured:
    """A pattern in one window: its frequency, if it has one, and its size in each of `CHAIN_TRACES`."""

    frequency_hz: float | None
    strengths: np.ndarray


def _strongest(strengths: np.ndarray) -> np.ndarray:
    return np.argsort(-strengths)[:_TRACES_NAMED]


def _discharges(window: Floats) -> Measured:
    """The rate comes from the lag at which the sharp activity first repeats."""
    sharp = butterworth(window, CHAIN_RATE_HZ, low_hz=2.5, high_hz=14, order=2)
    energy = gaussian_filter1d(sharp**2, 0.06 * CHAIN_RATE_HZ)
    # Discharges stand above the usual level again and again; muscle raises that level, and a pop comes once.
    strengths = np.sqrt(np.quantile(energy, 0.9, axis=1) - np.quantile(energy, 0.3, axis=1))
    envelope = np.sqrt(energy[_strongest(strengths)].sum(axis=0))
    envelope = np.minimum(envelope, np.quantile(envelope, 0.95))
    envelope -= gaussian_filter1d(envelope, CHAIN_RATE_HZ)
    likeness = gaussian_filter1d(np.correlate(envelope, envelope, "full")[len(envelope) - 1 :], 2)
    lags = np.arange(round(CHAIN_RATE_HZ / _FASTEST_HZ), round(CHAIN_RATE_HZ / _SLOWEST_HZ))
    peaks = lags[(likeness[lags] > likeness[lags - 1]) & (likeness[lags] >= likeness[lags + 1]) & (likeness[lags] > 0)]
    if not len(peaks):
        return Measured(None, strengths)
    first = peaks[likeness[peaks] >= 0.5 * likeness[peaks].max()][0]
    return Measured(CHAIN_RATE_HZ / float(first), strengths)


def _rhythm(window: Floats) -> Measured:
    """The highest peak of the spectrum, once the background's fall with frequency is evened out."""
    samples = 2 * window.shape[1]
    hz = fft.rfftfreq(samples, 1 / CHAIN_RATE_HZ)
    band = (hz >= _SLOWEST_HZ) & (hz <= _FASTEST_HZ)
    power = gaussian_filter1d(np.abs(fft.rfft(window, samples)) ** 2, 0.1 / hz[1])[:, band]
    peak = np.argmax(np.sort(power, axis=0)[-_TRACES_NAMED:].sum(axis=0) * hz[band])
    return Measured(float(hz[band][peak]), np.sqrt(power[:, peak]))


def measure_window(window: Floats, pattern: Pattern) -> Measured:
    """`window` is 10 s of `CHAIN_TRACES` in µV."""
    return _discharges(window) if pattern in PERIODIC else _rhythm(window)


def stronger_side(strengths: np.ndarray) -> str | None:
    """None where the sides are too alike to tell."""
    left, right = (np.sort(strengths[side])[-_TRACES_NAMED:].sum() for side in (_LEFT, ~_LEFT))
    if max(left, right) < _CLEAR_SIDE_RATIO * min(left, right):
        return None
    return "left" if left > right else "right"


def _runs(windows: Sequence[PatternWindow], gaps: Sequence[Span]) -> list[list[PatternWindow]]:
    """Windows with one pattern, not parted by another pattern, a long pause or a gap in the recording."""
    runs: list[list[PatternWindow]] = []
    for window in windows:
        if window.leading not in KIND_OF_PATTERN or window.probabilities[window.leading] < _LEAST_PROBABILITY:
            continue
        if runs and runs[-1][-1].leading is window.leading:
            pause = Span(runs[-1][-1].span.stop_s, window.span.start_s)
            has_gap = any(pause.start_s <= gap.start_s < pause.stop_s for gap in gaps)
            if pause.duration_s <= _LONGEST_PAUSE_S and not has_gap:
                runs[-1].append(window)
                continue
        runs.append([window])
    return runs


def _measure(signal: Signal, plan: dict[int, Derivation], run: Sequence[PatternWindow]) -> list[Measured]:
    """In the middle of the run's likeliest windows."""
    pattern, measured = run[0].leading, []
    for window in sorted(run, key=lambda own: -own.probabilities[pattern])[:_WINDOWS_MEASURED]:
        start = int(window.span.start_s + (window.span.duration_s - CHAIN_WINDOW_S) / 2)
        traces = inputs.chain_window(*inputs.read_chains(signal, plan, start, start + CHAIN_WINDOW_S), 0)
        if traces is not None:
            measured.append(measure_window(traces, pattern))
    return measured


def _episode(run: Sequence[PatternWindow], measured: Sequence[Measured]) -> Finding:
    pattern = run[0].leading
    span = Span(run[0].span.start_s, run[-1].span.stop_s)
    confidence = round(float(np.mean([window.probabilities[pattern] for window in run])), 3)
    side = None if pattern in LATERALISED else "both"
    episode = Finding(kind=KIND_OF_PATTERN[pattern], span=span, source=Source.MODEL, confidence=confidence, side=side)
    if not measured:
        return episode
    strengths = np.median([one.strengths for one in measured], axis=0)
    frequencies_hz = sorted(one.frequency_hz for one in measured if one.frequency_hz)
    return replace(
        episode,
        side=side or stronger_side(strengths),
        # ACNS gives frequencies in steps of 0.5 Hz, and no more can be had from a few cycles.
        frequency_hz=max(round(2 * frequencies_hz[len(frequencies_hz) // 2]) / 2, 0.5) if frequencies_hz else None,
        channels=tuple(CHAIN_TRACES[row] for row in _strongest(strengths)),
    )


def find_episodes(signal: Signal, windows: Sequence[PatternWindow]) -> list[Finding]:
    """In time order. Without enough bipolar traces, which a user's model may not need, nothing is measured."""
    runs = _runs(windows, signal.gaps)
    try:
        plan = inputs.plan_chains(signal)
    except IncompatibleModelError:
        return [_episode(run, []) for run in runs]
    return [_episode(run, _measure(signal, plan, run)) for run in runs]
