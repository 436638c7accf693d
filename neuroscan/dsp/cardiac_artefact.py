"""Takes the heartbeat out of EEG traces, at the beats of an ECG or where the traces themselves show it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from neuroscan.dsp.types import Floats, Mask

# A QRS complex lasts only a few samples, so beats are lined up at this many times the rate.
_OVERSAMPLING = 4
_LARGEST_SHIFT = 2.5
_QRS_REACH_S = 0.03
_QRS_HALF_S = 0.08
_BEFORE_S = 0.2
_AFTER_S = 0.45
_INTERVALS_S = (0.3, 2.0)
_LEAST_TIMES_SURROUNDINGS = 2.5
_LEAST_LIKENESS = 0.75
_FEWEST_BEATS = 6
# A paced beat or a bundle branch block may be this wide at half its height.
# Most periodic discharges are wider, or larger.
_WIDEST_S = 0.08
_LARGEST_UV = 120
# Ectopic beats have a shape of their own.
_SHAPES = 2
# The mean size of a second that the heartbeat might lift out of suppression or low voltage.
_QUIET_BELOW_UV = 4.0
# In µV a second.
_FLAT_SLOPE = 150.0
# The steepest slope of a second of ordinary EEG is about five times what two fifths of its slopes stay under.
_COMPLEX_TIMES_STEEPER = 10
_LEAST_FLAT_SHARE = 0.4
# Seen from the head, the heart is a dipole that turns in a plane, so it makes two patterns over the traces.
_FIELDS_OF_A_HEART = 2
_FEWEST_TRACES_FOR_FIELDS = 8
_SUPPRESSED_RMS_UV = 2.0
_MOST_POWER_BESIDE_THE_FIELDS = 0.05


def _sharp_peaks(traces: np.ndarray, rate_hz: int) -> np.ndarray:
    """The samples at which the traces together are far sharper than in the moments around. Empty if they are few."""
    reach = round(_QRS_REACH_S * rate_hz)
    sharp = 2 * traces[:, reach:-reach] - traces[:, : -2 * reach] - traces[:, 2 * reach :]
    energy = uniform_filter1d(np.pad(np.einsum("ct,ct->t", sharp, sharp), reach), 2 * reach + 1)
    peaks = np.flatnonzero(energy == maximum_filter1d(energy, round(1.5 * _INTERVALS_S[0] * rate_hz)))
    half = round(_INTERVALS_S[0] * rate_hz)
    surroundings = np.median(sliding_window_view(np.pad(energy, half, "reflect"), 2 * half)[peaks], axis=1)
    peaks = peaks[energy[peaks] > _LEAST_TIMES_SURROUNDINGS * surroundings]
    return peaks if _may_be_beats(peaks, rate_hz) else peaks[:0]


def _may_be_beats(peaks: np.ndarray, rate_hz: int) -> bool:
    return len(peaks) >= _FEWEST_BEATS and bool(np.median(np.diff(peaks)) <= _INTERVALS_S[1] * rate_hz)


def _complexes(traces: np.ndarray, peaks: np.ndarray, rate_hz: int) -> np.ndarray:
    """(peaks, traces, samples), from the level at their two ends."""
    half = round(_QRS_HALF_S * rate_hz)
    cut = traces[:, (peaks[:, None] + np.arange(-half, half + 1)).clip(0, traces.shape[1] - 1)].swapaxes(0, 1)
    return cut - (cut[..., :1] + cut[..., -1:]) / 2


def _unit(complexes: np.ndarray) -> np.ndarray:
    flat = complexes.reshape(len(complexes), -1)
    return flat / (np.linalg.norm(flat, axis=1, keepdims=True) + 1e-9)


def _alike(traces: np.ndarray, peaks: np.ndarray, rate_hz: int) -> np.ndarray:
    """Those of the peaks that have the commonest shape and field, each moved to where it matches that best."""
    shapes = _unit(_complexes(traces, peaks, rate_hz))
    commonest = shapes[(shapes @ shapes.T).clip(0).sum(axis=1).argmax()]
    typical = _unit(shapes[shapes @ commonest >= _LEAST_LIKENESS / 2].mean(axis=0, keepdims=True))[0]
    if not _may_be_beats(peaks[shapes @ typical >= _LEAST_LIKENESS], rate_hz):
        return peaks[:0]
    reach = round(_QRS_REACH_S * rate_hz)
    shifts = np.arange(-reach, reach + 1)
    likeness = np.stack([_unit(_complexes(traces, peaks + shift, rate_hz)) @ typical for shift in shifts])
    moved = (peaks + shifts[likeness.argmax(axis=0)]).clip(0, traces.shape[1] - 1)
    return moved[likeness.max(axis=0) >= _LEAST_LIKENESS]


def _is_qrs(traces: np.ndarray, peaks: np.ndarray, rate_hz: int) -> bool:
    usual = np.median(_complexes(traces, peaks, rate_hz), axis=0)
    row, tip = np.unravel_index(np.abs(usual).argmax(), usual.shape)
    width_s = np.count_nonzero(usual[row] / usual[row, tip] >= 0.5) / rate_hz
    return bool(width_s <= _WIDEST_S and abs(usual[row, tip]) <= _LARGEST_UV)


def _repeated_beat(traces: np.ndarray, beats: np.ndarray, rate_hz: int) -> np.ndarray:
    """The median beat, with its P and T waves, at each of these samples."""
    shrink = min(np.quantile(np.diff(beats), 0.25) / rate_hz / (_BEFORE_S + _AFTER_S), 1)
    before, after = (round(shrink * seconds * rate_hz) for seconds in (_BEFORE_S, _AFTER_S))
    padded = np.pad(traces, ((0, 0), (before, after)), "edge")
    windows = sliding_window_view(padded, before + after, axis=1)[:, beats]
    beat = np.median(windows, axis=1)
    beat -= np.linspace(beat[:, 0], beat[:, -1], beat.shape[1], axis=1)
    repeated = np.zeros_like(padded)
    # Adding some of its slope moves a beat by a fraction of a sample.
    slope = np.gradient(beat, axis=1)
    shifts = np.einsum("cbt,ct->b", windows - beat[:, None], slope) / (slope**2).sum()
    for first, shift in zip(beats.tolist(), shifts.clip(-_LARGEST_SHIFT, _LARGEST_SHIFT), strict=True):
        repeated[:, first : first + before + after] += beat + shift * slope
    return repeated[:, before:-after]


def _repeats_among(traces: Floats, peaks: np.ndarray, rate_hz: int) -> np.ndarray:
    """Those of the peaks that are alike. Empty if they are too few for a heartbeat."""
    beats = _alike(traces, peaks, rate_hz) if len(peaks) else peaks
    return beats if len(beats) >= _FEWEST_BEATS else beats[:0]


def narrow_repeats(traces: Floats, rate_hz: int) -> np.ndarray:
    """The samples at which one complex repeats that is as narrow and as small as a heartbeat's. Empty if none does."""
    beats = _repeats_among(traces, _sharp_peaks(traces, rate_hz), rate_hz)
    return beats if len(beats) and _is_qrs(traces, beats, rate_hz) else beats[:0]


