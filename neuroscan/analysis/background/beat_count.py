"""Whether the beats that were found in an ECG can be trusted as a count: none missed, and no other wave among them."""

from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d

from neuroscan.dsp.peaks import highest_peaks
from neuroscan.dsp.types import Floats

_SMOOTHING_S = 0.02
_BASELINE_S = 1.2
_QRS_REACH_S = 0.1
_EDGE_S = 0.5
_T_WAVE_WITHIN_S = 0.45
_P_WAVE_WITHIN_S = 0.25
_EARLIEST_ECTOPIC_S = 0.3
# As shares of the height of a beat.
_LEAST_T_WAVE = 0.15
_LEAST_CLEAR_WAVE = 0.2
_LEAST_MISSED_BEAT = 0.3
_TALLEST_T_WAVE = 1.05
# A wave that is wider at half its height is no QRS complex, however tall.
_WIDEST_QRS_S = 0.135
_LEAST_LIKENESS = 0.9
_MOST_SIZE_RATIO = 1.3
_MOST_DOUBTFUL_SHARE = 0.09


def _width(level: Floats, peak: int) -> int:
    """The samples for which the wave stays above half its height."""
    below = np.flatnonzero(level / level[peak] < 0.5)
    return int(below[below > peak].min(initial=len(level)) - below[below < peak].max(initial=-1) - 1)


def _missed(level: Floats, beats: np.ndarray, height: float, rate_hz: float) -> int:
    """The narrow waves that may be beats too: they are no P wave, and too late, too tall or too many for a T wave."""
    reach = round(_QRS_REACH_S * rate_hz)
    waves = highest_peaks(np.abs(level), _LEAST_T_WAVE * height, reach)
    waves = waves[[_width(level, wave) <= _WIDEST_QRS_S * rate_hz for wave in waves.tolist()]]
    count = 0
    for beat, following in pairwise(beats.tolist()):
        between = waves[(waves > beat + 1.5 * reach) & (waves < following - reach)]
        sizes = np.abs(level[between]) / height
        is_p_wave = between >= following - _P_WAVE_WITHIN_S * rate_hz
        is_late = between > beat + _T_WAVE_WITHIN_S * rate_hz
        is_large = ~is_p_wave & (sizes >= _LEAST_MISSED_BEAT)
        is_crowded = is_large.any() and (~is_p_wave & ~is_late & (sizes >= _LEAST_CLEAR_WAVE)).sum() > 1
        is_too_tall = (sizes > _TALLEST_T_WAVE) & (between >= beat + _EARLIEST_ECTOPIC_S * rate_hz)
        count += bool((is_large & is_late).any() or is_too_tall.any() or is_crowded)
    return count


def _are_alike(first: Floats, second: Floats) -> bool:
    smaller, larger = sorted([np.ptp(first), np.ptp(second)])
    likeness = np.correlate(first, second, "same").max() / (np.linalg.norm(first) * np.linalg.norm(second) + 1e-9)
    return bool(likeness >= _LEAST_LIKENESS and larger <= _MOST_SIZE_RATIO * smaller)


def _counted_twice(level: Floats, beats: np.ndarray, rate_hz: float) -> int:
    """The close pairs of unlike waves that may be one beat: a P wave or a pacing spike and its QRS, or that and its T.

    An early beat is told by a T wave of its own, and by a beat before it that is no blunter than itself.
    """
    reach = round(_QRS_REACH_S * rate_hz)
    steepness = maximum_filter1d(np.abs(np.gradient(level)), reach)
    count = 0
    for first, second, third in np.lib.stride_tricks.sliding_window_view(np.append(beats, len(level)), 3).tolist():
        one, other = level[first - reach : first + reach], level[second - reach : second + reach]
        if second - first > _T_WAVE_WITHIN_S * rate_hz or _are_alike(one, other):
            continue
        stop = min(second + round(_T_WAVE_WITHIN_S * rate_hz), third - round(_P_WAVE_WITHIN_S * rate_hz))
        own_t_wave = np.abs(level[second + round(1.5 * reach) : stop]).max(initial=0)
        count += bool(
            second - first < _EARLIEST_ECTOPIC_S * rate_hz
            or own_t_wave < _LEAST_T_WAVE * np.abs(other).max()
            or 2 * steepness[first] < steepness[second]
        )
    return count


def is_countable(ecg: Floats, rate_hz: float, beats_s: np.ndarray) -> bool:
    """False if the page has other waves that may be beats, or beats that may be other waves."""
    smooth = uniform_filter1d(ecg, max(round(_SMOOTHING_S * rate_hz), 1))
    level = smooth - median_filter(smooth, round(_BASELINE_S * rate_hz))
    inner_s = beats_s[(beats_s >= _EDGE_S) & (beats_s < len(ecg) / rate_hz - _EDGE_S)]
    beats = np.round(inner_s * rate_hz).astype(int)
    if len(beats) < 2:
        return False
    height = float(np.median(maximum_filter1d(np.abs(level), round(_QRS_REACH_S * rate_hz))[beats]))
    doubtful = _missed(level, beats, height, rate_hz) + _counted_twice(level, beats, rate_hz)
    return doubtful <= _MOST_DOUBTFUL_SHARE * len(beats)
