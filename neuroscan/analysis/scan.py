"""Finds seizures in scalp EEG."""

from collections.abc import Iterator, Sequence

import numpy as np

from neuroscan import times
from neuroscan.analysis.burden import burden
from neuroscan.analysis.detection import MIN_STRETCH_S, Detection, Detector, detect, whole_second_stretches
from neuroscan.analysis.events import find_events
from neuroscan.analysis.results import Event, ModelUsed, Progress, Scan, ScanSummary, Unanalysed, no_progress
from neuroscan.analysis.traces import TracePlan, plan_traces
from neuroscan.analysis.window_detector import window_detector
from neuroscan.catalog.cards import ScanCard
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.catalog.selection import scan_model
from neuroscan.dsp.quality import Quality
from neuroscan.dsp.spans import Span, runs, uncovered
from neuroscan.errors import InsufficientDataError, UnusableSignalError
from neuroscan.io.channels import listed
from neuroscan.io.reader import require_eeg
from neuroscan.io.recording import Recording

_MOST_CHANNELS = 4
_INVOLVED_SHARE = 0.6
_FEW_TRACES = 8


def plan_scan(recording: Recording) -> TracePlan:
    """What a scan would analyse. Raises the refusals that need no model."""
    require_eeg(recording)
    if not whole_second_stretches(recording):
        raise InsufficientDataError(f"a scan needs {MIN_STRETCH_S} s of EEG without a gap; export a longer stretch")
    return plan_traces(recording)


def _event(found: Detection, names: list[str], start: int, stop: int) -> Event:
    scores = found.by_trace[:, start:stop].astype(float)
    means = np.nansum(scores, axis=1) / np.maximum(np.count_nonzero(~np.isnan(scores), axis=1), 1)
    involvement = dict(zip(names, means.round(3).tolist(), strict=True))
    strongest = sorted(names, key=lambda name: (-involvement[name], name))[:_MOST_CHANNELS]
    channels = tuple(name for name in strongest if involvement[name] > _INVOLVED_SHARE * involvement[strongest[0]])
    return Event(
        Span(float(start), float(stop)),
        float(np.nanmax(found.probability[start:stop])),
        channels,
        involvement,
    )


def _not_analysed(recording: Recording, found: Detection) -> list[Unanalysed]:
    holes = [Unanalysed(gap, Quality.MISSING.wording) for gap in recording.gaps]
    for first, last in found.stretches:
        for start, stop in runs(np.isnan(found.probability[first:last]), first):
            commonest = Quality(int(np.bincount(found.quality[:, start:stop].ravel()).argmax()))
            holes.append(Unanalysed(Span(float(start), float(stop)), commonest.wording))
    seen = [*recording.gaps, *(Span(*stretch) for stretch in found.stretches)]
    holes += [Unanalysed(span, "too short") for span in uncovered(seen, recording.span_s, tolerance_s=0.999)]
    return sorted(holes, key=lambda hole: hole.span)


def _warnings(recording: Recording, plan: TracePlan, found: Detection) -> Iterator[str]:
    analysed = ~np.isnan(found.probability)
    if (missed_s := recording.span_s - analysed.sum()) >= 1:
        yield f"{missed_s:.0f} s of {recording.span_s:.0f} s could not be analysed; a seizure there would not be found."
    shares = (found.quality[:, analysed] != Quality.GOOD).mean(axis=1)
    if poor := [d.name for d, share in zip(plan.derivations, shares, strict=True) if share > 0.2]:
        yield f"Over a fifth of the time was unusable in {listed(poor)}."
    if len(plan.derivations) < _FEW_TRACES:
        yield f"With {len(plan.derivations)} of the usual 18 traces, more seizures are missed, focal ones above all."
    if not recording.sites:
        yield "The channels' labels name no scalp electrodes, so they were taken as scalp EEG and analysed as recorded."


def _spans_above(found: Detection, threshold: float) -> list[tuple[int, int]]:
    return [
        (first + start, first + stop)
        for first, last in found.stretches
        for start, stop in find_events(found.probability[first:last], threshold)
    ]


def _near_misses(found: Detection, events: Sequence[Event], sensitive_threshold: float) -> Iterator[str]:
    """Names what only the sensitive operating point would suggest, so that silence does not pass for certainty."""
    onsets = [
        times.elapsed(start)
        for start, stop in _spans_above(found, sensitive_threshold)
        if not any(start < event.span.stop_s and event.span.start_s < stop for event in events)
    ]
    if onsets:
        yield f"Borderline activity, which the sensitive operating point would suggest, begins at {listed(onsets)}."


def scan(
    recording: Recording,
    *,
    operating_point: OperatingPoint = OperatingPoint.BALANCED,
    model: str | None = None,
    progress: Progress = no_progress,
) -> Scan:
    """The seizure probability of every second, and the events that follow from it.

    `model` is the path under Models/ of a detector other than the default one.
    """
    plan, point = plan_scan(recording), OperatingPoint(operating_point)
    selected = scan_model(model)
    card = selected.entry.card
    about_model = [selected.fallback] if selected.fallback else []
    if isinstance(card, ScanCard):
        found = detect(recording, plan.derivations, Detector(selected.model.outputs, card.context_s), progress=progress)
    else:
        found = window_detector(recording, plan.derivations, selected.model, progress)
        about_model.append(f"{card.performance(point)} It is for comparison, not for patients.")
    if np.isnan(found.probability).all():
        raise UnusableSignalError(
            "every second is flat, clipped or out of range, so nothing could be analysed; "
            "check the unit and the electrodes"
        )
    names = [derivation.name for derivation in plan.derivations]
    events = tuple(_event(found, names, *span) for span in _spans_above(found, card.thresholds[point]))
    summary = ScanSummary(
        events=events,
        burden=burden((event.span for event in events), recording.span_s),
        span_s=recording.span_s,
        analysed_s=float(np.count_nonzero(~np.isnan(found.probability))),
        not_analysed=tuple(_not_analysed(recording, found)),
        montage=plan.montage,
        traces=tuple(names),
        left_out=plan.left_out,
        operating_point=point,
        threshold=card.thresholds[point],
        model=ModelUsed(selected.entry.path, card.sha256, card.title, card.performance(point)),
        warnings=(
            *about_model,
            *_near_misses(found, events, card.thresholds[OperatingPoint.SENSITIVE]),
            *_warnings(recording, plan, found),
        ),
    )
    return Scan(summary, found.probability)
