"""Applies what channels.tsv says of each channel, and the marks of bad channels wherever they come from."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from neuroscan.dsp.electrodes import ChannelKind, site_of
from neuroscan.io.channels.describe import distinct
from neuroscan.io.channels.overruling import with_listed_units
from neuroscan.io.channels.units import voltage_unit
from neuroscan.io.curation import ChannelNote, Curation
from neuroscan.io.recording import ReadOptions, Recording
from neuroscan.io.wording import listed

_MOST_NAMED = 12


def _mismatch_warnings(labels: Sequence[str], notes: Mapping[int, ChannelNote], curation: Curation) -> Iterator[str]:
    absent = [row for row in curation.channels if row not in notes.values()]
    if lost := [row.name for row in absent if row.is_bad]:
        yield f"channels.tsv marks {listed(lost)} as bad, but no channel could be matched to that; check its names."
    if curation.channels and (unlisted := [label for index, label in enumerate(labels) if index not in notes]):
        yield f"channels.tsv has no row that fits {listed(unlisted)}; the file alone decided."


def _type_warnings(recording: Recording, notes: Mapping[int, ChannelNote], options: ReadOptions) -> Iterator[str]:
    channels = recording.channels
    names = distinct([channel.label for channel in channels])
    not_eeg = [i for i, note in sorted(notes.items()) if ChannelKind.EEG not in (note.kind, channels[i].kind)]
    if lost := [names[i] for i in not_eeg if notes[i].kind and site_of(names[i]) and names[i] not in options.mapping]:
        yield f"Not EEG by their type in channels.tsv, and so not scanned: {listed(lost, _MOST_NAMED)}."


def _with_bad_channels(recording: Recording, notes: Mapping[int, ChannelNote], options: ReadOptions) -> Recording:
    # A record without a curation was analysed with its bad channels, and its findings may name them.
    heeds_file = not options.stored or options.curation is not None
    names = distinct([channel.label for channel in recording.channels])
    channels, reinstated = [], []
    left_out: dict[str, list[str]] = {}
    for index, (name, channel) in enumerate(zip(names, recording.channels, strict=True)):
        is_bad, where = notes[index].is_bad if index in notes else None, "channels.tsv"
        if is_bad is None:
            is_bad, where = channel.is_bad and heeds_file, "the recording"
        if not is_bad or channel.set_aside:
            channels.append(replace(channel, is_bad=False))
        elif name in options.reinstated:
            channels.append(replace(channel, is_bad=False))
            reinstated.append(name)
        else:
            channels.append(replace(channel, is_bad=True, set_aside="marked as bad"))
            left_out.setdefault(where, []).append(name)
    warnings = [
        f"Marked as bad in {where}, and so not scanned: {listed(own, _MOST_NAMED)}." for where, own in left_out.items()
    ]
    if reinstated:
        warnings.append(f"Marked as bad, but used as the user asked: {listed(reinstated, _MOST_NAMED)}.")
    return replace(recording, channels=tuple(channels), warnings=(*recording.warnings, *warnings))


def with_curation(recording: Recording, options: ReadOptions) -> Recording:
    """Sets the bad channels aside, and takes the units and the mains frequency. `describe` has taken the types."""
    curation = options.curation or Curation()
    labels = [channel.label for channel in recording.channels]
    notes = curation.notes_by_index(labels)
    if not options.unit:
        units = {index: unit for index, note in notes.items() if (unit := voltage_unit(note.unit))}
        recording = with_listed_units(recording, units)
    recording = _with_bad_channels(recording, notes, options)
    warnings = (*curation.warnings, *_mismatch_warnings(labels, notes, curation))
    is_curated = options.curation or any(channel.is_bad for channel in recording.channels)
    return replace(
        recording,
        curation=curation if is_curated else None,
        mains_hz=curation.mains_hz or recording.mains_hz,
        warnings=(*recording.warnings, *warnings, *_type_warnings(recording, notes, options)),
    )
