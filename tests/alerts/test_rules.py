"""When a growing recording calls for an alert."""

import pytest

from neuroscan.analysis.live import alert_rules
from neuroscan.analysis.live.alert_rules import Memory
from neuroscan.dsp.spans import Span
from tests.alerts.ward import kinds_and_onsets, tail


def spans(pairs):
    return [Span(*pair) for pair in pairs]


@pytest.mark.parametrize(
    ("updates", "onsets"),
    [
        pytest.param([[(100, 110)], [(96, 130)], [(102, 125)]], [100], id="its edges move"),
        pytest.param([[(100, 110)], [], [(100, 120)]], [100], id="it is gone for one update"),
        pytest.param([[(100, 110)], [(113, 125)]], [100], id="it slips"),
        pytest.param([[(100, 160)], [(100, 120), (140, 170)]], [100], id="it splits"),
        pytest.param([[(100, 110)], [(100, 110), (115, 125)], [(100, 130)]], [100, 115], id="two merge"),
    ],
)
def test_a_seizure_is_raised_once(updates, onsets):
    memory, found = Memory(), []
    for events in updates:
        memory, raised = alert_rules.for_seizures(memory, spans(events))
        found += [one.onset_s for one in raised]
    assert found == onsets


def test_what_the_rules_remember_does_not_grow_with_the_days():
    memory = Memory()
    for at_s in range(0, 7 * 86400, 1800):
        memory, raised = alert_rules.for_seizures(
            Memory(checked_s=at_s, seizures=memory.seizures), [Span(at_s, at_s + 20)]
        )
        assert len(raised) == 1
    assert len(memory.seizures) == 3


def replay(seizures, to_s, *, step_s=10, threshold=0.1, gaps=()):
    """Each alert of status or burden, with the time at which it was raised."""
    memory, found = Memory(), []
    for now_s in range(step_s, to_s + 1, step_s):
        so_far = [Span(start_s, min(stop_s, now_s)) for start_s, stop_s in seizures if start_s < now_s]
        memory, raised = alert_rules.for_burden(memory, so_far, spans(gaps), now_s, threshold)
        found += [(one.kind, now_s) for one in raised]
    return found


def test_ten_minutes_without_a_break_are_status_and_less_are_not():
    assert replay([(4000, 4590)], 9000) == [("burden", 4360)]
    assert replay([(4000, 4700)], 9000) == [("burden", 4360), ("status", 4600)]


def test_twelve_minutes_within_an_hour_are_status():
    seizures = [(start_s, start_s + 120) for start_s in range(4000, 7000, 500)]
    assert replay(seizures, 12000) == [("burden", 5120), ("status", 6620)]
    assert replay(seizures[:-1], 12000) == [("burden", 5120)]


def test_one_short_seizure_in_the_first_minutes_is_no_high_burden():
    assert replay([(20, 140)], 600) == []
    assert replay([(20, 220)], 600) == [("burden", 200)]


def test_a_gap_does_not_water_the_burden_down():
    assert replay([(4000, 4250)], 5000) == []
    assert replay([(4000, 4250)], 5000, gaps=[(2000, 3200)]) == [("burden", 4240)]


def test_a_burden_that_hovers_at_the_threshold_is_raised_once_and_one_that_comes_back_anew():
    hovering = [(start_s, start_s + 60) for start_s in range(4000, 16000, 620)]
    assert [kind for kind, _ in replay(hovering, 16000)] == ["burden"]
    assert replay([(4000, 4400), (12000, 12400)], 13000) == [("burden", 4360), ("burden", 12360)]


def test_a_backlog_raises_what_would_have_been_raised_live():
    assert replay([(4000, 4700)], 20000, step_s=20000) == [("burden", 20000), ("status", 20000)]


def test_electrodes_are_raised_when_it_gets_worse():
    memory, found = Memory(), []
    for off, is_blind in [("C3", False), ("C3", False), ("C3 T4", False), ("T4", False), ("T4", True), ("T4", True)]:
        newest = tail(100, electrodes_off=tuple(off.split()), off_since_s=70, is_blind=is_blind)
        memory, raised = alert_rules.for_electrodes(memory, newest)
        assert kinds_and_onsets(raised) in ([], [("electrodes", 70)])
        found.append([one.detail for one in raised])
    assert found == [["C3"], [], ["C3, T4"], [], ["too little can be analysed"], []]
