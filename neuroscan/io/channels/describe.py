"""Settles each channel's kind, place and unit from what its file says and what the user corrects."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from neuroscan.dsp.electrodes import ChannelKind, ear_of, kind_of, site_of
from neuroscan.dsp.layouts import Layout, Meaning, interpret
from neuroscan.errors import InvalidValueError
from neuroscan.io import limits
from neuroscan.io.channels.references import with_references
from neuroscan.io.channels.units import given_unit, is_other_quantity, voltage_unit
from neuroscan.io.curation import ChannelNote
from neuroscan.io.recording import Channel, ReadOptions
from neuroscan.io.wording import layout_warnings, listed
from neuroscan.words import apart_from

MIN_EEG_RATE_HZ = 50.0


@dataclass(frozen=True)
class Described:
    """Channels with their kind, place and unit settled, and warnings about what had to be assumed."""

    channels: tuple[Channel, ...]
    layout: Layout
    warnings: tuple[str, ...]


def distinct(labels: Sequence[str]) -> list[str]:
    """The labels as a mapping names them: one that comes again is numbered, as in "C3 (2)"."""
    seen: Counter[str] = Counter()
    names = []
    for label in labels:
        seen[label] += 1
        names.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return names


def numbered_as_by_mne(labels: Sequence[str]) -> list[str]:
    """A label that repeats becomes "C3-0", "C3-1" and so on. Stored records of some formats name their traces so."""
    totals = Counter(labels)
    return [f"{label}-{labels[:n].count(label)}" if totals[label] > 1 else label for n, label in enumerate(labels)]


def given_meaning(text: str) -> Meaning:
    """What a value of `ReadOptions.mapping` says: a kind, an ear, or one or two scalp electrodes."""
    if text.lower() in set(ChannelKind):
        return Meaning(ChannelKind(text.lower()))
    if ear := ear_of(text):
        return Meaning(ChannelKind.OTHER, ear=ear)
    if site := site_of(text):
        return Meaning(ChannelKind.EEG, site)
    raise InvalidValueError(
        f"{text!r} is neither an electrode nor a kind of channel; use a name such as Fp1, Fp1-F7 or A1, "
        f"or one of: {', '.join(ChannelKind)}"
    )


def _file_meaning(channel: Channel, by_label: Meaning) -> Meaning:
    """A type or a unit in the file outweighs what was guessed from a label."""
    if channel.kind is not ChannelKind.EEG and not by_label.ear:
        return Meaning(channel.kind)
    tells_nothing = kind_of(channel.label) is None and "EEG" not in channel.label.upper()
    if tells_nothing and is_other_quantity(channel.unit):
        return Meaning(ChannelKind.OTHER)
    if channel.set_aside:
        return replace(by_label, spare=False)
    return by_label


def _noted_meaning(note: ChannelNote, by_file: Meaning, by_label: Meaning) -> Meaning:
    """A type in channels.tsv outweighs the file's. But converters give EEG or MISC to whatever they do not know."""
    names_a_kind = by_label.kind is not ChannelKind.EEG and not by_label.spare
    if note.kind is None or (note.kind is ChannelKind.EEG and is_other_quantity(note.unit)):
        return by_file
    if note.is_intracranial:
        return Meaning(ChannelKind.EEG)
    if note.kind in (ChannelKind.EEG, ChannelKind.OTHER) and names_a_kind:
        return by_label
    if note.kind is ChannelKind.EEG and by_label.kind is ChannelKind.EEG:
        return by_label
    return Meaning(note.kind)


def _notes(stated: Sequence[Channel], options: ReadOptions) -> dict[int, ChannelNote]:
    return options.curation.notes_by_index([channel.label for channel in stated]) if options.curation else {}


def _noted_layout(notes: Collection[ChannelNote]) -> Layout | None:
    if not any(note.is_intracranial for note in notes):
        return None
    has_scalp = any(note.kind is ChannelKind.EEG and not note.is_intracranial for note in notes)
    return Layout.MIXED if has_scalp else Layout.INTRACRANIAL


