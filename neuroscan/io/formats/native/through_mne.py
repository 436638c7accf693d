"""Makes a recording of what MNE-Python opened, and keeps the promises that MNE does not make.

MNE joins the parts of a paused recording, gives volts even where it does not know the unit, calls a wall clock UTC,
and finds that a file is cut short only when the missing samples are asked for.
"""

import bisect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from neuroscan.dsp.electrodes import ChannelKind
from neuroscan.dsp.layouts import Layout
from neuroscan.errors import UnreadableFileError
from neuroscan.io import limits
from neuroscan.io.formats.format import errors_as_refusal
from neuroscan.io.formats.native.assembly import Contents, Description, assemble
from neuroscan.io.recording import Annotation, Channel, ReadOptions, Recording
from neuroscan.io.scratch import Scratch, ScratchSource

if TYPE_CHECKING:
    from mne import Annotations
    from mne.io import BaseRaw

# MNE would write its progress to stdout. What its warnings say is checked here, or does not concern a reader.
MNE_LOG_LEVEL = "error"
MICROVOLTS_PER_VOLT = 1e6
_KIND_BY_MNE_TYPE = {"eeg": ChannelKind.EEG, "ecg": ChannelKind.ECG, "eog": ChannelKind.EOG, "emg": ChannelKind.EMG}
_INTRACRANIAL_TYPES = {"seeg", "ecog", "dbs"}


@dataclass(frozen=True, kw_only=True)
class Opened(Description):
    """With the samples as MNE has them. `scratch` holds whatever files MNE was given."""

    raw: "BaseRaw"
    scratch: Scratch | None = None


def typed_channels(raw: "BaseRaw") -> tuple[list[Channel], Layout | None]:
    """For a format that states each channel's type; and the layout, where the types show it."""
    return channels_of_types(raw.ch_names, raw.get_channel_types(), float(raw.info["sfreq"]))


def channels_of_types(
    labels: Sequence[str], types: Sequence[str], rate_hz: float
) -> tuple[list[Channel], Layout | None]:
    """`typed_channels` of types in MNE's words."""
    channels = [
        Channel(
            label,
            rate_hz,
            kind=_KIND_BY_MNE_TYPE.get("eeg" if kind in _INTRACRANIAL_TYPES else kind, ChannelKind.OTHER),
        )
        for label, kind in zip(labels, types, strict=True)
    ]
    if not _INTRACRANIAL_TYPES.intersection(types):
        return channels, None
    return channels, Layout.MIXED if "eeg" in types else Layout.INTRACRANIAL


def notes_of(annotations: "Annotations", first_s: float = 0.0) -> list[Annotation]:
    """`first_s` is the time of the first sample on the annotations' clock."""
    return [
        Annotation(float(onset) - first_s, float(duration) if duration > 0 else None, str(text))
        for onset, duration, text in zip(annotations.onset, annotations.duration, annotations.description, strict=True)
    ]


def _readable_samples(raw: "BaseRaw", format: str) -> int:
    def is_missing(sample: int) -> bool:
        try:
            with errors_as_refusal(format):
                raw.get_data(None, sample, sample + 1, verbose=MNE_LOG_LEVEL)
        except UnreadableFileError:
            return True
        return False

    if raw.n_times and not is_missing(raw.n_times - 1):
        return int(raw.n_times)
    return bisect.bisect_left(range(raw.n_times), True, key=is_missing)


def recording_from(opened: Opened, options: ReadOptions) -> Recording:
    """The recording, as far as its samples go."""
    raw, rate_hz = opened.raw, opened.channels[0].rate_hz
    limits.check_rate(rate_hz)
    samples = _readable_samples(raw, opened.format)
    if samples < raw.n_times:
        cut_short = f"The file is cut short: {(raw.n_times - samples) / rate_hz:g} s are missing at its end."
        opened = replace(opened, warnings=[*opened.warnings, cut_short])

    def read(channels: np.ndarray, first: int, stop: int) -> np.ndarray:
        return np.asarray(raw.get_data(channels, first, stop, verbose=MNE_LOG_LEVEL))

    described = {field.name: getattr(opened, field.name) for field in fields(Description)}
    recording = assemble(Contents(samples=samples, read=read, **described), options)
    recording = replace(recording, mains_hz=raw.info["line_freq"] or None)
    return replace(recording, source=ScratchSource(recording.source, opened.scratch)) if opened.scratch else recording


def reader(format: str, open_file: Callable[[Path], Opened]) -> Callable[[Path, ReadOptions], Recording]:
    """A format's `read`, made of its function that opens a file with MNE."""

    def read(path: Path, options: ReadOptions) -> Recording:
        with errors_as_refusal(format):
            opened = open_file(path)
        return recording_from(opened, options)

    return read
