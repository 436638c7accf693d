"""Finds the heartbeats in an ECG channel, and tells them from the EEG that they leak into."""

from enum import Enum, auto

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d

from neuroscan.dsp.cardiac_artefact import (
    flat_between_complexes,
    flat_but_for_one_source,
    has_quiet_second,
    shows_beats,
    without_heartbeat,
)
from neuroscan.dsp.electrodes import ChannelKind
from neuroscan.dsp.filters import butterworth
from neuroscan.dsp.peaks import highest_peaks
from neuroscan.dsp.scan_features import RATE_HZ
from neuroscan.dsp.types import Floats, Mask
from neuroscan.io.recording import Recording

_LEAST_SAMPLING_RATE_HZ = 60
_QRS_BAND_HZ = (8, 25)
_QRS_DURATION_S = 0.1
_SLOWEST_BPM = 25
_FASTEST_BPM = 240
# Heartbeats look alike and stand above what lies between them. The peaks of noise, and mains hum, do not.
_LEAST_BEAT_CORRELATION = 0.85
_LEAST_QRS_ENERGY_RATIO = 4.0
# An ectopic beat is wide, and so has far less of this band than the others.
_LEAST_SHARE_OF_LARGEST = 0.04
# A peak this soon after a beat, and less steep than this share of it, is its T wave unless it has one of its own.
_T_WAVE_WITHIN_S = 0.5
_STEEPEST_T_WAVE = 0.7
_NARROWEST_T_WAVE = 0.92
_OWN_T_WAVE_S = (0.15, 0.4)
_LEAST_OWN_T_WAVE = 0.17
_EARLIEST_ECTOPIC_S = 0.3
_P_WAVE_WITHIN_S = 0.26
_BASELINE_S = 1.2
_LOCKED_WITHIN_S = 0.06
_FEWEST_TO_TELL = 3
_FEWEST_FLAT_SECONDS = 3
_MOST_TO_TELL = 12


class Leak(Enum):
    """What was taken out of some traces."""

    NONE = auto()
    LOCKED_TO_ECG = auto()
    LIKE_A_HEARTBEAT = auto()


def ecg_channels(recording: Recording) -> list[int]:
    return [i for i, channel in enumerate(recording.channels) if channel.kind is ChannelKind.ECG and not channel.is_bad]


def _most_look_alike(sharp: Floats, peaks: np.ndarray, reach: int) -> bool:
    """Two shapes are allowed for, as every other beat may be ectopic."""
    around = np.arange(-reach, reach + 1)
    for sign in (1, -1):
        # The R wave may point either way, and the beats are lined up on it.
        tips = peaks + around[np.argmax(sign * sharp[peaks[:, None] + around], axis=1)]
        alike = np.corrcoef(sharp[tips[:, None] + around]) >= _LEAST_BEAT_CORRELATION
        commonest = alike[alike.sum(axis=1).argmax()]
        others = alike[:, ~commonest].sum(axis=1).max(initial=0)
        if commonest.sum() >= 3 and commonest.sum() + (others if others >= 3 else 0) >= 0.75 * len(peaks):
            return True
    return False


def _has_own_t_wave(level: Floats, peak: int, rate_hz: float) -> bool:
    """An ectopic beat is wide as a T wave is, but a slow wave of the other sign follows it."""
    reach = round(_QRS_DURATION_S * rate_hz)
    around = level[max(peak - reach, 0) : peak + reach]
    tip = around[np.abs(around).argmax()]
    after = level[peak + round(_OWN_T_WAVE_S[0] * rate_hz) : peak + round(_OWN_T_WAVE_S[1] * rate_hz)]
    return bool((-after / tip).max(initial=0) >= _LEAST_OWN_T_WAVE) if tip else False


