import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from neuroscan.dsp.spans import Span, runs, uncovered
from tests.properties import SEEDED, lengths_of_runs, seconds_in, spans_within

TOTAL_S = 30
SPANS = st.lists(spans_within(TOTAL_S), max_size=5)


@SEEDED
@given(st.lists(st.booleans(), max_size=30), st.integers(-5, 100))
def test_runs_are_the_unbroken_stretches_of_true(mask, first):
    true_at = {first + index for index, value in enumerate(mask) if value}
    expected = [(start, start + length) for start, length in lengths_of_runs(true_at).items()]
    assert runs(np.array(mask, bool), first) == expected


@SEEDED
@given(SPANS, st.integers(0, 4))
def test_the_holes_are_the_seconds_in_no_span_but_for_those_within_the_tolerance(spans, tolerance_s):
    outside = set(range(TOTAL_S)) - seconds_in(*spans)
    holes = [Span(start, start + length) for start, length in lengths_of_runs(outside).items() if length > tolerance_s]
    assert uncovered(spans, TOTAL_S, tolerance_s) == holes


@SEEDED
@given(SPANS)
def test_what_the_holes_leave_is_the_time_of_the_spans_counted_once(spans):
    covered = uncovered(uncovered(spans, TOTAL_S), TOTAL_S)
    assert seconds_in(*covered) == seconds_in(*spans)
    assert sum(span.duration_s for span in covered) == len(seconds_in(*spans))


@SEEDED
@given(SPANS, spans_within(TOTAL_S))
def test_the_holes_lie_within_the_time_asked_for_wherever_the_spans_lie(spans, asked):
    holes = uncovered(spans, asked.stop_s, start_s=asked.start_s)
    assert seconds_in(*holes) == seconds_in(asked) - seconds_in(*spans)
