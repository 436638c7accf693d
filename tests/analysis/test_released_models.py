"""Models that users trained with commit 9d97d35 still load, and answer as they did there."""

import shutil
from pathlib import Path

import pytest

import neuroscan
from neuroscan import paths
from neuroscan.analysis.patterns.analysis import ANALYSIS as PATTERNS
from neuroscan.analysis.patterns.search import find_patterns
from neuroscan.analysis.plan import Kind, Plan
from neuroscan.analysis.seizures.scan import scan
from neuroscan.analysis.signal.shared import Signal
from tests.signals import scalp


@pytest.fixture
def recording():
    assert not PATTERNS.is_wanted(Plan(kind=Kind.SCAN))
    shutil.copytree(Path(__file__).with_name("released_models"), paths.user_models() / "Studies")
    labels, data = scalp(60, ((20, 45, "T7"),))
    return neuroscan.from_array(data, rate_hz=256, labels=labels)


def test_a_pattern_model_with_the_hilbert_layer_comes_before_the_shipped_one(recording):
    found = find_patterns(Signal(recording))
    assert (PATTERNS.is_wanted(Plan(kind=Kind.SCAN)), found.model.path) == (True, "Studies/patterns.keras")
    released = [0.1632, 0.1806, 0.1606, 0.1348, 0.1726, 0.1883]
    assert list(found.windows[1].probabilities.values()) == pytest.approx(released, abs=2e-4)


def test_a_window_detector_still_gets_z_scored_windows(recording):
    probability = scan(Signal(recording), model="Studies/windows.keras").probability
    assert probability[[5, 30]] == pytest.approx([0.54337, 0.54526], abs=1e-4)
