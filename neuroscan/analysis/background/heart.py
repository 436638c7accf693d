"""The heart rate, from an ECG channel."""

from collections.abc import Sequence

import numpy as np

from neuroscan.analysis.background.beat_count import is_countable
from neuroscan.analysis.background.result import HeartRate, NotMeasurableError
from neuroscan.analysis.background.sampling import PAGE_S, away_from
from neuroscan.analysis.signal.heartbeat import beats_in_ecg, ecg_channels
from neuroscan.analysis.signal.stretches import Seconds
from neuroscan.dsp.spans import Span
from neuroscan.io.recording import Recording

_MOST_PAGES = 120
# Where many pages are in doubt, the others may only just have passed.
_COUNTABLE_TIMES_DOUBTFUL = 2
# Breathing changes the intervals gradually. Ectopic beats and fibrillation change them from one beat to the next.
_SUDDEN_CHANGE = 1.18
_IRREGULAR_SHARE_OF_BEATS = 0.25
_IRREGULAR_SHARE_OF_PAGES = 0.25


def _beats_a_minute(intervals_s: np.ndarray) -> float:
    """From an even number of intervals, so that short and long ones in turn weigh alike."""
    return float(60 / intervals_s[: len(intervals_s) // 2 * 2].mean())


def _is_irregular(intervals_s: np.ndarray) -> bool:
    return bool(np.mean(np.abs(np.diff(np.log(intervals_s))) > np.log(_SUDDEN_CHANGE)) >= _IRREGULAR_SHARE_OF_BEATS)


def _heart_rate(intervals_s: dict[int, np.ndarray]) -> HeartRate:
    """From the intervals on each page, by its start."""
    rates = {start: _beats_a_minute(own) for start, own in intervals_s.items()}
    usual = float(np.median(list(rates.values())))
    irregular = [start for start, own in intervals_s.items() if _is_irregular(own)]
    is_irregular = len(irregular) >= _IRREGULAR_SHARE_OF_PAGES * len(rates)
    at_s = min(irregular if is_irregular else list(rates), key=lambda start: abs(rates[start] - usual))
    return HeartRate(round(usual), float(at_s), is_irregular)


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
    reason = "the ECG channel shows no clear heartbeat"
    for index in channels:
        rate_hz, intervals_s, doubtful = recording.channels[index].rate_hz, {}, 0
        for start in starts:
            ecg = recording.read(index, start, start + PAGE_S)
            beats_s = beats_in_ecg(ecg, rate_hz)
            if beats_s is not None and is_countable(ecg, rate_hz, beats_s):
                intervals_s[start] = np.diff(beats_s)
            elif beats_s is not None:
                doubtful += 1
        if 3 * len(intervals_s) >= len(starts) and len(intervals_s) >= _COUNTABLE_TIMES_DOUBTFUL * doubtful:
            return _heart_rate(intervals_s)
        if 3 * doubtful >= len(starts):
            reason = "the ECG has waves that may or may not be beats, such as wide ectopic beats or tall T waves"
    raise NotMeasurableError(reason)
