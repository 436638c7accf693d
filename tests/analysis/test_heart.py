"""The heart rate is right or not given, and the heartbeat never hides suppression without a word."""

import numpy as np
import pytest

import neuroscan
from neuroscan.analysis.background.heart import measure_heart_rate
from neuroscan.analysis.background.measure import measure_background
from neuroscan.analysis.background.result import NotMeasurableError
from neuroscan.analysis.signal.shared import Signal
from neuroscan.dsp.filters import butterworth
from neuroscan.dsp.potentials import TEN_TWENTY
from tests.signals import noise

RATE_HZ, SECONDS = 256, 30
TIME_S = np.arange(SECONDS * RATE_HZ) / RATE_HZ


def waves(every_s, *parts):
    """Each part is a delay, a height and a width, and comes once a cycle."""
    return sum(
        height * np.exp(-0.5 * (((TIME_S - delay_s + every_s / 2) % every_s - every_s / 2) / width_s) ** 2)
        for delay_s, height, width_s in parts
    )


def beat(at_s):
    return (at_s, 1000, 0.011), (at_s + 0.028, -200, 0.011), (at_s + 0.27, 250, 0.05)


def ectopic(at_s, width_s=0.05, height=-1200):
    return (at_s, height, width_s), (at_s + 0.28, -height / 3, 0.05)


def bpm_of(ecg):
    recording = neuroscan.from_array(ecg + noise(len(ecg), size=10), rate_hz=RATE_HZ, labels=["ECG"])
    return measure_heart_rate(recording, [(0, SECONDS)], []).bpm


AMBIGUOUS = {
    "very wide ectopic beats in turn": waves(1.5, *beat(0.4), *ectopic(0.9)),
    "small wide ones on the T wave": waves(1.5, *beat(0.4), *ectopic(0.78, height=-500)),
    "every third beat": waves(2.25, *beat(0.4), *beat(1.15), *ectopic(1.65, 0.055)),
    "peaked T waves": waves(1, (0.4, 500, 0.011), (0.67, 1000, 0.03)),
    "late peaked T waves": waves(1.7, (0.4, 500, 0.011), (0.76, 700, 0.017)),
    "a tall P wave long before the beat": waves(1, (0.08, 200, 0.022), (0.4, 500, 0.011), (0.67, 200, 0.05)),
    "two pacing spikes": waves(1, (0.2, 600, 0.003), (0.4, 600, 0.003), (0.48, -900, 0.035), (0.78, 350, 0.06)),
}
CLEAR = {
    "slow": (waves(2, *beat(0.4)), 30),
    "fast": (waves(0.32, (0.1, 800, 0.011), (0.25, 200, 0.03)), 188),
    "tall broad T waves": (waves(0.86, (0.2, 600, 0.011), (0.35, -200, 0.07), (0.66, 550, 0.08)), 70),
    "T waves taller than the beat": (waves(1, (0.4, 500, 0.011), (0.428, -100, 0.011), (0.67, 700, 0.025)), 60),
    "paced": (waves(0.86, (0.4, 3000, 0.003), (0.48, -900, 0.035), (0.78, 350, 0.06)), 70),
    "heart block": (waves(1.7, *beat(0.4)) + waves(0.7, (0.1, 150, 0.025)), 35),
    "every third beat ectopic": (waves(2.25, *beat(0.4), *beat(1.15), *ectopic(1.65, 0.03)), 80),
}


@pytest.mark.parametrize("sign", [1, -1], ids=["upright", "inverted"])
@pytest.mark.parametrize("name", AMBIGUOUS)
def test_waves_that_may_or_may_not_be_beats_give_no_rate(name, sign):
    with pytest.raises(NotMeasurableError, match="may or may not be beats"):
        bpm_of(sign * AMBIGUOUS[name])


@pytest.mark.parametrize("sign", [1, -1], ids=["upright", "inverted"])
@pytest.mark.parametrize("name", CLEAR)
def test_an_unusual_but_clear_ecg_gives_its_rate(name, sign):
    ecg, bpm = CLEAR[name]
    assert bpm_of(sign * ecg) == pytest.approx(bpm, abs=3)


def under_burst_suppression(ecg, microvolts, *, has_channel):
    """Suppressed for three quarters of the time."""
    eeg = butterworth(noise((19, len(TIME_S)), size=1), RATE_HZ, low_hz=1, high_hz=20, order=3)
    eeg *= np.where(TIME_S % 10 < 2.5, 35, 0.7) / eeg.std()
    eeg += microvolts * np.random.default_rng(1).uniform(-1, 1, (19, 1)) * ecg / np.abs(ecg).max()
    rows = 19 + has_channel
    signals, labels = np.vstack([eeg, ecg + noise(len(ecg), size=10)])[:rows], [*TEN_TWENTY, "ECG"][:rows]
    return measure_background(Signal(neuroscan.from_array(signals, rate_hz=RATE_HZ, labels=labels)))


@pytest.mark.parametrize("has_channel", [True, False])
def test_a_heartbeat_that_leaves_no_second_quiet_is_still_taken_out(has_channel):
    found = under_burst_suppression(waves(0.8, *beat(0.4)), 50, has_channel=has_channel)
    assert found.continuity.grade == "burst suppression"
    assert not any("more suppression" in warning for warning in found.warnings)


@pytest.mark.parametrize("has_channel", [True, False])
@pytest.mark.parametrize(
    "ecg", [waves(2.2, *beat(0.4)), waves(1.5, *beat(0.4), *ectopic(0.9))], ids=["slow", "ectopic"]
)
def test_a_heartbeat_that_cannot_be_taken_out_draws_a_caution(ecg, has_channel):
    found = under_burst_suppression(ecg, 30, has_channel=has_channel)
    assert found.suppressed_share > 0.65 or any("ECG artefact" in warning for warning in found.warnings)


@pytest.mark.parametrize("has_channel", [True, False])
@pytest.mark.parametrize(
    "ecg",
    [waves(0.4, (0.1, 500, 0.011), (0.27, 600, 0.05)), waves(0.375, (0.1, 900, 0.035), (0.28, -350, 0.05))],
    ids=["tall T waves", "wide"],
)
def test_a_fast_heart_that_leaves_nothing_flat_draws_the_caution(ecg, has_channel):
    found = under_burst_suppression(ecg, 100, has_channel=has_channel)
    assert found.suppressed_share > 0.65 or any("ECG artefact" in warning for warning in found.warnings)


def test_a_large_heartbeat_over_continuous_eeg_draws_no_caution():
    eeg = butterworth(noise((19, len(TIME_S)), size=1), RATE_HZ, low_hz=1, high_hz=20, order=3)
    ecg = np.linspace(-0.2, 0.2, 19)[:, None] * waves(0.4, (0.1, 500, 0.011), (0.27, 600, 0.05))
    recording = neuroscan.from_array(5 * eeg / eeg.std() + ecg, rate_hz=RATE_HZ, labels=TEN_TWENTY)
    assert not any("ECG artefact" in warning for warning in measure_background(Signal(recording)).warnings)
