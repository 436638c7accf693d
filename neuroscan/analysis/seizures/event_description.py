"""Describes a detected event as a reader would: where it begins, and how fast it is at its start and its end."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import fft

from neuroscan.analysis.activation import HYPERVENTILATION, PHOTIC
from neuroscan.analysis.seizures.detectors.detection import Detection
from neuroscan.analysis.seizures.event_edges import refined_edges
from neuroscan.analysis.signal.shared import Signal
from neuroscan.dsp.electrodes import electrodes_of, mirrored, side_of_trace
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.regions import SIDES, region_of
from neuroscan.dsp.scan_features import RATE_HZ
from neuroscan.dsp.spans import Span
from neuroscan.dsp.types import Floats
from neuroscan.findings import Finding, FindingKind, Source
from neuroscan.io.recording import Annotation

_MOST_CHANNELS = 4
_INVOLVED_SHARE_OF_BEST_SCORE = 0.6
_ONSET_WINDOW_S = 8
_SIDE_CHECK_WINDOW_S = 24
_FREQUENCY_WINDOW_S = 6
# One side leads when its strongest traces score this many times the other side's.
_LEADING_SIDE_RATIO = 1.3
_LEADING_TRACES = 3
_REGION_SHARE_OF_VOTES = 0.5
_RHYTHM_BAND_HZ = (1.25, 25.0)
# A peak counts as a rhythm when this share of the power lies within `_PEAK_HALF_WIDTH_HZ` of it.
_RHYTHM_SHARE_OF_POWER = 0.25
_PEAK_HALF_WIDTH_HZ = 0.75
_LEAST_POWER_RATIO_AT_HALF_FREQUENCY = 0.4
_BINS_A_HZ = 4
_INTERFERENCE_HALF_WIDTH_HZ = 0.3


def _scores(found: Detection, names: Sequence[str], start: int, stop: int) -> dict[str, float]:
    """The mean score of each trace that was usable in those seconds, strongest first."""
    scores = found.by_trace[:, start:stop].astype(float)
    seen = np.count_nonzero(~np.isnan(scores), axis=1)
    means = np.nansum(scores, axis=1) / np.maximum(seen, 1)
    usable = {name: round(mean, 3) for name, mean, count in zip(names, means.tolist(), seen, strict=True) if count}
    return dict(sorted(usable.items(), key=lambda item: (-item[1], item[0])))


def _strongest(scores: dict[str, float]) -> tuple[str, ...]:
    best = max(scores.values(), default=0.0)
    return tuple(name for name in scores if scores[name] > _INVOLVED_SHARE_OF_BEST_SCORE * best)[:_MOST_CHANNELS]


def onset_side(scores: dict[str, float]) -> str | None:
    """Compares only traces whose mirror image was scanned too: a side cannot lead one that was not seen."""
    # A transverse chain runs the other way on the other side: T7-C3, but C4-T8.
    scanned = {frozenset(electrodes_of(name)) for name in scores}
    paired = {
        name: score
        for name, score in scores.items()
        if side_of_trace(name) and frozenset(map(mirrored, electrodes_of(name))) in scanned
    }
    if not paired or not any(name in paired for name in _strongest(scores)[:2]):
        return None
    left, right = (
        np.mean(sorted(score for name, score in paired.items() if side_of_trace(name) == side)[-_LEADING_TRACES:])
        for side in SIDES
    )
    if left > _LEADING_SIDE_RATIO * right:
        return "left"
    return "right" if right > _LEADING_SIDE_RATIO * left else "both"


def onset_region(scores: dict[str, float], side: str | None) -> str | None:
    """The region that holds most of the strongest traces' electrodes, if one does."""
    if side is None:
        return None
    own = {name: score for name, score in scores.items() if side in ("both", SIDES.get(side_of_trace(name)))}
    # Where most of the head scores alike, the strongest few are so by chance.
    if side == "both" and np.median(list(own.values())) > _INVOLVED_SHARE_OF_BEST_SCORE * max(own.values()):
        return None
    votes: dict[str, float] = {}
    for name in _strongest(own):
        for electrode in electrodes_of(name):
            votes[region_of(electrode)] = votes.get(region_of(electrode), 0.0) + own[name]
    best = max(votes, key=lambda region: votes[region], default=None)
    return best if best and votes[best] >= _REGION_SHARE_OF_VOTES * sum(votes.values()) else None


