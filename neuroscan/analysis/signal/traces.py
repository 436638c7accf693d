"""From a recording to the traces that the analyses read, in use and in training alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.fft import next_fast_len
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from neuroscan.analysis.signal.scan_montage import LONGITUDINAL, scan_montage
from neuroscan.analysis.signal.stretches import Seconds
from neuroscan.dsp import montages
from neuroscan.dsp.electrodes import ChannelKind
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.quality import Quality, quality_by_second
from neuroscan.dsp.resampling import band_limit, fill_missing
from neuroscan.dsp.scan_features import BAND_HZ, RATE_HZ
from neuroscan.dsp.types import Floats
from neuroscan.errors import UnusableSignalError
from neuroscan.io.channels.survey import reference_is_good, survey
from neuroscan.io.recording import Recording

MIN_RATE_HZ = 100.0
_FILTER_MARGIN_S = 4
_SPOILED_MARGIN_S = 2
_SILENT_BELOW_UV = 0.2
_SHORTEST_WORKING_S = 5
_SEARCH_BLOCK_S = 300


@dataclass(frozen=True)
class TracePlan:
    """The traces to analyse.

    Attributes:
        standard: Those that voltages and spectra are measured on: the longitudinal ones, if they cover the head.
        left_out: The label of each channel that is in none of them, and the reason.
        dead: The labels of those that were left out because they never work.
    """

    montage: str
    derivations: tuple[Derivation, ...]
    standard: tuple[Derivation, ...]
    left_out: dict[str, str]
    dead: tuple[str, ...]


def _reason_left_out(recording: Recording, index: int) -> str:
    channel = recording.channels[index]
    if channel.kind is not ChannelKind.EEG:
        return "not EEG" if channel.kind is ChannelKind.OTHER else channel.kind.upper()
    if channel.set_aside and channel.rate_hz >= MIN_RATE_HZ:
        return channel.set_aside
    return f"sampled below {MIN_RATE_HZ:g} Hz"


def _ever_alive(recording: Recording, indices: Sequence[int]) -> set[int]:
    """Those channels that work for some seconds on end, anywhere in the recording."""
    alive: set[int] = set()
    for stretch in recording.stretches:
        for start_s in np.arange(
            stretch.start_s, stretch.stop_s - _SHORTEST_WORKING_S, _SEARCH_BLOCK_S - _SHORTEST_WORKING_S
        ).tolist():
            seconds = int(min(_SEARCH_BLOCK_S, stretch.stop_s - start_s))
            for group in recording.by_rate(index for index in indices if index not in alive).values():
                good = (
                    quality_by_second(recording.read_many(group, start_s, start_s + seconds), seconds) == Quality.GOOD
                )
                lasting = minimum_filter1d(good, _SHORTEST_WORKING_S, axis=1, mode="constant").any(axis=1)
                alive |= {index for index, lasts in zip(group, lasting, strict=True) if lasts}
    return alive


def plan_traces(recording: Recording) -> TracePlan:
    """The `scan_montage` of every EEG channel that is fast enough and works.

    An electrode that is mostly dead is planned around, so that it does not take its neighbours with it. If it ever
    works, its own traces are scanned as well, for the seconds in which it does.
    """
    channels = recording.channels
    fast_enough = [i for i in recording.eeg_indices if round(channels[i].rate_hz) >= MIN_RATE_HZ]
    if not fast_enough:
        raise UnusableSignalError(
            f"a scan needs an EEG channel sampled at {MIN_RATE_HZ:g} Hz or more; check the rate and the channels' kinds"
        )
    surveyed = survey(recording)
    doubtful = [i for i in fast_enough if i in surveyed and not surveyed[i].shares[Quality.GOOD]]
    if len(doubtful) == len(fast_enough):
        doubtful = []
    dead = set(doubtful) - _ever_alive(recording, doubtful) if doubtful else set()

    whole = scan_montage(recording, [i for i in fast_enough if i not in dead])
    around = scan_montage(recording, [i for i in fast_enough if i not in doubtful])
    planned = {derivation.name for derivation in whole.derivations}
    by_montage = {
        name: own + [one for one in around.traces[name] if one.name not in planned]
        for name, own in whole.traces.items()
    }
    derivations = tuple(derivation for own in by_montage.values() for derivation in own)
    used = {i for derivation in derivations for i, _ in derivation.terms}
    reasons = whole.passed_over | dict.fromkeys(dead, "no usable signal")
    left_out = {
        recording.trace_name(i, standard=False): reasons.get(i) or _reason_left_out(recording, i)
        for i in range(len(channels))
        if i not in used
    }
    return TracePlan(
        montage=", ".join(name for name, own in by_montage.items() if own),
        derivations=derivations,
        standard=tuple(by_montage[LONGITUDINAL]) if around.is_whole_head else derivations,
        left_out=left_out,
        dead=tuple(recording.trace_name(i, standard=False) for i in sorted(dead)),
    )


def standard_only(recording: Recording, plan: TracePlan) -> TracePlan:
    """The plan for a model that reads nothing but the longitudinal montage."""
    if plan.standard == plan.derivations:
        return plan
    every, read = ({i for one in own for i, _ in one.terms} for own in (plan.derivations, plan.standard))
    unread = {recording.trace_name(i, standard=False): "not read by this model" for i in sorted(every - read)}
    return replace(plan, montage=LONGITUDINAL, derivations=plan.standard, left_out=plan.left_out | unread)


def placed_names(recording: Recording, derivations: Sequence[Derivation]) -> tuple[str, ...]:
    """The traces' names, each empty unless its electrodes are on the scalp. C3 may also be a depth contact."""
    sites = recording.sites
    return tuple(one.name if all(index in sites for index, _ in one.terms) else "" for one in derivations)