def meanings_of(stated: Sequence[Channel], options: ReadOptions) -> tuple[Layout, list[Meaning]]:
    """The layout and what each channel is, with the user's corrections."""
    labels = [channel.label for channel in stated]
    notes = _notes(stated, options)
    kinds = [(notes[i].kind if i in notes else None) or channel.kind for i, channel in enumerate(stated)]
    not_eeg = {label for label, kind in zip(labels, kinds, strict=True) if kind is not ChannelKind.EEG}
    layout, by_label = interpret(labels, options.layout or _noted_layout(notes.values()), not_eeg)
    by_label = with_references(stated, by_label)
    meanings = list(map(_file_meaning, stated, by_label))
    for index, name in enumerate(distinct(labels)):
        if name in options.mapping:
            meanings[index] = given_meaning(options.mapping[name])
        elif index in options.kinds:
            kind = options.kinds[index]
            meanings[index] = Meaning(kind, by_label[index].site if kind is ChannelKind.EEG else None)
        elif index in notes:
            meanings[index] = _noted_meaning(notes[index], meanings[index], by_label[index])
    if not layout.has_sites and any(meaning.site for meaning in meanings):
        layout = Layout.MIXED if layout is Layout.INTRACRANIAL else Layout.SCALP
    return layout, meanings


def _unit_warnings(stated: Sequence[Channel], options: ReadOptions) -> list[str]:
    """Of the EEG channels that are used."""
    assumed = [] if options.unit else [channel.label for channel in stated if not voltage_unit(channel.unit)]
    return [f"No known unit is stated for {listed(assumed)}; microvolts were assumed."] if assumed else []


def _mapping_warnings(labels: Sequence[str], options: ReadOptions) -> list[str]:
    """A mapping can put a seizure on the other side, so wherever the result goes, word of it goes too."""
    warnings = []
    if given := [f"{name} as {options.mapping[name]}" for name in distinct(labels) if name in options.mapping]:
        warnings.append(f"The user's mapping was applied: {listed(given)}.")
    if absent := sorted({*options.mapping, *options.reinstated} - set(distinct(labels))):
        warnings.append(f"The mapping names channels that the file does not have: {listed(absent)}.")
    return warnings


def _settled(channel: Channel, meaning: Meaning, options: ReadOptions) -> Channel:
    own_unit = voltage_unit(channel.unit)
    unit, set_aside = own_unit or channel.unit, channel.set_aside
    if meaning.kind is ChannelKind.EEG or meaning.ear:
        unit = own_unit or given_unit(options.unit or "uV")
        if not set_aside and channel.rate_hz < MIN_EEG_RATE_HZ:
            set_aside = f"at {apart_from(MIN_EEG_RATE_HZ, channel.rate_hz, 3)} samples a second it is not raw EEG"
    return replace(channel, kind=meaning.kind, site=meaning.site, ear=meaning.ear, unit=unit, set_aside=set_aside)


def describe_channels(stated: Sequence[Channel], options: ReadOptions) -> Described:
    """`stated` are the channels as the file gives them; their kind is EEG unless the file says otherwise."""
    layout, meanings = meanings_of(stated, options)
    limits.check_channels(sum(meaning.kind is ChannelKind.EEG for meaning in meanings))
    channels = tuple(_settled(channel, meaning, options) for channel, meaning in zip(stated, meanings, strict=True))
    listed_units = {index for index, note in _notes(stated, options).items() if voltage_unit(note.unit)}
    used = [
        stated[index]
        for index, channel in enumerate(channels)
        if channel.kind is ChannelKind.EEG and not channel.set_aside and index not in listed_units
    ]
    warnings = (
        *(f"Channel {c.label} was set aside: {c.set_aside}." for c in channels if c.set_aside),
        *_unit_warnings(used, options),
        *_mapping_warnings([channel.label for channel in stated], options),
        *layout_warnings(layout, [channel.label for channel in stated], meanings),
    )
    return Described(channels, layout, warnings)
