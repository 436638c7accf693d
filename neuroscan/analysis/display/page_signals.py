"""Derives and filters the traces of a page. The screen and the PDF both draw what this gives."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from neuroscan.analysis.display.page_montages import Trace, TraceKind
from neuroscan.dsp import montages
from neuroscan.dsp.filters import butterworth, notch
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.quality import Quality, quality_by_second
from neuroscan.dsp.spans import Span, runs
from neuroscan.dsp.types import Floats
from neuroscan.errors import InvalidValueError
from neuroscan.io.channels.survey import reference_is_good
from neuroscan.io.recording import Recording

_LEAST_MARGIN_S = 5
_LOWEST_CUT_HZ = 0.05
_EMG_LOW_CUT_HZ = 10.0
_EEG_BAND_TOP_HZ = 35
_SILENT_BELOW_UV = 0.2
# Run both ways, a first-order low cut and a second-order high cut are 3 dB down at the cut-off that was asked for
# if their corners are at these multiples of it.
_LOW_CORNER_RATIO = 0.644
_HIGH_CORNER_RATIO = 1.247


@dataclass(frozen=True)
class Filters:
    """The frequencies at which the page is 3 dB down. None switches a filter off."""

    low_cut_hz: float | None = 1.0
    high_cut_hz: float | None = 70.0
    notch_hz: float | None = None

    def __post_init__(self) -> None:
        for hz in (self.low_cut_hz, self.high_cut_hz, self.notch_hz):
            if hz and not _LOWEST_CUT_HZ <= hz < math.inf:
                raise InvalidValueError(f"a filter cannot be set to {hz:g} Hz; use {_LOWEST_CUT_HZ} Hz or more")

    @property
    def wording(self) -> str:
        cuts = {"Low cut": self.low_cut_hz, "high cut": self.high_cut_hz, "notch": self.notch_hz}
        return ", ".join(f"{name} {hz:g} Hz" if hz else f"{name} off" for name, hz in cuts.items())


@dataclass(frozen=True, eq=False)
class TraceSignal:
    """`values[k]` lies at `(first_sample + k) / rate_hz` seconds. `unusable` gives stretches with their reason."""

    rate_hz: float
    first_sample: int
    values: Floats
    unusable: tuple[tuple[Span, str], ...]


def filters_for(kind: TraceKind, filters: Filters) -> Filters:
    """EMG is read without its slow waves; flashes and other quantities are not filtered at all."""
    if kind is TraceKind.EMG:
        return replace(filters, low_cut_hz=_EMG_LOW_CUT_HZ, high_cut_hz=None)
    return Filters(None, None) if kind in (TraceKind.PHOTIC, TraceKind.OTHER) else filters


def _corner(cut_hz: float | None, rate_hz: float, factor: float) -> float | None:
    """Where to design a filter so that, run both ways, it is 3 dB down at `cut_hz`."""
    if not cut_hz or cut_hz >= rate_hz / 2:
        return None
    return math.atan(factor * math.tan(math.pi * cut_hz / rate_hz)) * rate_hz / math.pi


def _filtered(signals: Floats, rate_hz: float, filters: Filters) -> Floats:
    # Run both ways, a first-order low cut has the gentle slope that clinical readers are used to.
    signals = butterworth(signals, rate_hz, low_hz=_corner(filters.low_cut_hz, rate_hz, _LOW_CORNER_RATIO), order=1)
    signals = butterworth(signals, rate_hz, high_hz=_corner(filters.high_cut_hz, rate_hz, _HIGH_CORNER_RATIO), order=2)
    return notch(signals, rate_hz, filters.notch_hz)


def _is_silent(signals: Floats, seconds: int) -> NDArray[np.bool_]:
    """(channels, seconds): where nothing is in the EEG's band, as on a loose lead that carries only mains hum."""
    width = signals.shape[1] // seconds
    by_second = signals[:, (np.arange(seconds) * signals.shape[1] // seconds)[:, None] + np.arange(width)]
    taper = np.hanning(width).astype(np.float32)
    spectra = fft.rfft((by_second - by_second.mean(axis=-1, keepdims=True)) * taper)[..., 1 : _EEG_BAND_TOP_HZ + 1]
    mean_square = 2 * np.square(np.abs(spectra)).sum(axis=-1) / (width * np.square(taper).sum())
    return mean_square < _SILENT_BELOW_UV**2


def _quality_by_channel(recording: Recording, raw: dict[int, Floats], seconds: int) -> dict[int, NDArray[np.uint8]]:
    """The `Quality` of each second of the EEG channels among `raw`."""
    judged = [index for index in raw if index in recording.eeg_indices]
    if not judged:
        return {}
    signals = np.stack([raw[index] for index in judged])
    quality = quality_by_second(signals, seconds)
    quality[(quality == Quality.GOOD) & _is_silent(signals, seconds)] = Quality.FLAT
    quality = reference_is_good(recording, judged, quality)
    # A pause of the whole recording is no fault of one electrode.
    quality[:, (quality == Quality.MISSING).all(axis=0)] = Quality.GOOD
    scalp = recording.sites
    for index, row in zip(judged, quality, strict=True):
        if index not in scalp:
            row[row == Quality.DISCONNECTED] = Quality.GOOD  # seizures inside the skull do reach millivolts
    return dict(zip(judged, quality, strict=True))


def _quality_of_trace_channels(
    derivation: Derivation, raw: dict[int, Floats], faults: dict[int, NDArray[np.uint8]]
) -> dict[int, NDArray[np.uint8]]:
    """Those of a trace's own channels. A jump of their common reference cancels in the trace, and is no fault."""
    own = {index: faults[index] for index, _ in derivation.terms if index in faults}
    if len(own) < 2:
        return own
    all_swing = (np.array(list(own.values())) == Quality.DISCONNECTED).all(axis=0)
    if not all_swing.any():
        return own
    derived = quality_by_second(montages.derive([derivation], raw), len(all_swing))[0]
    return {index: np.where(all_swing, derived, quality) for index, quality in own.items()}


def _unusable_stretches(
    recording: Recording, trace: Trace, faults: dict[int, NDArray[np.uint8]], first_s: int, span: Span
) -> tuple[tuple[Span, str], ...]:
    found = []
    for index, weight in trace.derivation.terms:
        if index not in faults or not faults[index].any():
            continue
        in_the_mean = abs(weight) < 1
        for fault in map(Quality, np.unique(faults[index]).tolist()):
            # One electrode of an average matters only when it swings wildly.
            if fault is Quality.GOOD or (in_the_mean and fault is not Quality.DISCONNECTED):
                continue
            reason = f"{recording.trace_name(index)} {fault.wording}"
            for start_s, stop_s in runs(faults[index] == fault, first_s):
                if start_s < span.stop_s and stop_s > span.start_s:
                    found.append((Span(max(start_s, span.start_s), min(stop_s, span.stop_s)), reason))
    return tuple(sorted(set(found)))


def read_signals(recording: Recording, traces: Sequence[Trace], span: Span, filters: Filters) -> list[TraceSignal]:
    """Each trace over `span`, with the sample at its end. Neighbouring spans join without a step."""
    margin_s = max(_LEAST_MARGIN_S, 1.5 / (filters.low_cut_hz or 1))
    first_s, last_s = math.floor(span.start_s - margin_s), math.ceil(span.stop_s + margin_s)
    raw: dict[int, Floats] = {}
    faults: dict[int, NDArray[np.uint8]] = {}
    for indices in recording.by_rate(sorted({i for trace in traces for i, _ in trace.derivation.terms})).values():
        read = dict(zip(indices, recording.read_many(indices, first_s, last_s), strict=True))
        raw |= read
        faults |= _quality_by_channel(recording, read, last_s - first_s)

    alike: dict[tuple[float, Filters], list[int]] = {}
    for row, trace in enumerate(traces):
        rate_hz = recording.channels[trace.derivation.terms[0][0]].rate_hz
        alike.setdefault((rate_hz, filters_for(trace.kind, filters)), []).append(row)
    signals = {}
    for (rate_hz, own_filters), rows in alike.items():
        filtered = _filtered(montages.derive([traces[row].derivation for row in rows], raw), rate_hz, own_filters)
        first_sample, last_sample = round(span.start_s * rate_hz), round(span.stop_s * rate_hz)
        skip = first_sample - round(first_s * rate_hz)
        for row, values in zip(rows, filtered[:, skip : skip + last_sample - first_sample + 1], strict=True):
            quality = _quality_of_trace_channels(traces[row].derivation, raw, faults)
            unusable = _unusable_stretches(recording, traces[row], quality, first_s, span)
            signals[row] = TraceSignal(rate_hz, first_sample, values, unusable)
    return [signals[row] for row in range(len(traces))]