def _spread(quality: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """The step into or out of a bad second rings on in its neighbours."""
    return maximum_filter1d(quality, 2 * _SPOILED_MARGIN_S + 1, axis=-1)


def _trace_quality(
    derivation: Derivation, raw: dict[int, Floats], quality: dict[int, NDArray[np.uint8]]
) -> NDArray[np.uint8]:
    """That of its worst electrode, unless what puts them all out of range is common to them and cancels."""
    judged = np.array([quality[index] for index, _ in derivation.terms])
    worst = judged.max(axis=0)
    all_out_of_range = (judged == Quality.DISCONNECTED).all(axis=0)
    one_rate = len({len(raw[index]) for index, _ in derivation.terms}) == 1
    if len(judged) > 1 and one_rate and all_out_of_range.any():
        derived = quality_by_second(montages.derive([derivation], raw), len(worst))[0]
        worst[all_out_of_range] = derived[all_out_of_range]
    return worst


def filter_channels(
    recording: Recording,
    derivations: Sequence[Derivation],
    start_s: int,
    stop_s: int,
    stretch: Seconds,
    to_hz: int = RATE_HZ,
    band_hz: tuple[float, float] = BAND_HZ,
) -> tuple[dict[int, Floats], NDArray[np.uint8]]:
    """The derivations' channels by index, band-limited at `to_hz`, and each derivation's `Quality` by second.

    Nothing outside the gapless `stretch` is read: at its ends the filter sees a mirror image.
    """
    first, last = max(start_s - _FILTER_MARGIN_S, stretch[0]), min(stop_s + _FILTER_MARGIN_S, stretch[1])
    before = _FILTER_MARGIN_S - (start_s - first)
    seconds = next_fast_len(stop_s - start_s + 2 * _FILTER_MARGIN_S, real=True)
    needed = sorted({index for derivation in derivations for index, _ in derivation.terms})
    signals: dict[int, Floats] = {}
    recorded: dict[int, Floats] = {}
    quality: dict[int, NDArray[np.uint8]] = {}
    for rate_hz, indices in recording.by_rate(needed).items():
        raw = recording.read_many(indices, first, last)
        # A recording's last second may lack one sample by rounding.
        raw[:, -1] = np.where(np.isnan(raw[:, -1]), raw[:, -2], raw[:, -1])
        judged = reference_is_good(recording, indices, quality_by_second(raw, last - first))
        if (judged == Quality.MISSING).any():
            raw = fill_missing(raw)
        head = round(before * rate_hz)
        padded = np.pad(raw, ((0, 0), (head, round(seconds * rate_hz) - head - raw.shape[1])), "reflect")
        limited = band_limit(padded, seconds, to_hz, band_hz)
        signals |= zip(indices, limited[:, _FILTER_MARGIN_S * to_hz :][:, : (stop_s - start_s) * to_hz], strict=True)
        recorded |= zip(indices, raw, strict=True)
        quality |= zip(indices, judged, strict=True)

    worst = _spread(np.stack([_trace_quality(derivation, recorded, quality) for derivation in derivations]))
    return signals, worst[:, start_s - first : stop_s - first]


def derive_traces(
    derivations: Sequence[Derivation], signals: Mapping[int, Floats], quality: NDArray[np.uint8]
) -> tuple[Floats, NDArray[np.uint8]]:
    """The traces and their `Quality` by second, from what `filter_channels` gave."""
    traces = montages.derive(derivations, signals)
    by_second = traces.reshape(len(traces), -1, RATE_HZ)
    # Bridged electrodes, or a loose lead that carries only hum, look alive until they are filtered.
    silent = np.einsum("cts,cts->ct", by_second, by_second) < RATE_HZ * _SILENT_BELOW_UV**2
    return traces, np.where(silent & (quality == Quality.GOOD), np.uint8(Quality.FLAT), quality)


def read_traces(
    recording: Recording, derivations: Sequence[Derivation], start_s: int, stop_s: int, stretch: Seconds
) -> tuple[Floats, NDArray[np.uint8]]:
    """Traces and their `Quality` straight from the file, for a caller that must see nothing outside `stretch`."""
    return derive_traces(derivations, *filter_channels(recording, derivations, start_s, stop_s, stretch))
