"""Lets the unit that a user gives overrule the one that the file states."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from neuroscan.dsp.electrodes import ChannelKind
from neuroscan.dsp.types import Floats
from neuroscan.io.channels.survey import is_impossible, is_plausible, typical_amplitude
from neuroscan.io.channels.units import MICROVOLTS_PER, given_unit
from neuroscan.io.recording import ReadOptions, Recording, SampleSource
from neuroscan.io.wording import listed, shown_unit

_KINDS_BESIDE_EEG = (ChannelKind.ECG, ChannelKind.EOG, ChannelKind.EMG)


@dataclass(frozen=True, eq=False)
class _RescaledSource:
    source: SampleSource
    factors: Mapping[int, float]

    def samples(self, indices: Sequence[int], first: int, count: int) -> Floats:
        factors = np.array([self.factors.get(index, 1.0) for index in indices])
        return (self.source.samples(indices, first, count) * factors[:, None]).astype(np.float32)


def _mending_factor(recording: Recording, indices: Sequence[int], given: str) -> float | None:
    """What channels of one stated unit must be multiplied by, if they are impossible in it and plausible in `given`."""
    factor = MICROVOLTS_PER[given] / MICROVOLTS_PER[recording.channels[indices[0]].unit_of_numbers]
    if factor == 1:
        return None
    amplitude_uv = typical_amplitude(recording, indices)
    return factor if amplitude_uv and is_impossible(amplitude_uv) and is_plausible(amplitude_uv * factor) else None


def _others_with_the_same_fault(recording: Recording, stated: str, given: str) -> dict[int, float]:
    """An ECG may share the EEG's false unit, or truly be in it, so each is judged by its own values."""
    factors = {
        index: _mending_factor(recording, [index], given)
        for index, channel in enumerate(recording.channels)
        if channel.kind in _KINDS_BESIDE_EEG and channel.unit_of_numbers == stated
    }
    return {index: factor for index, factor in factors.items() if factor}


def _factors(recording: Recording, indices: Sequence[int], given: str, *, override: bool) -> dict[int, float]:
    """Of the channels to overrule: the EEG `indices`, which state one unit, and those that share their fault."""
    first = recording.channels[indices[0]]
    factor = _mending_factor(recording, indices, given)
    if factor is None and override and first.unit != given:
        factor = MICROVOLTS_PER[given] / MICROVOLTS_PER[first.unit]
    if factor is None:
        return {}
    return dict.fromkeys(indices, factor) | _others_with_the_same_fault(recording, first.unit_of_numbers, given)


def _eeg_by_stated_unit(recording: Recording) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = {}
    for index, channel in enumerate(recording.channels):
        if channel.kind is ChannelKind.EEG or channel.ear:
            groups.setdefault(channel.unit_of_numbers, []).append(index)
    return groups


def with_given_unit(recording: Recording, options: ReadOptions) -> Recording:
    """The given unit replaces a stated one on request, or where only the given one suits the values.

    Channels that state the same unit are judged together, so that one loose electrode decides nothing.
    """
    if not options.unit:
        return recording
    given, channels = given_unit(options.unit), recording.channels
    factors: dict[int, float] = {}
    warnings = list(recording.warnings)

    def statement(indices: Sequence[int]) -> str:
        labels = listed([channels[index].label for index in indices])
        return f"The file states the unit {shown_unit(channels[indices[0]].unit_of_numbers)} for {labels}"

    for indices in _eeg_by_stated_unit(recording).values():
        if overruled := _factors(recording, indices, given, override=options.override):
            factors |= overruled
            warnings.append(f"{statement(list(overruled))}; the given {shown_unit(given)} was used instead.")
        elif given not in (channels[indices[0]].unit, channels[indices[0]].unit_of_numbers):
            warnings.append(f"{statement(indices)}, and that was used. To use {shown_unit(given)}, add --override.")
    return replace(
        recording,
        channels=tuple(
            replace(c, unit=given, converted_from=None) if i in factors else c for i, c in enumerate(channels)
        ),
        source=_RescaledSource(recording.source, factors) if factors else recording.source,
        warnings=tuple(warnings),
    )
