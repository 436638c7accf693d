"""A recording as MNE-Python's Raw."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC
from typing import TYPE_CHECKING

import numpy as np

from neuroscan.dsp.electrodes import ChannelKind
from neuroscan.dsp.layouts import Layout
from neuroscan.dsp.resampling import fill_missing, resample
from neuroscan.dsp.spans import Span, runs
from neuroscan.dsp.types import Floats
from neuroscan.errors import UnusableSignalError
from neuroscan.io.channels.describe import distinct
from neuroscan.io.channels.units import MICROVOLTS_PER
from neuroscan.io.formats.native.mne_raw import BLANK_ANNOTATION
from neuroscan.io.formats.native.through_mne import MICROVOLTS_PER_VOLT, MNE_LOG_LEVEL
from neuroscan.io.recording import Channel, Recording
from neuroscan.scripting.clock import Clock, Mark

if TYPE_CHECKING:
    from mne import Info
    from mne.io import RawArray

_MISSING_ANNOTATION = "BAD_missing"
_TRIGGER_LABEL = re.compile(r"status|trig(ger)?s?|stim?[ _\d]*", re.IGNORECASE)
_VALUES_READ_AT_ONCE = 20_000_000


def _type_of(channel: Channel, layout: Layout) -> str:
    if channel.ear or channel.site:
        return "eeg"
    if channel.kind is ChannelKind.EEG:
        return "seeg" if layout in (Layout.INTRACRANIAL, Layout.MIXED) else "eeg"
    if channel.kind in (ChannelKind.ECG, ChannelKind.EOG, ChannelKind.EMG):
        return channel.kind.value
    return "stim" if _TRIGGER_LABEL.fullmatch(channel.label) else "misc"


def _is_voltage(channel: Channel, type_: str) -> bool:
    """An ECG without a unit is taken to be in microvolts, as it is on the screen."""
    return type_ != "stim" and (type_ != "misc" or channel.unit in MICROVOLTS_PER)


def _info(recording: Recording, names: Sequence[str], channels: Sequence[Channel], rate_hz: float) -> "Info":
    import mne
    from mne.io.constants import FIFF

    types = [_type_of(channel, recording.layout) for channel in channels]
    info = mne.create_info(list(names), rate_hz, types, verbose=MNE_LOG_LEVEL)
    for entry, channel, type_ in zip(info["chs"], channels, types, strict=True):
        if _is_voltage(channel, type_):
            entry["unit"] = FIFF.FIFF_UNIT_V
    info["bads"] = [name for name, channel in zip(names, channels, strict=True) if channel.set_aside]
    info["line_freq"] = recording.mains_hz
    if start := recording.start:
        info.set_meas_date(start.astimezone(UTC) if start.tzinfo else start.replace(tzinfo=UTC))
    return info


def _at_rate(signal: Floats, channel: Channel, rate_hz: float, samples: int) -> Floats:
    """Signals of the body are interpolated. Other channels may hold codes, so they keep each value until the next."""
    if channel.rate_hz == rate_hz:
        return signal
    held = signal[np.minimum((np.arange(samples) * channel.rate_hz / rate_hz + 1e-6).astype(int), len(signal) - 1)]
    if channel.kind in (ChannelKind.OTHER, ChannelKind.PHOTIC) and not channel.ear:
        return held
    smooth = resample(fill_missing(signal), channel.rate_hz, rate_hz)[:samples]
    return np.where(np.isnan(held), np.nan, np.pad(smooth, (0, samples - len(smooth)), "edge"))


def _signals(recording: Recording, indices: Sequence[int], rate_hz: float) -> Iterator[tuple[int, Floats]]:
    """Each channel's index and all its samples at that rate. A few are read at a time, to spare memory."""
    samples = round(recording.span_s * rate_hz)
    step = max(_VALUES_READ_AT_ONCE // samples, 1)
    for group in recording.by_rate(indices).values():
        for some in (group[first : first + step] for first in range(0, len(group), step)):
            for index, signal in zip(some, recording.read_many(some, 0, recording.span_s), strict=True):
                yield index, _at_rate(signal, recording.channels[index], rate_hz, samples)


def _note_marks(recording: Recording) -> Iterator[Mark]:
    """MNE keeps none that lies outside the samples."""
    for note in recording.annotations:
        stop_s = note.onset_s + (note.duration_s or 0)
        if stop_s >= 0 and note.onset_s < recording.span_s:
            yield Mark(Span(max(note.onset_s, 0), stop_s), note.text)


def raw_of(recording: Recording) -> "RawArray":
    """See `ScriptRecording.to_mne`."""
    import mne

    indices = [i for i, channel in enumerate(recording.channels) if round(recording.span_s * channel.rate_hz)]
    if not indices:
        raise UnusableSignalError("it holds no signals, so there is nothing to make a Raw of")
    channels = [recording.channels[index] for index in indices]
    names, rate_hz = distinct([channel.label for channel in channels]), max(channel.rate_hz for channel in channels)
    data = np.zeros((len(indices), round(recording.span_s * rate_hz)))
    is_recorded = np.ones(data.shape[1], bool)
    for gap in recording.gaps:
        is_recorded[round(gap.start_s * rate_hz) : round(gap.stop_s * rate_hz)] = False
    names_by_hole: dict[tuple[int, int], list[str]] = {}
    for index, signal in _signals(recording, indices, rate_hz):
        row = indices.index(index)
        # One NaN would spread through a whole channel in MNE's filters.
        data[row] = np.nan_to_num(signal)
        if _is_voltage(channels[row], _type_of(channels[row], recording.layout)):
            data[row] /= MICROVOLTS_PER_VOLT
        for hole in runs(np.isnan(signal) & is_recorded):
            names_by_hole.setdefault(hole, []).append(names[row])
    marks = [
        *_note_marks(recording),
        *(Mark(gap, BLANK_ANNOTATION) for gap in recording.gaps),
        *(
            Mark(Span(first / rate_hz, stop / rate_hz), _MISSING_ANNOTATION, labels=tuple(own))
            for (first, stop), own in names_by_hole.items()
        ),
    ]
    raw = mne.io.RawArray(data, _info(recording, names, channels, rate_hz), verbose=MNE_LOG_LEVEL)
    raw.set_annotations(Clock(data.shape[1] / rate_hz).annotations(marks), verbose=MNE_LOG_LEVEL)
    return raw
