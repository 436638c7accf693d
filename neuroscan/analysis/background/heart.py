"""The heart rate, from an ECG channel."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d

from neuroscan.analysis.background.result import HeartRate, NotMeasurableError
from neuroscan.analysis.background.sampling import PAGE_S, away_from
from neuroscan.analysis.signal.stretches import Seconds
from neuroscan.dsp.electrodes import ChannelKind
from neuroscan.dsp.filters import butterworth
from neuroscan.dsp.peaks import highest_peaks
from neuroscan.dsp.spans import Span
from neuroscan.io.recording import Recording

_QRS_BAND_HZ = (8, 25)
_QRS_DURATION_S = 0.1
_LEAST_SAMPLING_RATE_HZ = 60
_SLOWEST_BPM = 25
_FASTEST_BPM = 240
# Heartbeats look alike and stand above what lies between them. The peaks of noise, and mains hum, do not.
_LEAST_BEAT_CORRELATION = 0.85
_LEAST_QRS_ENERGY_RATIO = 4.0
_MOST_PAGES = 120


def ecg_channels(recording: Recording) -> list[int]:
    return [index for index, channel in enumerate(recording.channels) if channel.kind is ChannelKind.ECG]


def _beats_a_minute(signal: np.ndarray, rate_hz: float) -> float | None:
    """None unless the page shows clear QRS complexes."""
    if np.isnan(signal).any() or np.ptp(signal) == 0:
        return None
    sharp = butterworth(signal - signal.mean(), rate_hz, low_hz=_QRS_BAND_HZ[0], high_hz=_QRS_BAND_HZ[1], order=2)
    reach = round(_QRS_DURATION_S * rate_hz)
    energy = uniform_filter1d(sharp**2, reach)
    height = np.quantile(energy, 0.98)
    peaks = highest_peaks(energy, least_height=0.3 * height, least_distance=60 / _FASTEST_BPM * rate_hz)
    peaks = peaks[(peaks >= 2 * reach) & (peaks < len(sharp) - 2 * reach)]
    if len(peaks) < 4 or height < _LEAST_QRS_ENERGY_RATIO * np.quantile(energy, 0.3):
        return None
    around = np.arange(-reach, reach + 1)
    for sign in (1, -1):
        # The R wave may point either way, and the beats are lined up on it.
        tips = peaks + around[np.argmax(sign * sharp[peaks[:, None] + around], axis=1)]
        beats = sharp[tips[:, None] + around]
        likeness = np.corrcoef(np.median(beats, axis=0), beats)[0, 1:]
        bpm = 60 * rate_hz / float(np.median(np.diff(tips)))
        if np.quantile(likeness, 0.25) >= _LEAST_BEAT_CORRELATION and bpm >= _SLOWEST_BPM:
            return bpm
    return None


def measure_heart_rate(recording: Recording, blocks: Sequence[Seconds], seizures: Sequence[Span]) -> HeartRate:
    """The median over pages spread through the blocks, in the first ECG channel where a third of them are readable."""
    channels = ecg_channels(recording)
    if not channels:
        raise NotMeasurableError("there is no ECG channel")
    starts = [start for first, last in blocks for start in range(first, last - PAGE_S + 1, PAGE_S)]
    starts = [
        start for start in starts[:: len(starts) // _MOST_PAGES + 1] if away_from(seizures, start, start + PAGE_S).all()
    ]
    if not starts:
        raise NotMeasurableError(f"it needs {PAGE_S} s without a gap or a seizure")
    for index in channels:
        rate_hz = recording.channels[index].rate_hz
        if rate_hz < _LEAST_SAMPLING_RATE_HZ:
            continue
        found = {start: _beats_a_minute(recording.read(index, start, start + PAGE_S), rate_hz) for start in starts}
        rates = {start: bpm for start, bpm in found.items() if bpm is not None}
        if 3 * len(rates) >= len(starts):
            usual = float(np.median(list(rates.values())))
            return HeartRate(round(usual), float(min(rates, key=lambda start: abs(rates[start] - usual))))
    raise NotMeasurableError("the ECG channel shows no clear heartbeat")
