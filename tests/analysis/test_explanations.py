import numpy as np
import pytest

from neuroscan.analysis.segments.cutting import Segment
from neuroscan.analysis.segments.explain import explain
from neuroscan.catalog.grid import Architecture, ModelChoice
from neuroscan.catalog.selection import segment_model
from neuroscan.dsp.filters import butterworth
from neuroscan.dsp.spans import Span
from neuroscan.labels import Label
from tests.signals import BONN_HZ, bonn_like, noise

CHOICES = [ModelChoice(), *(ModelChoice(architecture=architecture) for architecture in Architecture)]


def explained(signal, choice=CHOICES[0]):
    return explain(segment_model(choice), Segment(Span(0, 23.6), signal.astype(np.float32)))


@pytest.mark.parametrize("choice", CHOICES)
@pytest.mark.parametrize(("burst", "quiet"), [(slice(0, 2800), slice(95, 118)), (slice(1300, 4097), slice(0, 25))])
def test_grad_cam_lies_on_a_planted_burst(choice, burst, quiet):
    signal = bonn_like("epileptic")
    signal[burst] = 2.5 * bonn_like("seizure")[burst]
    explanation = explained(signal, choice)
    relevance = np.array(explanation.relevance)
    assert explanation.label is Label.SEIZURE
    assert relevance[45:75].mean() > 2 * relevance[quiet].mean()


def test_removing_the_band_of_a_planted_rhythm_matters_most():
    rhythm = butterworth(noise(4097).astype(np.float32), BONN_HZ, low_hz=15, high_hz=24, order=8)
    explanation = explained(bonn_like("epileptic") + 150 * rhythm / rhythm.std())
    assert min(explanation.without_band, key=explanation.without_band.get) == "Beta"
    assert explanation.without_band["Beta"] < 0.5 < explanation.probability


def test_a_clear_answer_survives_noise_and_one_on_the_edge_does_not():
    calm, seizure = bonn_like("epileptic"), bonn_like("seizure")
    assert explained(seizure).noise_agreement == 1
    low, high = 0.0, 1.0
    for _ in range(14):
        middle = (low + high) / 2
        low, high = (middle, high) if explained(calm + middle * seizure).label is Label.EPILEPTIC else (low, middle)
    assert min(explained(calm + share * seizure).noise_agreement for share in (low, high)) < 0.8