def has_quiet_second(traces: Floats, rate_hz: int) -> bool:
    """Whether a heartbeat could hide suppression or low voltage in these whole seconds."""
    by_second = np.abs(traces).reshape(len(traces), -1, rate_hz).mean(axis=2)
    return bool(np.median(by_second, axis=0).min() <= _QUIET_BELOW_UV)


def flat_between_complexes(traces: Floats, rate_hz: int) -> Mask:
    """The seconds in which most traces lie flat for much of the time, and a complex stands out of that."""
    slopes = np.abs(np.diff(traces.reshape(len(traces), -1, rate_hz))) * rate_hz
    is_flat = slopes < np.minimum(slopes.max(axis=2, keepdims=True) / _COMPLEX_TIMES_STEEPER, _FLAT_SLOPE)
    return np.median(is_flat.mean(axis=2), axis=0) >= _LEAST_FLAT_SHARE


def flat_but_for_one_source(traces: Floats, rate_hz: int) -> Mask:
    """The seconds that would be suppressed without one distant source, such as a heart too fast to leave them flat."""
    by_second = traces.reshape(len(traces), -1, rate_hz).swapaxes(0, 1)
    if len(traces) < _FEWEST_TRACES_FOR_FIELDS:
        return np.zeros(len(by_second), bool)
    powers = np.linalg.svd(by_second - by_second.mean(axis=2, keepdims=True), compute_uv=False) ** 2
    rest = powers[:, _FIELDS_OF_A_HEART:].sum(axis=1)
    most = np.minimum(_MOST_POWER_BESIDE_THE_FIELDS * powers.sum(axis=1), _SUPPRESSED_RMS_UV**2 * len(traces) * rate_hz)
    return rest < most


def shows_beats(traces: Floats, rate_hz: int, beats_s: np.ndarray | None) -> bool:
    """Whether one complex repeats, of any size: at an ECG's `beats_s`, or else where the traces are sharpest."""
    peaks = _sharp_peaks(traces, rate_hz) if beats_s is None else (beats_s * rate_hz).astype(int)
    return bool(len(_repeats_among(traces, peaks, rate_hz)))


def without_heartbeat(traces: Floats, rate_hz: int, beats_s: np.ndarray | None) -> Floats | None:
    """None if no heartbeat shows. Without an ECG's `beats_s`, any narrow complex that repeats is taken for one."""
    if beats_s is None and not len(_sharp_peaks(traces, rate_hz)):
        return None
    samples, fine_hz = traces.shape[1], _OVERSAMPLING * rate_hz
    fine = fft.idct(fft.dct(traces), n=_OVERSAMPLING * samples) * _OVERSAMPLING
    cleaned = None
    for _ in range(_SHAPES):
        if beats_s is None:
            beats = narrow_repeats(fine, fine_hz)
        else:
            beats = _repeats_among(fine, (beats_s * fine_hz).astype(int), fine_hz)
        if not len(beats):
            break
        fine = fine - _repeated_beat(fine, beats, fine_hz)
        cleaned = (fft.idct(fft.dct(fine)[:, :samples]) / _OVERSAMPLING).astype(np.float32)
    return cleaned
