"""Which channel of a further file is which of the recording so far. Channels are only added, so none ever moves."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction

from neuroscan.dsp.electrodes import ChannelKind
from neuroscan.io.channels.units import voltage_unit
from neuroscan.io.joined.placed import CannotJoinError, Placed
from neuroscan.io.recording import Channel, Recording
from neuroscan.io.wording import listed

_LARGEST_TERM_OF_A_RATIO = 2000
# Slower EEG is not scanned, and must not pass for faster EEG by being resampled.
_SLOWEST_RESAMPLED_EEG_HZ = 100.0

Columns = tuple[int | None, ...]


def all_channels(parts: Sequence[Placed]) -> tuple[Channel, ...]:
    """Each is as the first part that has it describes it."""
    channels: list[Channel] = []
    earlier: Columns = ()
    for part in parts:
        if part.columns != earlier:
            own = zip(part.columns, part.outline.channels, strict=True)
            channels += [channel for column, channel in own if column is not None and column >= len(channels)]
        earlier = part.columns
    return tuple(channels)


def rate_ratio(whole: Channel, own: Channel) -> Fraction:
    """How many samples of the whole there are to one of the file."""
    if whole.rate_hz == own.rate_hz:
        return Fraction(1)
    return Fraction(whole.rate_hz / own.rate_hz).limit_denominator(_LARGEST_TERM_OF_A_RATIO)


def _meaning(channel: Channel) -> Hashable:
    """What it measures and where, however its label spells that. Only voltages are read in one unit."""
    unit = None if voltage_unit(channel.unit) else channel.unit.casefold()
    if channel.site or channel.ear or channel.kind is ChannelKind.ECG:
        return channel.kind, channel.site, channel.ear, unit
    return channel.kind, "".join(channel.label.casefold().split()), unit


def _label_and_meaning(channel: Channel) -> Hashable:
    return channel.label, _meaning(channel)


_KEYS: tuple[Callable[[Channel], Hashable], ...] = (_label_and_meaning, _meaning)


def _counterparts(whole: Sequence[Channel], own: Sequence[Channel]) -> dict[int, int]:
    """By the index in `own`. Namesakes pair up in their order."""
    found: dict[int, int] = {}
    for key in _KEYS:
        free: dict[Hashable, list[int]] = {}
        for column, channel in enumerate(whole):
            if column not in found.values():
                free.setdefault(key(channel), []).append(column)
        for index, channel in enumerate(own):
            if index not in found and free.get(key(channel)):
                found[index] = free[key(channel)].pop(0)
    return found


def _fits_by_resampling(known: Channel, channel: Channel) -> bool:
    if not (known.rate_hz and channel.rate_hz):
        return False
    ratio = rate_ratio(known, channel)
    is_exact = abs(channel.rate_hz * ratio - known.rate_hz) < 1e-9 * known.rate_hz
    is_too_slow = channel.kind is ChannelKind.EEG and min(known.rate_hz, channel.rate_hz) < _SLOWEST_RESAMPLED_EEG_HZ
    return is_exact and ratio.numerator <= _LARGEST_TERM_OF_A_RATIO and not is_too_slow


def _check_pair(known: Channel, channel: Channel) -> None:
    if known.site and channel.site and known.site.ear != channel.site.ear:
        raise CannotJoinError(
            f"its {channel.label} has another reference than {known.label} in the other files; "
            "export them with one reference, or analyse it as a record of its own"
        )
    if known.rate_hz != channel.rate_hz and not _fits_by_resampling(known, channel):
        raise CannotJoinError(
            f"its {channel.label} has {channel.rate_hz:.9g} samples a second, which cannot be brought to the "
            f"{known.rate_hz:.9g} of the other files; export them at one rate, or analyse it as a record of its own"
        )


def columns_of(whole: Recording, new: Recording) -> Columns:
    """`Placed.columns` for `new`. Refuses one whose EEG is mostly other channels."""
    found = _counterparts(whole.channels, new.channels)
    shared = {found.get(index) for index in new.eeg_indices} & set(whole.eeg_indices)
    if not shared or 2 * len(shared) < min(len(new.eeg_indices), len(whole.eeg_indices)):
        own, others = (listed([one.channels[index].label for index in one.eeg_indices]) for one in (new, whole))
        raise CannotJoinError(
            f"its electrodes ({own or 'none'}) are not those of the other files ({others or 'none'}); "
            "export them in one montage, or analyse it as a record of its own"
        )
    columns: list[int | None] = []
    count = len(whole.channels)
    for index, channel in enumerate(new.channels):
        if channel.set_aside or (index in found and not whole.channels[found[index]].rate_hz):
            columns.append(None)
        elif index in found:
            _check_pair(whole.channels[found[index]], channel)
            columns.append(found[index])
        else:
            columns.append(count)
            count += 1
    return tuple(columns)


def _pairs(channels: Sequence[Channel], part: Placed) -> dict[int, tuple[Channel, Channel]]:
    """Each channel of the whole that the part has, with the part's own."""
    own = zip(part.columns, part.outline.channels, strict=True)
    return {column: (channels[column], channel) for column, channel in own if column is not None}


def changes(channels: Sequence[Channel], before: Placed, part: Placed) -> Iterator[str]:
    """How a part's channels differ from those of the part before it, as clauses. `channels` are those of the whole."""
    old, new = _pairs(channels, before), _pairs(channels, part)
    if lost := [known.label for column, (known, own) in old.items() if column not in new and not own.set_aside]:
        yield f"the files lack {listed(lost)}"
    if gained := [known.label for column, (known, _) in new.items() if column not in old and not known.set_aside]:
        yield f"the files also have {listed(gained)}"
    kept = [(known, old[column][1], own) for column, (known, own) in new.items() if column in old]
    if renamed := [f"{own.label} is taken as {known.label}" for known, was, own in kept if own.label != was.label]:
        yield listed(renamed, 2)
    rates = {(own.rate_hz, known.rate_hz) for known, was, own in kept if own.rate_hz != was.rate_hz}
    for own_hz, known_hz in sorted(rates, reverse=True):
        how = "are at the first rate again" if own_hz == known_hz else f"are resampled to {known_hz:g} Hz"
        yield f"channels recorded at {own_hz:g} Hz {how}"
    worked = {column for column, (_, was) in old.items() if not was.set_aside}
    if unused := [known.label for column, (known, _) in new.items() if known.set_aside and column not in worked]:
        yield f"{listed(unused)} can be read but is not analysed, since the first file sets it aside"
