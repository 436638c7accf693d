"""A scan's results for one period of its recording, such as a day."""

from dataclasses import replace

from neuroscan.analysis.result import Answer, Result
from neuroscan.analysis.run import Run
from neuroscan.analysis.seizures.result import ScanDetails, Unanalysed
from neuroscan.dsp.spans import Span, joined, within

# A span may reach this far into the next day or the one before, since so little is not analysed by itself.
SLIVER_S = 10


def bears_on(span: Span, period: Span) -> bool:
    """Whether what was measured on the span says something of the period."""
    shared_s = min(span.stop_s, period.stop_s) - max(span.start_s, period.start_s)
    return shared_s > SLIVER_S or shared_s >= min(span.duration_s, period.duration_s)


def _scan_within(result: Result[ScanDetails], period: Span) -> Result[ScanDetails]:
    (span,), scan = within([result.span], period), result.details
    if span == result.span:
        return result
    holes = tuple(Unanalysed(part, hole.reason) for hole in scan.not_analysed for part in within([hole.span], span))
    cut = replace(
        scan,
        span_s=span.duration_s,
        analysed_s=span.duration_s - sum(hole.duration_s for hole in joined(hole.span for hole in holes)),
        not_analysed=holes,
        gaps=tuple(within(scan.unrecorded, span)),
        interference=tuple(found for found in scan.interference if found.span.overlaps(span)),
    )
    return replace(result, details=cut)


def _others_reaching_into(run: Run, period: Span) -> dict[str, list[Answer]]:
    answers = {name: [one for one in own if bears_on(one.span, period)] for name, own in run.answers.items()}
    return {name: own for name, own in answers.items() if own and name != run.lead.name}


def run_within(run: Run, period: Span) -> Run:
    """The answers that reach into the period. The seizure scan counts only the period's time, and all of it."""
    scans = replace(run, length_s=period.stop_s, is_growing=False).results_of(run.lead)
    own = [_scan_within(result, period) for result in scans if result.span.overlaps(period)]
    # What stands in for time that was missed names no model, and a period may have nothing else.
    named = [replace(result, model=result.model or run.model) for result in own]
    waits = run.is_growing and run.complete_until_s < period.stop_s - SLIVER_S
    return Run({run.lead.name: named, **_others_reaching_into(run, period)}, is_growing=waits)
