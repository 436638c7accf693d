"""What a finding must be like before it is stored."""

from collections.abc import Sequence
from dataclasses import replace

from neuroscan import times
from neuroscan.dsp.spans import Span, uncovered
from neuroscan.errors import InvalidValueError
from neuroscan.findings import CLINICAL_EVENT, NOTE, SEIZURE, Finding, Verdict
from neuroscan.findings.bedside import BEDSIDE_KINDS
from neuroscan.findings.matching import overlap
from neuroscan.findings.repeats import marks_one_discharge
from neuroscan.store.filing.records import Record
from neuroscan.workflows import browse
from neuroscan.workflows.steps import checked_text

MAX_CHANNELS = 1024
_MAX_CHANNEL_NAME = 200
# An edge that a screen rounded may lie this far past the recording's end.
_END_TOLERANCE_S = 0.05
NEED_NO_SIGNAL = (NOTE, CLINICAL_EVENT, *BEDSIDE_KINDS)


def checked(record: Record, finding: Finding) -> Finding:
    """The finding as it can be stored, with its text tidied and its end within the recording."""
    if finding.kind is SEIZURE and not record.has_timeline:
        raise InvalidValueError("a segment classification has no events; record a finding instead")
    span_s, start_s, stop_s = record.submission.span_s, finding.span.start_s, finding.span.stop_s
    if span_s < stop_s <= span_s + _END_TOLERANCE_S:
        stop_s = span_s
    if not 0 <= start_s <= stop_s <= span_s or (finding.kind.needs_duration and start_s == stop_s):
        raise InvalidValueError(f"an event must begin before it ends, between 0 and {span_s:g} s")
    if len(finding.channels) > MAX_CHANNELS:
        raise InvalidValueError(f"a mark can name {MAX_CHANNELS} channels, not {len(finding.channels)}")
    return replace(
        finding,
        span=Span(float(start_s), float(stop_s)),
        channels=tuple(checked_text(name, "channel's name", _MAX_CHANNEL_NAME) for name in finding.channels),
        comment=checked_text(finding.comment, "comment"),
    )


def gaps_of(record: Record) -> Sequence[Span]:
    """The file is opened only if it has any."""
    has_gaps = record.submission.duration_s < record.submission.span_s
    return browse.recording_of(record).gaps if has_gaps else ()


def on_the_signal(finding: Finding, gaps: Sequence[Span]) -> Finding:
    """The finding with an edge that lies in a gap moved to the signal. One that lies wholly in a gap is refused."""
    span = finding.span
    touched = [gap for gap in gaps if gap.start_s <= span.stop_s and span.start_s < gap.stop_s]
    if finding.kind in NEED_NO_SIGNAL or not touched:
        return finding
    recorded = uncovered(touched, span.stop_s, start_s=span.start_s)
    if not recorded:
        raise InvalidValueError(
            f"nothing was recorded from {times.elapsed_range(touched[0].start_s, touched[-1].stop_s)}; "
            "only a clinical event or a note can be marked there"
        )
    return replace(finding, span=Span(float(recorded[0].start_s), float(recorded[-1].stop_s)))


def refuse_double_seizure(finding: Finding, others: Sequence[Finding]) -> None:
    """Two confirmed seizures at one time would be counted twice."""
    if finding.kind is not SEIZURE:
        return
    for other in others:
        is_confirmed_seizure = other.kind is SEIZURE and other.verdict is Verdict.CONFIRMED
        if (
            is_confirmed_seizure
            and other.id not in (finding.id, *finding.replaces)
            and overlap(other.span, finding.span)
        ):
            raise InvalidValueError(f"that overlaps event {other.number}, which is confirmed; move its edges instead")


def refuse_double_discharge(mark: Finding, others: Sequence[Finding]) -> None:
    """So would a discharge that is marked twice."""
    for other in others:
        if other.id != mark.id and other.verdict is Verdict.CONFIRMED and marks_one_discharge(mark, other):
            raise InvalidValueError(
                f"that wave is marked already, at {times.elapsed(other.span.start_s)}; change that mark instead"
            )
