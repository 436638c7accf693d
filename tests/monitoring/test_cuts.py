"""When a growing recording's signal is scanned for good."""

import pytest

from neuroscan.analysis.live.cuts import next_cut_s
from neuroscan.analysis.live.tail import Tail
from neuroscan.dsp.spans import Span


@pytest.mark.parametrize(
    ("start_s", "seen_s", "events", "day_ends_s", "cut_s"),
    [
        pytest.param(0, 80, [], [], None, id="too little for a first span"),
        pytest.param(0, 95, [], [], 35, id="the first span comes early"),
        pytest.param(35, 3600, [], [], None, id="calm time waits"),
        pytest.param(35, 3700, [], [], 3635, id="an hour at most"),
        pytest.param(35, 1000, [], [900], 900, id="a day's end"),
        pytest.param(35, 950, [], [900], None, id="a day's end needs its look ahead too"),
        pytest.param(35, 300, [(200, 240)], [], None, id="a seizure may yet go on"),
        pytest.param(35, 315, [(200, 240)], [], 255, id="soon after a seizure"),
        pytest.param(35, 565, [(200, 565)], [], 505, id="five minutes into a seizure"),
        pytest.param(505, 800, [(200, 800)], [], None, id="and then every five minutes"),
    ],
)
def test_where_a_span_ends(start_s, seen_s, events, day_ends_s, cut_s):
    tail = Tail(span=Span(start_s, seen_s), events=tuple(Span(*event) for event in events))
    assert next_cut_s(tail, start_s, day_ends_s) == cut_s
