from datetime import UTC, datetime

from hypothesis import example, given
from hypothesis import strategies as st

from neuroscan.dsp.spans import Span
from neuroscan.findings import CANDIDATE, SEIZURE, SLOWING, Decision, Finding, Source, Verdict
from neuroscan.findings.matching import is_dealt_with, overlap
from tests.properties import SEEDED, seconds_in, spans_within

SPANS = spans_within(300, step_s=20)
SEIZURE_KINDS = st.sampled_from([SEIZURE, CANDIDATE])
JUDGED = st.sampled_from([Verdict.CONFIRMED, Verdict.REJECTED])


def suggested(kind, span):
    return Finding(kind=kind, span=span, source=Source.MODEL)


def decided(kind, span, verdict):
    decision = Decision(item=0, verdict=verdict, decided_by="reader", decided_at=datetime(2025, 1, 1, tzinfo=UTC))
    return suggested(kind, span).after(decision)


JUDGED_SEIZURES = st.lists(st.builds(decided, SEIZURE_KINDS, SPANS, JUDGED), max_size=4)


@SEEDED
@given(spans_within(8), spans_within(8))
def test_spans_overlap_if_they_share_a_second(first, second):
    assert overlap(first, second) == bool(seconds_in(first) & seconds_in(second))


@SEEDED
@given(SEIZURE_KINDS, SPANS, JUDGED_SEIZURES)
@example(SEIZURE, Span(0, 41), [decided(SEIZURE, Span(0, 20), Verdict.REJECTED)])
@example(SEIZURE, Span(0, 200), [decided(SEIZURE, Span(0, 140), Verdict.REJECTED)])
@example(SEIZURE, Span(0, 200), [decided(SEIZURE, Span(0, 139), Verdict.REJECTED)])
def test_a_suggestion_is_dealt_with_if_at_most_half_of_it_and_at_most_a_minute_is_new(kind, span, judged):
    new_s = len(seconds_in(span) - seconds_in(*(finding.span for finding in judged)))
    assert is_dealt_with(suggested(kind, span), judged) == (new_s <= span.duration_s / 2 and new_s <= 60)


@SEEDED
@given(SEIZURE_KINDS, SPANS, JUDGED_SEIZURES, JUDGED)
def test_a_removed_mark_or_a_finding_of_another_kind_hides_no_suggestion(kind, span, judged, verdict):
    beside = [decided(SEIZURE, span, Verdict.REMOVED), decided(SLOWING, span, verdict)]
    suggestion = suggested(kind, span)
    assert is_dealt_with(suggestion, judged + beside) == is_dealt_with(suggestion, judged)


@SEEDED
@given(SEIZURE_KINDS, SEIZURE_KINDS, SPANS)
def test_an_undecided_finding_stands_only_for_its_own_kind(earlier, later, span):
    """An undecided candidate holds up no review, so it must not hide a seizure that would."""
    assert is_dealt_with(suggested(later, span), [decided(earlier, span, Verdict.UNDECIDED)]) == (earlier is later)
