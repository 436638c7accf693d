"""From a recording to the traces that the detector reads, for scanning and for training alike."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.fft import next_fast_len
from scipy.ndimage import maximum_filter1d

from neuroscan.dsp import montages
from neuroscan.dsp.electrodes import ChannelKind
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.quality import Quality, quality_by_second
from neuroscan.dsp.resampling import band_limit, fill_missing
from neuroscan.dsp.scan_features import BAND_HZ, RATE_HZ
from neuroscan.dsp.types import Floats
from neuroscan.errors import UnusableSignalError
from neuroscan.io.recording import Recording
from neuroscan.io.survey import survey

MIN_RATE_HZ = 100.0
# With this much of the longitudinal montage, further electrodes add little but false alarms.
_ENOUGH_LONGITUDINAL = 12
_FILTER_MARGIN_S = 4
_SPOILED_S = 2
_SILENT_BELOW_UV = 0.2


@dataclass(frozen=True)
class TracePlan:
    montage: str
    derivations: tuple[Derivation, ...]
    left_out: dict[str, str]


def _reason_left_out(recording: Recording, index: int) -> str:
    channel = recording.channels[index]
    if channel.kind is not ChannelKind.EEG:
        return "not EEG" if channel.kind is ChannelKind.OTHER else channel.kind.upper()
    if channel.rate_hz < MIN_RATE_HZ:
        return f"sampled below {MIN_RATE_HZ:g} Hz"
    return channel.set_aside or "not needed for the montage"


def plan_traces(recording: Recording) -> TracePlan:
    """The longitudinal bipolar montage where the electrodes allow it; else neighbours; else as recorded.

    An electrode that is dead throughout is planned around, so that it does not take its neighbours with it.
    """
    channels = recording.channels
    usable = [i for i in recording.eeg_indices if round(channels[i].rate_hz) >= MIN_RATE_HZ]
    if not usable:
        raise UnusableSignalError(
            f"a scan needs an EEG channel sampled at {MIN_RATE_HZ:g} Hz or more; check the rate and the channels' kinds"
        )
    dead = [i for i, found in survey(recording).items() if not found.shares[Quality.GOOD]]
    usable = [i for i in usable if i not in dead] or usable
    sites = {i: site for i, site in recording.sites.items() if i in usable}
    longitudinal = montages.bipolar(sites)
    names = ["longitudinal bipolar"] if longitudinal else []
    derivations = list(longitudinal)
    if len(longitudinal) < _ENOUGH_LONGITUDINAL:
        if paired := montages.neighbours(sites, longitudinal):
            names.append("neighbouring pairs")
            derivations += paired
        used = {i for derivation in derivations for i, _ in derivation.terms}
        used |= {i for i, site in sites.items() if any(sites[j] == site for j in used)}
        if rest := [i for i in usable if i not in used]:
            names.append("as recorded")
            derivations += [Derivation(recording.trace_name(i), ((i, 1.0),)) for i in rest]
    used = {i for derivation in derivations for i, _ in derivation.terms}
    left_out = {
        recording.trace_name(i, standard=False): "no usable signal" if i in dead else _reason_left_out(recording, i)
        for i in range(len(channels))
        if i not in used
    }
    return TracePlan(", ".join(names), tuple(derivations), left_out)


def read_traces(
    recording: Recording,
    derivations: Sequence[Derivation],
    start_s: int,
    stop_s: int,
    stretch: tuple[int, int],
) -> tuple[Floats, NDArray[np.uint8]]:
    """Band-limited traces at 64 Hz and their `Quality` by second, from whole seconds within a gapless `stretch`.

    Nothing outside the stretch is read: at its ends the filter sees a mirror image.
    """
    first, last = max(start_s - _FILTER_MARGIN_S, stretch[0]), min(stop_s + _FILTER_MARGIN_S, stretch[1])
    before = _FILTER_MARGIN_S - (start_s - first)
    seconds = next_fast_len(stop_s - start_s + 2 * _FILTER_MARGIN_S, real=True)
    needed = sorted({index for derivation in derivations for index, _ in derivation.terms})
    signals: dict[int, Floats] = {}
    quality: dict[int, NDArray[np.uint8]] = {}
    for rate_hz, indices in recording.by_rate(needed).items():
        raw = recording.read_many(indices, first, last)
        # A recording's last second may lack one sample by rounding.
        raw[:, -1] = np.where(np.isnan(raw[:, -1]), raw[:, -2], raw[:, -1])
        judged = quality_by_second(raw, last - first)
        if (judged == Quality.MISSING).any():
            raw = fill_missing(raw)
        head = round(before * rate_hz)
        padded = np.pad(raw, ((0, 0), (head, round(seconds * rate_hz) - head - raw.shape[1])), "reflect")
        limited = band_limit(padded, seconds, RATE_HZ, BAND_HZ)
        signals |= zip(
            indices, limited[:, _FILTER_MARGIN_S * RATE_HZ :][:, : (stop_s - start_s) * RATE_HZ], strict=True
        )
        # The step into or out of a bad second rings on in its neighbours.
        judged = maximum_filter1d(judged, 2 * _SPOILED_S + 1, axis=1)
        quality |= zip(indices, judged[:, start_s - first : stop_s - first], strict=True)

    traces = montages.derive(derivations, signals)
    worst = np.stack([np.max([quality[index] for index, _ in d.terms], axis=0) for d in derivations])
    by_second = traces.reshape(len(traces), -1, RATE_HZ)
    # Bridged electrodes, or a loose lead that carries only hum, look alive until they are filtered.
    silent = np.einsum("cts,cts->ct", by_second, by_second) < RATE_HZ * _SILENT_BELOW_UV**2
    worst[silent & (worst == Quality.GOOD)] = Quality.FLAT
    return traces, worst
