"""Settles each channel's kind and unit from what its file says and what the user corrects."""

import re
from collections.abc import Sequence
from dataclasses import replace

from neuroscan.dsp.electrodes import ChannelKind, kind_of, site_of
from neuroscan.io.recording import Channel, ReadOptions
from neuroscan.io.units import given_unit, voltage_unit

MIN_EEG_RATE_HZ = 50.0
# With this many electrodes named, a channel without an electrode's name is a spare input, not EEG.
_NAMED_MONTAGE = 4


def listed(labels: Sequence[str], most: int = 4) -> str:
    more = f" and {len(labels) - most} more" if len(labels) > most else ""
    return ", ".join(labels[:most]) + more


def _kind(channel: Channel, named_montage: bool) -> ChannelKind:
    if kind := kind_of(channel.label):
        return kind
    other_quantity = channel.unit and not voltage_unit(channel.unit)
    if named_montage or (other_quantity and not re.search("eeg", channel.label, re.IGNORECASE)):
        return ChannelKind.OTHER
    return ChannelKind.EEG


def describe_channels(stated: Sequence[Channel], options: ReadOptions) -> tuple[tuple[Channel, ...], list[str]]:
    """The channels with their kind and a normalised unit, and warnings about what had to be assumed."""
    named = sum(site_of(channel.label) is not None for channel in stated)
    unknown = sum(kind_of(channel.label) is None for channel in stated)
    # Dense caps number their electrodes A1, B1, C1..., some of which pass for 10-20 names.
    named_montage = named >= max(_NAMED_MONTAGE, unknown / 2)
    given = given_unit(options.unit) if options.unit else None
    channels, assumed, contested = [], [], []
    for index, channel in enumerate(stated):
        kind = options.kinds.get(index) or _kind(channel, named_montage)
        own_unit = voltage_unit(channel.unit)
        unit, set_aside = own_unit or channel.unit, channel.set_aside
        if kind is ChannelKind.EEG:
            unit = (options.override and given) or own_unit or given or "uV"
            if not set_aside and channel.rate_hz < MIN_EEG_RATE_HZ:
                set_aside = f"at {channel.rate_hz:.3g} samples a second it is not raw EEG"
            if not (set_aside or given or own_unit):
                assumed.append(channel.label)
            if own_unit and given and own_unit != given:
                contested.append(channel.label)
        channels.append(replace(channel, kind=kind, unit=unit, set_aside=set_aside))

    warnings = [f"Channel {c.label} was set aside: {c.set_aside}." for c in channels if c.set_aside]
    if assumed:
        warnings.append(f"No known unit is stated for {listed(assumed)}; microvolts were assumed.")
    if contested:
        used = "the given one" if options.override else "the file's"
        warnings.append(
            f"The file states another unit for {listed(contested)} than the given {given}; {used} was used."
        )
    return tuple(channels), warnings