def dominant_hz(traces: Floats, lines_hz: Sequence[float] = ()) -> float | None:
    """The frequency of the strongest rhythm in some seconds of traces, or None if they hold none."""
    samples = 2 * RATE_HZ
    if traces.shape[1] < samples:
        return None
    windows = np.lib.stride_tricks.sliding_window_view(traces, samples, axis=1)[:, :: RATE_HZ // 2]
    power = (np.abs(fft.rfft(windows * np.hanning(samples), _BINS_A_HZ * RATE_HZ)) ** 2).mean(axis=(0, 1))
    frequencies = np.arange(len(power)) / _BINS_A_HZ
    # Half of the spectrum's natural fall is undone. More would favour a spike's harmonics over its repetition.
    power *= np.sqrt(frequencies)
    for line_hz in lines_hz:
        power[np.abs(frequencies - line_hz) <= _INTERFERENCE_HALF_WIDTH_HZ] = 0
    in_band = (frequencies >= _RHYTHM_BAND_HZ[0]) & (frequencies <= _RHYTHM_BAND_HZ[1])
    peak = int(np.argmax(power * in_band))
    share = power[np.abs(frequencies - frequencies[peak]) <= _PEAK_HALF_WIDTH_HZ].sum() / (power[in_band].sum() + 1e-9)
    if share < _RHYTHM_SHARE_OF_POWER or power[peak] < power[peak - 1]:
        return None
    # Sharp waves can have more power in their second harmonic than at the rate at which they repeat.
    half = max(peak // 2 - 1, 0) + int(np.argmax(power[max(peak // 2 - 1, 0) : peak // 2 + 2]))
    repeats_at_half = in_band[half] and power[half] >= max(
        _LEAST_POWER_RATIO_AT_HALF_FREQUENCY * power[peak], 2 * power[(half + peak) // 2]
    )
    return float(frequencies[half if repeats_at_half else peak])


def _edge_hz(
    signal: Signal, derivations: Sequence[Derivation], found: Detection, start: int, stop: int
) -> float | None:
    """In the traces that the detector responded to most in those seconds."""
    leading = _strongest(_scores(found, [derivation.name for derivation in derivations], start, stop))[:2]
    if not leading:
        return None
    traces, _ = signal.read([one for one in derivations if one.name in leading], start, stop)
    during = [one for one in found.interference if one.span.start_s < stop and start < one.span.stop_s]
    return dominant_hz(traces, [hz for one in during for hz in one.frequencies_hz])


def _describe(
    signal: Signal, derivations: Sequence[Derivation], found: Detection, kind: FindingKind, start: int, stop: int
) -> Finding:
    names = [derivation.name for derivation in derivations]
    scores, at_onset = (
        _scores(found, names, start, stop),
        _scores(found, names, start, min(start + _ONSET_WINDOW_S, stop)),
    )
    side = onset_side(at_onset) if signal.recording.sites else None
    # An event that begins a little early begins with something else, which must not give it the wrong side.
    if side and {side, onset_side(_scores(found, names, start, min(start + _SIDE_CHECK_WINDOW_S, stop)))} == set(
        SIDES.values()
    ):
        side = None
    # The outermost seconds of an event are the likeliest to lie outside the seizure.
    edge_s = min(_FREQUENCY_WINDOW_S, (stop - start) // 2)
    inset_s = min(2, (stop - start) // 2 - edge_s)
    return Finding(
        kind=kind,
        source=Source.MODEL,
        span=Span(float(start), float(stop)),
        confidence=float(np.nanmax(found.probability[start:stop])),
        channels=_strongest(scores),
        involvement={name: scores.get(name, 0.0) for name in names},
        side=side,
        region=onset_region(at_onset, side),
        frequency_hz=_edge_hz(signal, derivations, found, start + inset_s, start + inset_s + edge_s),
        end_frequency_hz=_edge_hz(signal, derivations, found, stop - inset_s - edge_s, stop - inset_s),
    )


def with_refined_edges(
    signal: Signal, derivations: Sequence[Derivation], found: Detection, spans: Sequence[tuple[int, int]]
) -> list[tuple[int, int]]:
    """Of spans in time order. None grows across a gap, into the next one, or into a bad stretch of its traces."""
    names = [derivation.name for derivation in derivations]
    refined: list[tuple[int, int]] = []
    for number, (start, stop) in enumerate(spans):
        first, last = next(ends for ends in found.stretches if start < ends[1])
        if refined:
            first = max(first, refined[-1][1])
        if number + 1 < len(spans):
            last = min(last, spans[number + 1][0])
        rows = [names.index(name) for name in _strongest(_scores(found, names, start, stop))]
        bad = first + np.flatnonzero(found.quality[rows, first:last].any(axis=0))
        room = (int(bad[bad < start].max(initial=first - 1)) + 1, int(bad[bad >= stop].min(initial=last)))
        own = [derivations[row] for row in rows]
        refined.append(refined_edges(signal.recording, own, (start, stop), room) if own else (start, stop))
    return refined


def describe_events(
    signal: Signal,
    derivations: Sequence[Derivation],
    found: Detection,
    spans: Sequence[tuple[int, int]],
    kind: FindingKind,
    first_rank: int = 1,
) -> tuple[Finding, ...]:
    """In time order. They are ranked by their ten most convincing seconds, so a brief flicker comes last."""
    evidence = [np.sort(np.nan_to_num(found.probability[start:stop]))[-10:].sum() for start, stop in spans]
    ranks = first_rank + np.argsort(np.argsort(np.negative(evidence), kind="stable"))
    return tuple(
        replace(_describe(signal, derivations, found, kind, *span), rank=int(rank))
        for span, rank in zip(spans, ranks, strict=True)
    )


def with_remarks(
    findings: Sequence[Finding], remark_on: Callable[[Finding], str], annotations: Sequence[Annotation]
) -> tuple[Finding, ...]:
    """Each with its remark, and with the procedure during which it lies.

    Both procedures provoke seizures, so neither ever takes an event away.
    """
    periods = {procedure.name: procedure.periods(annotations) for procedure in (HYPERVENTILATION, PHOTIC)}

    def circumstance(span: Span) -> str:
        names = [name for name, own in periods.items() if any(map(span.overlaps, own))]
        return f"during {' and '.join(names)}" if names else ""

    return tuple(replace(one, remark=remark_on(one), circumstance=circumstance(one.span)) for one in findings)
