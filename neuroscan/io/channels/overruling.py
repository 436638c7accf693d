"""Lets the unit that a user gives, or that channels.tsv lists, overrule the one that the file states."""

from collections.abc import Iterable, Mapping, Sequence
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


def _factor(stated: str, given: str) -> float:
    return MICROVOLTS_PER[given] / MICROVOLTS_PER[stated]


def _is_mended(recording: Recording, indices: Sequence[int], given: str) -> bool:
    """Whether channels of one stated unit are impossible in it and plausible in `given`."""
    factor = _factor(recording.channels[indices[0]].unit_of_numbers, given)
    amplitude_uv = typical_amplitude(recording, indices) if factor != 1 else None
    return bool(amplitude_uv and is_impossible(amplitude_uv) and is_plausible(amplitude_uv * factor))


def _replaced_unit(recording: Recording, indices: Sequence[int], given: str, *, override: bool) -> str | None:
    """The unit that `given` takes the place of in these EEG channels, if any.

    A FIF's volts are shown as microvolts, so on request a unit may stand for those, where that leaves a possible EEG.
    This mends values that were divided by a million twice.
    """
    first = recording.channels[indices[0]]
    if _is_mended(recording, indices, given):
        return first.unit_of_numbers
    if not override:
        return None
    amplitude_uv = typical_amplitude(recording, indices) if first.converted_from else None
    is_for_shown = amplitude_uv and not is_impossible(amplitude_uv * _factor(first.unit, given))
    replaced = first.unit if is_for_shown else first.unit_of_numbers
    return None if replaced == given else replaced


def _factors(recording: Recording, indices: Sequence[int], stated: str, given: str) -> dict[int, float]:
    """Of the channels to overrule: the EEG `indices`, and those that share their fault."""
    others = [
        index
        for index, channel in enumerate(recording.channels)
        # An ECG may share the EEG's false unit, or truly be in it, so each is judged by its own values.
        if channel.kind in _KINDS_BESIDE_EEG
        and channel.unit_of_numbers == stated
        and _is_mended(recording, [index], given)
    ]
    return dict.fromkeys([*indices, *others], _factor(stated, given))


def _eeg_by_stated_unit(recording: Recording) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = {}
    for index, channel in enumerate(recording.channels):
        if channel.kind is ChannelKind.EEG or channel.ear:
            groups.setdefault(channel.unit_of_numbers, []).append(index)
    return groups


def _rescaled(recording: Recording, factors: Mapping[int, float], unit: str) -> Recording:
    if not factors:
        return recording
    channels = (
        replace(channel, unit=unit, converted_from=None) if index in factors else channel
        for index, channel in enumerate(recording.channels)
    )
    return replace(recording, channels=tuple(channels), source=_RescaledSource(recording.source, factors))


def with_given_unit(recording: Recording, options: ReadOptions) -> Recording:
    """The given unit replaces a stated one on request, or where only the given one suits the values.

    Channels that state the same unit are judged together, so that one loose electrode decides nothing.
    """
    if not options.unit:
        return recording
    given, channels = given_unit(options.unit), recording.channels
    factors: dict[int, float] = {}
    warnings = list(recording.warnings)

    def statement(unit: str, indices: Iterable[int]) -> str:
        return f"The file states the unit {shown_unit(unit)} for {listed([channels[i].label for i in indices])}"

    for stated, indices in _eeg_by_stated_unit(recording).items():
        if replaced := _replaced_unit(recording, indices, given, override=options.override):
            overruled = _factors(recording, indices, replaced, given)
            factors |= overruled
            warnings.append(f"{statement(replaced, overruled)}; the given {shown_unit(given)} was used instead.")
        elif given not in (stated, channels[indices[0]].unit):
            warnings.append(
                f"{statement(stated, indices)}, and that was used. "
                f"To use {shown_unit(given)}, add --override (in Python, override=True)."
            )
    return replace(_rescaled(recording, factors, given), warnings=tuple(warnings))


def with_listed_units(recording: Recording, units: Mapping[int, str]) -> Recording:
    """The unit that channels.tsv lists for a channel counts only where the values are impossible without it.

    Converters fill that column in without looking at the file, often with volts, so alone it proves little.
    """
    groups: dict[tuple[str, str], list[int]] = {}
    for stated, indices in _eeg_by_stated_unit(recording).items():
        for index in indices:
            if units.get(index, stated) != stated:
                groups.setdefault((stated, units[index]), []).append(index)
    for (stated, unit), indices in groups.items():
        factors = _factors(recording, indices, stated, unit) if _is_mended(recording, indices, unit) else {}
        listing = f"channels.tsv gives {shown_unit(unit)} for {listed([recording.channels[i].label for i in indices])}"
        if factors:
            warning = f"{listing}. That was used, since the values are impossible in {shown_unit(stated)}."
        elif unit not in ("V", recording.channels[indices[0]].unit):
            warning = f"{listing}, but they were read in {shown_unit(stated)}. Check the unit."
        else:
            continue
        recording = replace(_rescaled(recording, factors, unit), warnings=(*recording.warnings, warning))
    return recording
