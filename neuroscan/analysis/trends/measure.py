"""Trends of a whole recording: spectrogram, aEEG, suppression and rhythmicity of each side, and their asymmetry."""

import math

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from neuroscan.analysis.background import voltage
from neuroscan.analysis.background.sampling import known_mean
from neuroscan.analysis.progress import Progress, no_progress
from neuroscan.analysis.signal.heartbeat import cleared_of_heartbeat
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.signal.stretches import chunks_of
from neuroscan.analysis.tracks import ALL, LEFT, RIGHT
from neuroscan.analysis.trends.result import FREQUENCIES_HZ, Trends
from neuroscan.dsp.electrodes import mirrored, side_of_trace
from neuroscan.dsp.quality import Quality
from neuroscan.dsp.scan_features import RATE_HZ
from neuroscan.dsp.types import Floats, Mask
from neuroscan.io.recording import Recording

_MOST_COLUMNS = 1000
# Spans are joined at the finest of their steps, so one short span must not make days of narrow columns.
STEP_OF_A_PART_S = 10
# The aEEG's margins and a steady spectrum need some seconds, however narrow the columns are.
_LEAST_S = 9
_ASYMMETRY_BAND = slice(1, 36)
_TAPER = np.hanning(2 * RATE_HZ + 1)[:-1].astype(np.float32)


def _density(traces: Floats) -> Floats:
    """(traces, seconds, frequencies) from 2 s windows centred on each second."""
    padded = np.pad(traces, ((0, 0), (RATE_HZ // 2, RATE_HZ // 2)), "reflect")
    windows = np.lib.stride_tricks.sliding_window_view(padded, len(_TAPER), axis=1)[:, ::RATE_HZ]
    spectrum = fft.rfft(windows * _TAPER)[..., 1 : len(FREQUENCIES_HZ) + 1]
    return (spectrum.real**2 + spectrum.imag**2) * (2 / RATE_HZ / (_TAPER**2).sum())


def _swing(traces: Floats) -> Floats:
    """Peak to peak in each second, between 2 and 15 Hz as for an aEEG."""
    frequencies = fft.rfftfreq(traces.shape[1], 1 / RATE_HZ)
    passed = np.interp(frequencies, [1.5, 2.5, 14, 17], [0, 1, 1, 0]).astype(np.float32)
    return np.ptp(fft.irfft(fft.rfft(traces) * passed, traces.shape[1]).reshape(len(traces), -1, RATE_HZ), axis=-1)


def _groups(recording: Recording, names: list[str]) -> dict[str, list[int]]:
    """Left and right hold only traces whose mirror image is there too, or their difference would mislead."""
    paired = [i for i, name in enumerate(names) if recording.sites and mirrored(name) in names]
    sides = {side: [i for i in paired if side_of_trace(names[i]) == sign] for side, sign in ((LEFT, -1), (RIGHT, 1))}
    return sides if all(sides.values()) else {ALL: list(range(len(names)))}


def _suppressed(traces: Floats, good: Mask) -> np.ndarray:
    """The share of each second that is suppressed, by the background's definition."""
    quietest = voltage.over_time(traces, good, 0).quietest.reshape(-1, voltage.STEPS_A_SECOND)
    return np.where(np.isnan(quietest), np.nan, quietest < voltage.SUPPRESSED_BELOW_UV).mean(axis=1)


def _by_column(by_second: np.ndarray, step_s: int) -> np.ndarray:
    """(sides, columns, seconds): each column's own seconds, and its neighbours' where it is narrow."""
    extra = max(_LEAST_S - step_s, 0) // 2
    padded = np.pad(by_second, ((0, 0), (extra, extra)), constant_values=np.nan)
    return np.lib.stride_tricks.sliding_window_view(padded, step_s + 2 * extra, axis=1)[:, ::step_s]


def _rhythms(summed: np.ndarray, step_s: int) -> tuple[np.ndarray, np.ndarray]:
    """How much of the power stands in the tallest peak of 1.5 Hz width above its flanks, and its frequency."""
    spectra = uniform_filter1d(summed, max(_LEAST_S // step_s, 1), axis=1)
    padded = np.pad(spectra, ((0, 0), (0, 0), (2, 2)), "reflect")
    peaks = np.lib.stride_tricks.sliding_window_view(padded, 5, axis=-1) @ np.array([-1.5, 1, 1, 1, -1.5])
    # The high-pass filter makes a peak of the lowest frequency.
    peaks[..., 0] = 0
    shares = peaks.max(axis=-1) / np.maximum(spectra.sum(axis=-1), 1e-9)
    return shares.clip(0, 1), FREQUENCIES_HZ[peaks.argmax(axis=-1)]


def compute_trends(signal: Signal, progress: Progress = no_progress) -> Trends:
    """At most 1000 columns, which begin with the span's first second, from the standard traces."""
    recording, derivations = signal.recording, signal.plan.standard
    first_s = math.floor(signal.span.start_s)
    length_s = signal.span.stop_s - first_s
    groups = _groups(recording, [derivation.name for derivation in derivations])
    step_s = max(math.ceil(length_s / _MOST_COLUMNS), STEP_OF_A_PART_S if signal.is_part else 1)
    columns = math.ceil(length_s / step_s)
    summed = np.zeros((len(groups), columns, len(FREQUENCIES_HZ)))
    counts = np.zeros((len(groups), columns))
    swings, suppressed = np.full((2, len(groups), columns * step_s), np.nan, np.float32)
    for stretch in signal.stretches:
        for start, stop in chunks_of(recording, stretch):
            traces, quality = signal.read(derivations, start, stop)
            cleared, _ = cleared_of_heartbeat(recording, traces, start)
            seconds = np.arange(start, stop) - first_s
            column = seconds // step_s
            for side, rows in enumerate(groups.values()):
                own, good = traces[rows], quality[rows] == Quality.GOOD
                good_traces = good.sum(axis=0)
                np.add.at(summed[side], column, np.einsum("ct,ctf->tf", good.astype(np.float32), _density(own)))
                np.add.at(counts[side], column, good_traces)
                swings[side, seconds] = (_swing(own) * good).sum(axis=0) / np.where(good_traces, good_traces, np.nan)
                suppressed[side, seconds] = _suppressed(cleared[rows], good)
            progress(signal.share_before(stop))

    def where_usable(values: np.ndarray) -> Floats:
        return np.where(counts > 0, values, np.nan).astype(np.float32)

    power = summed / np.where(counts, counts, np.nan)[..., None]
    margins = [where_usable(pick.reduce(_by_column(swings, step_s), axis=-1)) for pick in (np.fmin, np.fmax)]
    asymmetry = np.full(columns, np.nan)
    if len(groups) == 2:
        asymmetry = ((power[1] - power[0]) / (power[1] + power[0]))[:, _ASYMMETRY_BAND].mean(axis=1)
    rhythmicity, rhythm_hz = _rhythms(summed, step_s)
    return Trends(
        step_s,
        tuple(groups),
        power.swapaxes(1, 2).astype(np.float32),
        np.stack(margins, axis=1),
        asymmetry.astype(np.float32),
        where_usable(known_mean(_by_column(suppressed, step_s), -1)),
        where_usable(rhythmicity),
        where_usable(rhythm_hz),
    )
