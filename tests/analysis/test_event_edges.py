import numpy as np
import pytest

import neuroscan
from neuroscan.analysis.seizures.event_edges import refined_edges
from neuroscan.analysis.signal.traces import plan_traces
from tests.signals import noise

TIME = np.arange(120 * 256) / 256
RECORDING = neuroscan.from_array(
    noise((2, len(TIME))) + 80 * np.sin(2 * np.pi * 5 * TIME) * ((TIME >= 40) & (TIME < 80)), rate_hz=256
)


@pytest.mark.parametrize("detected", [(33, 88), (46, 75), (40, 80)], ids=["too wide", "too narrow", "right"])
def test_edges_move_to_where_the_eeg_changes(detected):
    edges = refined_edges(RECORDING, plan_traces(RECORDING).derivations, detected, (0, 120))
    assert edges == pytest.approx((40, 80), abs=2)


def test_an_event_that_fills_its_room_keeps_its_edges():
    assert refined_edges(RECORDING, plan_traces(RECORDING).derivations, (45, 75), (45, 75)) == (45, 75)
