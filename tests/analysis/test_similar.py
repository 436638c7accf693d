import numpy as np
import pytest

import neuroscan
from neuroscan.analysis.display.page_montages import Montage, derivations_of
from neuroscan.analysis.display.similar import WaveSearch, find_similar
from neuroscan.dsp.spans import Span
from neuroscan.errors import InvalidValueError, UnusableSignalError
from tests.signals import noise, scalp

LEFT = {"F7": 1, "T3": 0.5, "Fp1": 0.3}
RIGHT = {"F8": 1, "T4": 0.5, "Fp2": 0.3}
PLANTED_S = [31.2, 64.7, 119.95, 133.3, 171.1]  # one lies where two pieces of the search meet
MARK = Span(9.9, 10.3)


def recording_with(*waves, rate_hz=256):
    """Each wave is a field, a size and its times."""
    labels, data = scalp(180, (), rate_hz)
    time_s, data = np.arange(data.shape[1]) / rate_hz, data.copy()
    for field, size_uv, times_s in waves:
        spikes = sum(size_uv * np.exp(-(((time_s - at_s) / 0.02) ** 2)) for at_s in times_s)
        for electrode, share in field.items():
            data[labels.index(f"EEG {electrode}-REF")] += share * spikes
    return data, labels


def close_times(data, labels, span=MARK, rate_hz=256):
    recording = neuroscan.from_array(data, rate_hz=rate_hz, labels=labels)
    marked = [trace for trace in derivations_of(recording, Montage.LONGITUDINAL) if trace.name == "F7-T7"]
    return sorted(m.span.start_s + 10 - span.start_s for m in find_similar(recording, span, marked) if m.is_close)


@pytest.mark.parametrize(("span", "rate_hz"), [(MARK, 256), (Span(10, 10), 256), (Span(9.2, 11), 256), (MARK, 173.61)])
def test_the_same_spike_is_found_and_its_mirror_image_and_its_inverse_are_not(span, rate_hz):
    waves = (LEFT, -100, [10, *PLANTED_S]), (RIGHT, -100, [20, 50, 80]), (LEFT, 100, [40, 90])
    found_s = close_times(*recording_with(*waves, rate_hz=rate_hz), span, rate_hz)
    assert found_s == pytest.approx(PLANTED_S, abs=0.02)


def test_a_spike_that_happens_once_has_no_close_match():
    assert close_times(*recording_with((LEFT, -100, [10]))) == []


def test_a_pause_a_dead_electrode_and_a_burst_of_noise_hide_nothing_and_match_nothing():
    data, labels = recording_with((LEFT, -100, [10, *PLANTED_S]))
    data[:, 256 * 70 : 256 * 100] = np.nan
    data[labels.index("EEG P4-REF")] = 0
    data[:, 256 * 140 : 256 * 150] += noise((len(data), 2560), size=300)
    assert close_times(data, labels) == pytest.approx(PLANTED_S, abs=0.02)


def test_known_waves_are_left_out():
    data, labels = recording_with((LEFT, -100, [10, *PLANTED_S]))
    search = WaveSearch(neuroscan.from_array(data, rate_hz=256, labels=labels), Span(10, 10), known_s=PLANTED_S[1:])
    assert list(search.steps()) == [0.5, 1]
    assert [match.span.start_s for match in search.matches() if match.is_close] == pytest.approx([31.2], abs=0.02)


def test_a_long_mark_and_one_on_nothing_are_refused():
    flat = neuroscan.from_array(np.zeros((2, 256 * 30)), rate_hz=256)
    with pytest.raises(InvalidValueError, match="up to 2 s"):
        find_similar(flat, Span(5, 8))
    with pytest.raises(UnusableSignalError, match="no signal under that mark"):
        find_similar(flat, Span(5, 5.3))
