"""The burden over time, and around drugs."""

import numpy as np
import pytest

from neuroscan.dsp.spans import Span
from neuroscan.findings import Finding, Source
from neuroscan.findings.bedside import DRUG
from neuroscan.findings.treatment import SeizureTime, treatments


def seizure_time(length_s, confirmed=(), undecided=(), holes=()):
    spans = ([Span(*edges) for edges in own] for own in (holes, confirmed, undecided))
    return SeizureTime(Span(0, length_s), *spans)


def around(time, *given_s):
    return treatments([Finding(kind=DRUG, span=Span(at_s, at_s), source=Source.READER) for at_s in given_s], time)


def test_each_side_of_a_drug_is_an_hour_and_a_seizure_across_it_is_shared():
    time = seizure_time(20_000, [(100, 900), (4000, 5200), (7140, 7272), (11_000, 12_000)])
    (treatment,) = around(time, 7200)
    assert (treatment.before.span, treatment.before.share) == (Span(3600, 7200), 0.35)
    assert (treatment.after.span, treatment.after.share) == (Span(7200, 10_800), 0.02)


def test_a_side_ends_at_the_next_drug_and_drugs_within_minutes_are_one_treatment():
    first, second = around(seizure_time(5000, [(0, 300), (1300, 1500)]), 1000, 1200, 3200)
    assert (len(first.drugs), first.before.span, first.before.share) == (2, Span(0, 1000), 0.3)
    assert first.after == second.before
    assert (first.after.span, first.after.share, second.after.span) == (Span(1200, 3200), 0.1, Span(3200, 5000))


def test_time_that_was_not_analysed_is_no_time_free_of_seizures():
    time = seizure_time(7200, [(0, 600), (3000, 3100)], holes=[(1200, 3600), (3800, 7200)])
    (treatment,) = around(time, 3600)
    assert (treatment.before.analysed_s, treatment.before.share) == (1200, 0.5)
    assert (treatment.after.analysed_s, treatment.after.share) == (200, None)


def test_overlaps_count_once_and_only_a_suggestion_that_adds_time_makes_a_figure_doubtful():
    time = seizure_time(2000, [(0, 200)], undecided=[(50, 150), (1500, 1600)])
    (treatment,) = around(time, 1000)
    assert [(side.share, side.has_undecided) for side in (treatment.before, treatment.after)] == [
        (0.2, False),
        (0.1, True),
    ]


def test_the_trend_looks_only_back_and_has_holes_where_nothing_was_analysed():
    trend = seizure_time(700, [(100, 200)], holes=[(200, 300), (600, 700)]).trend(300, 100)
    assert trend == pytest.approx([np.nan, 0.5, np.nan, 0.5, 0, 0, np.nan], nan_ok=True)
