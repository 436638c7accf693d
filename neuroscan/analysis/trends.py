"""Trends of a whole recording: spectrograms and aEEG of each side, and their asymmetry."""

import io
import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from neuroscan.analysis.detection import chunks_of, whole_second_stretches
from neuroscan.analysis.results import Progress, no_progress
from neuroscan.analysis.traces import plan_traces, read_traces
from neuroscan.dsp.electrodes import mirrored, side_of_trace
from neuroscan.dsp.quality import Quality
from neuroscan.dsp.scan_features import RATE_HZ
from neuroscan.dsp.types import Floats
from neuroscan.io.recording import Recording

FREQUENCIES_HZ = np.arange(1, 41) / 2
LEFT, RIGHT, ALL = "Left", "Right", "All"
_MOST_COLUMNS = 1000
_AEEG_S = 9
_TAPER = np.hanning(2 * RATE_HZ + 1)[:-1].astype(np.float32)


@dataclass(frozen=True, eq=False)
class Trends:
    """One column for every `step_s`, NaN where nothing was usable.

    For each of `sides`, `power` is (frequencies, columns) in µV²/Hz, and `amplitude` is the lower and upper
    margin of the aEEG in µV. `asymmetry` runs from -1 (all power left) to 1 (all right).
    """

    step_s: int
    sides: tuple[str, ...]
    power: Floats
    amplitude: Floats
    asymmetry: Floats

    @property
    def times_s(self) -> np.ndarray:
        return (np.arange(len(self.asymmetry)) + 0.5) * self.step_s

    @property
    def decibels(self) -> Floats:
        return 10 * np.log10(np.maximum(self.power, 1e-3))

    def to_bytes(self) -> bytes:
        packed = io.BytesIO()
        np.savez_compressed(packed, **vars(self))
        return packed.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Trends":
        with np.load(io.BytesIO(data), allow_pickle=False) as saved:
            arrays = (saved[name] for name in ("power", "amplitude", "asymmetry"))
            return cls(int(saved["step_s"]), tuple(saved["sides"].tolist()), *arrays)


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


def _groups(names: list[str]) -> dict[str, list[int]]:
    """Left and right hold only traces whose mirror image is there too, or their difference would mislead."""
    paired = [i for i, name in enumerate(names) if mirrored(name) in names]
    sides = {side: [i for i in paired if side_of_trace(names[i]) == sign] for side, sign in ((LEFT, -1), (RIGHT, 1))}
    return sides if all(sides.values()) else {ALL: list(range(len(names)))}


def compute_trends(recording: Recording, progress: Progress = no_progress) -> Trends:
    derivations = plan_traces(recording).derivations
    groups = _groups([derivation.name for derivation in derivations])
    step_s = max(math.ceil(recording.span_s / _MOST_COLUMNS), 1)
    columns = math.ceil(recording.span_s / step_s)
    power = np.zeros((len(groups), columns, len(FREQUENCIES_HZ)))
    counts = np.zeros((len(groups), columns))
    swings = np.full((len(groups), columns * step_s), np.nan, np.float32)
    for stretch in whole_second_stretches(recording):
        for start, stop in chunks_of(recording, stretch):
            traces, quality = read_traces(recording, derivations, start, stop, stretch)
            column = np.arange(start, stop) // step_s
            for side, rows in enumerate(groups.values()):
                good = quality[rows] == Quality.GOOD
                np.add.at(
                    power[side],
                    column,
                    np.einsum("ct,ctf->tf", good.astype(np.float32), _density(traces[rows])),
                )
                np.add.at(counts[side], column, good.sum(axis=0))
                swings[side, start:stop] = (_swing(traces[rows]) * good).sum(axis=0) / np.where(
                    good.any(axis=0), good.sum(axis=0), np.nan
                )
            progress(stop / recording.span_s)
    power /= np.where(counts, counts, np.nan)[..., None]
    # The aEEG's margins need some seconds of waxing and waning, however narrow the columns are.
    extra = max(_AEEG_S - step_s, 0) // 2
    padded = np.pad(swings, ((0, 0), (extra, extra)), constant_values=np.nan)
    by_column = np.lib.stride_tricks.sliding_window_view(padded, step_s + 2 * extra, axis=1)[:, ::step_s]
    amplitude = np.stack([np.fmin.reduce(by_column, axis=-1), np.fmax.reduce(by_column, axis=-1)], axis=1)
    amplitude[np.broadcast_to(counts[:, None] == 0, amplitude.shape)] = np.nan
    asymmetry = np.full(columns, np.nan)
    if len(groups) == 2:
        asymmetry = ((power[1] - power[0]) / (power[1] + power[0]))[:, 1:36].mean(axis=1)
    return Trends(
        step_s,
        tuple(groups),
        power.swapaxes(1, 2).astype(np.float32),
        amplitude,
        asymmetry.astype(np.float32),
    )
