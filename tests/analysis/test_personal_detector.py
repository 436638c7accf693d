"""What the detector gains from knowing the person's usual state, and from telling machines from brains."""

import numpy as np
import pytest
from scipy.signal import square

import neuroscan
from neuroscan.analysis.seizures.detectors import personal as personal_detection
from neuroscan.analysis.seizures.detectors.usual_state import usual_state
from neuroscan.analysis.seizures.scan import scan
from neuroscan.analysis.signal.shared import Signal
from neuroscan.catalog.selection import PREVIOUS_SCAN_MODEL
from neuroscan.dsp.montages import LONGITUDINAL
from neuroscan.dsp.spans import Span
from tests.signals import noise, scalp

LABELS, DATA = scalp(240, ((100, 150, "T8"),))
TIME = np.arange(DATA.shape[1]) / 256


def scanned(data=DATA, labels=LABELS, **options):
    return scan(Signal(neuroscan.from_array(data, rate_hz=256, labels=labels)), **options)


def edges(summary):
    return [edge for event in summary.events for edge in (event.span.start_s, event.span.stop_s)]


def interference():
    wave = sum(np.sin(2 * np.pi * 5 * harmonic * TIME) / harmonic for harmonic in (1, 2, 3))
    return noise((len(DATA), 1), size=50) * wave


def test_the_usual_state_ignores_uncounted_seconds_and_needs_enough_of_the_others():
    features = np.tile(np.r_[np.full(70, 9.0), np.ones(30)][None, :, None], (2, 1, 3))
    counted = np.array([np.arange(100) >= 70, np.arange(100) >= 90])
    np.testing.assert_array_equal(usual_state(features, counted), [[[1, 1, 1]], [[np.nan] * 3]])


def test_an_event_is_described_as_a_reader_would():
    summary = scanned().summary
    (event,) = summary.events
    assert edges(summary) == pytest.approx([100, 150], abs=3)
    assert (event.side, event.region, event.rank) == ("right", "temporal", 1)
    assert event.frequency_hz > event.end_frequency_hz + 1


def test_steady_interference_is_named_and_is_no_seizure():
    summary = scanned(scalp(240, ())[1] + interference()).summary
    (found,) = summary.interference
    assert (summary.events, found.span, found.frequencies_hz[0]) == ((), Span(0, 240), 5)
    assert any("Steady interference at 5" in warning for warning in summary.warnings)


def test_interference_that_changes_speed_is_no_seizure():
    wave = np.sin(2 * np.pi * np.cumsum(np.interp(TIME, [110, 120, 125], [5, 5.4, 4.3])) / 256)
    assert scanned(scalp(240, ())[1] + noise((len(DATA), 1), size=50) * wave).summary.events == ()


def test_a_seizure_under_interference_is_still_found():
    assert edges(scanned(DATA + interference()).summary) == pytest.approx([100, 150], abs=6)


@pytest.mark.parametrize("wave", [square(2 * np.pi * 2 * TIME), np.sin(2 * np.pi * 3.3 * TIME)], ids=["square", "sine"])
def test_a_calibration_wave_is_named_and_is_no_seizure(wave):
    labels = [f"{a}-{b}" for a, b in LONGITUDINAL]
    summary = scanned(50 * wave[: 256 * 30] + noise((18, 256 * 30), size=0.7), labels).summary
    assert summary.events == ()
    assert [
        found.span for found in summary.interference if found.description == "a test signal, identical in all traces"
    ] == [Span(0, 30)]


@pytest.mark.parametrize("seizure_s", [(0, 700), (60, 700)], ids=["all of it", "nearly all"])
def test_status_epilepticus_does_not_become_the_usual_state(seizure_s):
    start, stop = seizure_s
    ictal = np.pad(DATA[:, 256 * 105 : 256 * 145], ((0, 0), (0, 256 * (stop - start - 40))), "symmetric")
    summary = scanned(np.hstack([DATA[:, : 256 * start], ictal])).summary
    assert summary.burden.possible_status_epilepticus
    assert summary.burden.seizure_s > 0.95 * (stop - start)


def test_a_seizure_across_two_blocks_is_one_event(monkeypatch):
    whole = scanned().summary
    monkeypatch.setattr(personal_detection, "_BLOCK_S", 120)
    assert edges(scanned().summary) == pytest.approx(edges(whole), abs=1)


def test_a_detector_of_the_earlier_kind_answers_as_it_did_in_version_1():
    labels, data = scalp()
    found = scanned(data, labels, model=PREVIOUS_SCAN_MODEL)
    assert edges(found.summary) == [40, 82]
    np.testing.assert_allclose(found.probability[30:50:4], [0.23065, 0.40338, 0.59663, 0.96426, 0.99571], atol=1e-4)


def test_real_interference_is_no_seizure(real_data):
    summary = neuroscan.scan(
        neuroscan.read(real_data / "scalp/mumtaz/sub-mumH13/sub-mumH13_run-closed_eeg.edf")
    ).summary
    assert (summary.events, len(summary.interference)) == ((), 1)
