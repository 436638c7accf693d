import numpy as np
import pytest

from neuroscan.analysis.seizures.event_description import dominant_hz, onset_region, onset_side
from neuroscan.dsp.montages import LONGITUDINAL
from tests.signals import noise

TIME = np.arange(6 * 64) / 64


def scores(high):
    every = {f"{a}-{b}": 0.1 for a, b in LONGITUDINAL} | high
    return dict(sorted(every.items(), key=lambda item: -item[1]))


@pytest.mark.parametrize(
    ("high", "side", "region"),
    [
        ({"F8-T8": 0.9, "T8-P8": 0.9, "Fp2-F8": 0.8, "F7-T7": 0.8}, "right", "temporal"),
        ({"Fp1-F3": 0.9, "F3-C3": 0.7}, "left", "frontal"),
        ({"Fp1-F3": 0.9, "Fp2-F4": 0.9}, "both", "frontal"),
        ({f"{a}-{b}": 0.9 for a, b in LONGITUDINAL}, "both", None),
        ({"Fz-Cz": 0.9, "Cz-Pz": 0.9}, None, None),
    ],
)
def test_the_onset_is_where_most_of_the_evidence_lies(high, side, region):
    assert (onset_side(scores(high)), onset_region(scores(high), side)) == (side, region)


def test_spike_and_wave_has_the_frequency_of_its_repetition():
    wave = sum(50 / harmonic * np.cos(2 * np.pi * 3 * harmonic * TIME) for harmonic in range(1, 7))
    assert dominant_hz(wave + noise((2, len(TIME)), size=10)) == 3


def test_noise_has_no_frequency_and_a_known_line_is_not_the_rhythm():
    assert dominant_hz(noise((2, len(TIME)))) is None
    mixed = 50 * np.sin(2 * np.pi * 12 * TIME) + 60 * np.sin(2 * np.pi * 4 * TIME)
    assert dominant_hz(mixed[None], lines_hz=[12]) == 4
