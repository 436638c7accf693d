"""Classifies one channel, segment by segment."""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice

import numpy as np

from neuroscan.analysis.model_used import ModelUsed
from neuroscan.analysis.progress import Progress, no_progress
from neuroscan.analysis.segments import notices
from neuroscan.analysis.segments.cutting import Segment, channel_index, segments_of
from neuroscan.analysis.segments.result import Classification, SegmentResult
from neuroscan.catalog import library
from neuroscan.catalog.cards import SegmentCard
from neuroscan.catalog.domain import DomainCheck
from neuroscan.catalog.grid import ModelChoice
from neuroscan.catalog.selection import Selected, segment_model
from neuroscan.dsp.spans import Span, uncovered
from neuroscan.dsp.transforms import SEGMENT_RATE_HZ, SEGMENT_S, SEGMENT_SAMPLES, to_segment_length, transform
from neuroscan.dsp.types import Floats
from neuroscan.errors import InsufficientDataError, UnusableSignalError
from neuroscan.io.limits import MIN_POINTS
from neuroscan.io.reader import require_eeg
from neuroscan.io.recording import Recording
from neuroscan.labels import MIN_CONFIDENCE, Status
from neuroscan.notices import Notice

_SEGMENTS_A_BATCH = 64
_LOWEST_FULL_RATE_HZ = 170


def segment_probabilities(selected: Selected[SegmentCard], signals: Floats) -> np.ndarray:
    """(segments, classes) for equally long signals at 173.61 Hz."""
    card = selected.entry.card
    return selected.model.probabilities(transform(to_segment_length(signals), card.transform), len(card.classes))


def judge(
    selected: Selected[SegmentCard], check: DomainCheck, segments: Sequence[Segment], min_confidence: float
) -> Iterator[SegmentResult]:
    """The answer for each of some equally long segments, and whether it counts."""
    signals, classes = np.stack([segment.signal for segment in segments]), selected.entry.card.classes
    answers = segment_probabilities(selected, signals)
    labels = [classes[best] for best in answers.argmax(axis=1)]
    for segment, row, label, familiar in zip(segments, answers, labels, check.admits(signals, labels), strict=True):
        confidence = float(row.max())
        status = Status.ACCEPTED if confidence >= min_confidence else Status.LOW_CONFIDENCE
        probabilities = dict(zip(classes, row.tolist(), strict=True))
        yield SegmentResult(
            segment.span, label, confidence, probabilities, status if familiar else Status.OUT_OF_DOMAIN
        )


def deciding_segment(results: Sequence[SegmentResult]) -> SegmentResult:
    """The most severe accepted answer, unless that would reassure, or stand out, among answers that do not count."""

    def gravity(result: SegmentResult) -> tuple[int, float]:
        return result.label.severity, result.confidence

    foreign = [result for result in results if result.status is Status.OUT_OF_DOMAIN]
    if sum(result.span.duration_s for result in foreign) > sum(result.span.duration_s for result in results) / 2:
        return max(foreign, key=gravity)
    alarming = [result for result in results if result.status is Status.ACCEPTED and result.label.severity]
    return max(
        alarming or results,
        key=lambda result: (result.label.severity, result.status is Status.ACCEPTED, result.confidence),
    )


def _refusal(deciding: SegmentResult, check: DomainCheck, min_confidence: float) -> str | None:
    if deciding.status is Status.LOW_CONFIDENCE:
        return f"The model's confidence is under {min_confidence:.0%}. Please verify the trace yourself."
    if deciding.status is Status.ACCEPTED:
        return None
    if deciding.span.duration_s * SEGMENT_RATE_HZ < check.min_samples:
        return f"Under {check.min_samples / SEGMENT_RATE_HZ:.0f} s of continuous signal is too little to judge."
    return (
        "The signal does not resemble the EEG that this model was trained on, so its answer means nothing here. "
        "Check the rate and the unit; for scalp EEG, use the seizure scan."
    )


def _notices(recording: Recording, index: int, results: Sequence[SegmentResult], card: SegmentCard) -> Iterator[Notice]:
    if card.cell is None:
        yield notices.STUDY_MODEL(performance=card.performance)
    rate_hz = recording.channels[index].rate_hz
    if rate_hz != SEGMENT_RATE_HZ:
        resampled = notices.RESAMPLED_FROM_TOO_SLOW if rate_hz < _LOWEST_FULL_RATE_HZ else notices.RESAMPLED
        yield resampled(from_hz=float(rate_hz), to_hz=SEGMENT_RATE_HZ)
    if len(recording.eeg_indices) > 1:
        yield notices.ONE_OF_SEVERAL_CHANNELS(label=recording.channels[index].label, count=len(recording.eeg_indices))
    shortest_s = min(result.span.duration_s for result in results)
    if shortest_s < (SEGMENT_SAMPLES - 3) / SEGMENT_RATE_HZ:
        yield notices.MIRRORED(shortest_s=float(shortest_s), segment_s=SEGMENT_S)
    refused = sum(result.status is not Status.ACCEPTED for result in results)
    if refused and len(results) > 1:
        yield notices.NOT_JUDGED(refused=refused, count=len(results))
    if card.experiment.blind_spot:
        yield notices.BLIND_SPOT(blind_spot=card.experiment.blind_spot)


def classify(
    recording: Recording,
    *,
    choice: ModelChoice | None = None,
    channel: str | int | None = None,
    min_confidence: float = MIN_CONFIDENCE,
    span: Span | None = None,
    progress: Progress = no_progress,
) -> Classification:
    """Classifies one channel (by label or index; the first by default) in segments of 23.6 s.

    `span` is by default the whole recording.
    """
    require_eeg(recording)
    span = span or Span(0.0, recording.span_s)
    index = channel_index(recording, channel)
    selected = segment_model(choice or ModelChoice())
    card, check = selected.entry.card, library.domain_check(selected.entry)
    results: list[SegmentResult] = []
    for _, equally_long in groupby(segments_of(recording, index, span), key=lambda segment: len(segment.signal)):
        while batch := list(islice(equally_long, _SEGMENTS_A_BATCH)):
            results += judge(selected, check, batch, min_confidence)
            progress((batch[-1].span.stop_s - span.start_s) / span.duration_s)
    if not results and recording.gaps:
        raise InsufficientDataError(f"no stretch between its gaps has {MIN_POINTS} varying values; export it again")
    if not results:
        raise UnusableSignalError(f"channel {recording.channels[index].label} is constant or empty; choose another")

    covered = [result.span for result in results]
    not_analysed = uncovered(covered, span.stop_s, 0.5 / SEGMENT_RATE_HZ, start_s=span.start_s)
    noticed = list(_notices(recording, index, results, card))
    if not_analysed:
        noticed.append(notices.TIME_MISSED(missed_s=float(sum(hole.duration_s for hole in not_analysed))))
    deciding = deciding_segment(results)
    return Classification(
        channel_index=index,
        channel=recording.channels[index].label,
        label=deciding.label,
        confidence=deciding.confidence,
        probabilities=deciding.probabilities,
        status=deciding.status,
        deciding_span=deciding.span,
        segments=tuple(results),
        not_analysed=tuple(not_analysed),
        model=ModelUsed(selected.entry.path, card.sha256, card.title, card.performance, card.cell),
        refusal=_refusal(deciding, check, min_confidence),
        fallback=selected.fallback,
        notices=tuple(noticed),
    )