def beats_in_ecg(ecg: Floats, rate_hz: float) -> np.ndarray | None:
    """Their times in seconds, None unless it shows clear QRS complexes."""
    if rate_hz < _LEAST_SAMPLING_RATE_HZ or np.isnan(ecg).any() or np.ptp(ecg) == 0:
        return None
    sharp = butterworth(ecg - ecg.mean(), rate_hz, low_hz=_QRS_BAND_HZ[0], high_hz=_QRS_BAND_HZ[1], order=2)
    reach = round(_QRS_DURATION_S * rate_hz)
    energy = uniform_filter1d(sharp**2, reach)
    height, floor = np.quantile(energy, [0.98, 0.3])
    if height < _LEAST_QRS_ENERGY_RATIO * floor:
        return None
    least = min(max(_LEAST_SHARE_OF_LARGEST * height, 3 * _LEAST_QRS_ENERGY_RATIO * floor), 0.3 * height)
    smooth = butterworth(ecg - np.median(ecg), rate_hz, low_hz=2, high_hz=_QRS_BAND_HZ[1], order=2)
    steepness = maximum_filter1d(np.abs(np.gradient(smooth)), reach)
    level = uniform_filter1d(ecg, reach // 2) - median_filter(ecg, round(_BASELINE_S * rate_hz))
    narrowness = steepness / (maximum_filter1d(np.abs(smooth), reach) + 1e-9)
    beats: list[int] = []
    for peak in highest_peaks(energy, least, 60 / _FASTEST_BPM * rate_hz * 0.8).tolist():
        last = beats[-1] if beats else 0
        usual = steepness[last] if beats else steepness.max()
        is_t_wave = peak - last <= _T_WAVE_WITHIN_S * rate_hz and steepness[peak] < _STEEPEST_T_WAVE * usual
        # A T wave is blunter than the beat before it. What is as narrow is a small beat.
        is_t_wave &= not beats or narrowness[peak] < _NARROWEST_T_WAVE * narrowness[last]
        if beats and peak - last <= _P_WAVE_WITHIN_S * rate_hz and steepness[last] < _STEEPEST_T_WAVE * steepness[peak]:
            beats.pop()
        if not is_t_wave or (peak - last >= _EARLIEST_ECTOPIC_S * rate_hz and _has_own_t_wave(level, peak, rate_hz)):
            beats.append(peak)
    peaks = np.array([peak for peak in beats if 2 * reach <= peak < len(sharp) - 2 * reach])
    if len(peaks) < 4 or 60 * rate_hz / np.diff(peaks).mean() < _SLOWEST_BPM:
        return None
    return np.array(beats) / rate_hz if _most_look_alike(sharp, peaks, reach) else None


def keeps_time_with_ecg(recording: Recording, times_s: np.ndarray) -> bool | None:
    """Whether nearly all of these times fall on a QRS complex. None if they are few, or without a readable ECG."""
    if len(times_s) < _FEWEST_TO_TELL:
        return None
    tried_s = times_s[:: len(times_s) // _MOST_TO_TELL + 1].tolist()
    for index in ecg_channels(recording):
        locked = []
        for time_s in tried_s:
            start_s = max(min(time_s - 4, recording.span_s - 8), 0)
            beats_s = beats_in_ecg(recording.read(index, start_s, start_s + 8), recording.channels[index].rate_hz)
            if beats_s is not None:
                locked.append(np.abs(start_s + beats_s - time_s).min() <= _LOCKED_WITHIN_S)
        if len(locked) >= _FEWEST_TO_TELL:
            return bool(np.mean(locked) >= 0.8)
    return None


def _beats_beside(recording: Recording, traces: Floats, start_s: int) -> np.ndarray | None:
    """Those of the first readable ECG, in seconds from the traces' start."""
    stop_s = start_s + traces.shape[1] / RATE_HZ
    in_each = (
        beats_in_ecg(recording.read(i, start_s, stop_s), recording.channels[i].rate_hz) for i in ecg_channels(recording)
    )
    return next((beats_s for beats_s in in_each if beats_s is not None), None)


def flat_but_for_beats(recording: Recording, traces: Floats, start_s: int) -> Mask:
    """The seconds of the shared signal's traces that hold nothing but what may be the heartbeat."""
    is_flat, is_one_source = flat_between_complexes(traces, RATE_HZ), flat_but_for_one_source(traces, RATE_HZ)
    if (is_one_source & ~is_flat).any() and shows_beats(traces, RATE_HZ, _beats_beside(recording, traces, start_s)):
        return is_flat | is_one_source
    return is_flat


def cleared_of_heartbeat(recording: Recording, traces: Floats, start_s: int) -> tuple[Floats, Leak]:
    """For traces of the shared signal. Where there is a readable ECG, only what keeps time with it is taken out."""
    is_quiet = has_quiet_second(traces, RATE_HZ)
    # A large heartbeat leaves no second quiet.
    if not is_quiet and flat_between_complexes(traces, RATE_HZ).sum() < _FEWEST_FLAT_SECONDS:
        return traces, Leak.NONE
    beats_s = _beats_beside(recording, traces, start_s)
    cleaned = without_heartbeat(traces, RATE_HZ, beats_s)
    if cleaned is None or not (is_quiet or has_quiet_second(cleaned, RATE_HZ)):
        return traces, Leak.NONE
    return cleaned, Leak.LIKE_A_HEARTBEAT if beats_s is None else Leak.LOCKED_TO_ECG
