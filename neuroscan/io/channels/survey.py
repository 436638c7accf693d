"""A look at a recording's values before analysis: their size, and their quality channel by channel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from neuroscan.dsp.quality import Quality, quality_by_second
from neuroscan.dsp.types import Floats
from neuroscan.io.channels.units import MICROVOLTS_PER, microvolts_per
from neuroscan.io.recording import Channel, Recording
from neuroscan.io.wording import listed, shown_unit

# The standard deviation within a second of scalp or intracranial EEG lies well inside these.
PLAUSIBLE_UV = (0.5, 3000.0)
# Even a silent brain shows the amplifier's noise, which is more than this.
_LEAST_POSSIBLE_UV = 0.2
_USUAL_UV = 20.0
_SURVEYED_WINDOWS = 12
_SURVEY_WINDOW_S = 10
_VALUES_READ_AT_ONCE = 4_000_000


@dataclass(frozen=True)
class ChannelSurvey:
    """`amplitude_uv` is the median standard deviation within a second; `shares` add up to 1."""

    amplitude_uv: float
    shares: dict[Quality, float]

    @property
    def wording(self) -> str:
        faults = [f"{share:.0%} {kind.wording}" for kind, share in self.shares.items() if kind and share >= 0.005]
        return ", ".join(faults) or Quality.GOOD.wording


def _windows(recording: Recording) -> list[tuple[float, int]]:
    """Start and length of windows spread over the recorded time; all of it, if that is short."""
    stretches = recording.stretches
    by_stretch = [np.arange(own.start_s, own.stop_s - 1 + 1e-6, _SURVEY_WINDOW_S) for own in stretches]
    if not any(map(len, by_stretch)):
        return []
    starts, stops = np.concatenate(by_stretch), np.repeat([own.stop_s for own in stretches], list(map(len, by_stretch)))
    chosen = np.unique(np.linspace(0, len(starts) - 1, _SURVEYED_WINDOWS).astype(int))
    return [(float(starts[i]), min(_SURVEY_WINDOW_S, int(stops[i] - starts[i] + 1e-6))) for i in chosen]


def surveyed_samples(recording: Recording, indices: Sequence[int]) -> Floats:
    """(channels, seconds, samples) of channels that share a rate: up to two minutes, spread over the recording."""
    rate_hz = recording.channels[indices[0]].rate_hz
    width = max(int(rate_hz), 1)
    pieces = [
        recording.source.samples(indices, round(start * rate_hz), seconds * width)
        for start, seconds in _windows(recording)
    ]
    return np.concatenate(pieces, axis=1).reshape(len(indices), -1, width)


def reference_is_good(recording: Recording, indices: Sequence[int], quality: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """The (channels, seconds) of `Quality` of these channels, where being flat is no fault of a reference."""
    is_reference = np.array([recording.channels[index].is_reference for index in indices])
    return np.where(is_reference[:, None] & (quality == Quality.FLAT), np.uint8(Quality.GOOD), quality)


def survey(recording: Recording, channels: Sequence[int] | None = None) -> dict[int, ChannelSurvey]:
    """Of those channels, or else of each EEG channel, from up to two minutes spread over the recording."""
    found = {}
    by_rate = recording.by_rate(recording.eeg_indices if channels is None else channels)
    for indices in by_rate.values() if _windows(recording) else ():
        signals = surveyed_samples(recording, indices)
        quality = quality_by_second(signals.reshape(len(indices), -1), signals.shape[1])
        quality = reference_is_good(recording, indices, quality)
        deviations = signals.std(axis=-1, dtype=np.float64)
        for index, judged, deviation in zip(indices, quality, deviations, strict=True):
            varying = deviation[deviation > 0]
            shares = {kind: float((judged == kind).mean()) for kind in Quality}
            found[index] = ChannelSurvey(float(np.median(varying)) if len(varying) else 0.0, shares)
    return found


def typical_amplitude(recording: Recording, channels: Sequence[int]) -> float | None:
    """The median over those of the channels that vary, in microvolts."""
    amplitudes = [found.amplitude_uv for found in survey(recording, channels).values() if found.amplitude_uv]
    return float(np.median(amplitudes)) if amplitudes else None


def is_plausible(amplitude_uv: float) -> bool:
    return PLAUSIBLE_UV[0] <= amplitude_uv <= PLAUSIBLE_UV[1]


def is_impossible(amplitude_uv: float) -> bool:
    """Stricter than implausible, so that a suppressed EEG is never scaled up into a lively one."""
    return not _LEAST_POSSIBLE_UV <= amplitude_uv <= PLAUSIBLE_UV[1]


def _unit_hint(channel: Channel, amplitude_uv: float) -> str:
    """Names the unit that would bring the amplitude nearest to the usual one."""
    stated = channel.unit_of_numbers
    size_of_numbers = amplitude_uv / MICROVOLTS_PER[stated]
    likely = min(MICROVOLTS_PER, key=lambda unit: abs(math.log(size_of_numbers * MICROVOLTS_PER[unit] / _USUAL_UV)))
    if likely == stated:
        return "the values may be scaled wrongly"
    other = "nV or raw counts" if likely == "nV" else shown_unit(likely)
    return f"the values may be in {other}, not {shown_unit(stated)}"


def unit_doubt(recording: Recording) -> str | None:
    """What may be wrong with the unit, if the EEG as a whole has an implausible size."""
    amplitude_uv = typical_amplitude(recording, recording.eeg_indices)
    if amplitude_uv is None or is_plausible(amplitude_uv):
        return None
    return _unit_hint(recording.channels[recording.eeg_indices[0]], amplitude_uv)


def what_to_check(recording: Recording) -> str:
    """The advice that ends a refusal of signal that cannot be used."""
    doubt = unit_doubt(recording)
    return f"check the unit: {doubt}" if doubt else "check the unit and the electrodes"


def amplitude_warnings(recording: Recording) -> list[str]:
    """About channels whose size suggests a wrong unit."""
    amplitudes = {index: found.amplitude_uv for index, found in survey(recording).items() if found.amplitude_uv}
    small = [index for index, amplitude in amplitudes.items() if amplitude < PLAUSIBLE_UV[0]]
    large = [index for index, amplitude in amplitudes.items() if amplitude > PLAUSIBLE_UV[1]]
    warnings = []
    for size, indices in (("small", small), ("large", large)):
        if indices:
            labels, amplitude_uv = listed([recording.channels[i].label for i in indices]), amplitudes[indices[0]]
            about = np.format_float_positional(amplitude_uv, precision=2, fractional=False, trim="-")
            warnings.append(
                f"The amplitude of {labels} is implausibly {size} for EEG (about {about} µV). "
                f"Check the unit: {_unit_hint(recording.channels[indices[0]], amplitude_uv)}."
            )
    return warnings


def statistics(recording: Recording) -> list[tuple[float, float] | None]:
    """Each channel's mean and population standard deviation in its own unit, over all its samples."""
    found: list[tuple[float, float] | None] = [None] * len(recording.channels)
    for rate_hz, indices in recording.by_rate(range(len(recording.channels))).items():
        count, mean, squares = np.zeros((3, len(indices)))
        total, step = round(recording.span_s * rate_hz), _VALUES_READ_AT_ONCE // len(indices)
        for first in range(0, total, step):
            window = recording.source.samples(indices, first, min(step, total - first)).astype(float)
            added = (~np.isnan(window)).sum(axis=1)
            own_mean = np.nansum(window, axis=1) / np.maximum(added, 1)
            share = added / np.maximum(count + added, 1)
            # Chan's update, which stays exact under a large DC offset.
            squares += np.nansum((window - own_mean[:, None]) ** 2, axis=1) + (own_mean - mean) ** 2 * count * share
            mean += (own_mean - mean) * share
            count += added
        for row, index in enumerate(indices):
            scale = microvolts_per(recording.channels[index].unit)
            if count[row]:
                found[index] = (mean[row] / scale, np.sqrt(squares[row] / count[row]) / scale)
    return found
