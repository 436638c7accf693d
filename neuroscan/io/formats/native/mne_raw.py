"""MNE-Python's `Raw`, whether it came from a FIF file or from a script."""

from dataclasses import replace
from datetime import timedelta
from typing import TYPE_CHECKING

import numpy as np

from neuroscan import times
from neuroscan.dsp.spans import Span
from neuroscan.errors import UnreadableFileError, UnusableSignalError
from neuroscan.io.formats.native import through_mne
from neuroscan.io.formats.native.assembly import Pause
from neuroscan.io.formats.native.through_mne import MICROVOLTS_PER_VOLT, MNE_LOG_LEVEL, Opened
from neuroscan.io.formats.runs import JOIN_NOTE, sample_after
from neuroscan.io.recording import HeaderPatient, ReadOptions, Recording
from neuroscan.words import counted

if TYPE_CHECKING:
    from mne.io import BaseRaw

NAME = "MNE Raw"
BLANK_ANNOTATION = "BAD_ACQ_SKIP"
_JOIN_ANNOTATIONS = ("EDGE boundary", "BAD boundary")
_VOLT_UNIT_CODE = 107
_SEXES = {1: "M", 2: "F"}
# Filters that cut into this band take away slow waves, or what makes a wave sharp.
_NEEDED_BAND_HZ = (2, 20)


def _patient(raw: "BaseRaw") -> HeaderPatient:
    subject = raw.info["subject_info"] or {}
    name = " ".join(filter(None, (subject.get(f"{part}_name") for part in ("first", "middle", "last"))))
    sex = _SEXES.get(subject.get("sex", 0))
    return HeaderPatient(subject.get("his_id"), name or None, sex, subject.get("birthday"))


def _filter_warnings(raw: "BaseRaw") -> list[str]:
    """Where channels differ, MNE keeps the narrowest setting, which may be that of an EMG."""
    low_hz, high_hz = raw.info["highpass"] or 0, raw.info["lowpass"] or 0
    cuts = [f"below {low_hz:g} Hz"] if low_hz > _NEEDED_BAND_HZ[0] else []
    if 0 < high_hz < min(_NEEDED_BAND_HZ[1], raw.info["sfreq"] / 2):
        cuts.append(f"above {high_hz:g} Hz")
    if not cuts:
        return []
    return [
        f"It says that waves {' and '.join(cuts)} were filtered out. If that holds for the EEG, seizures, spikes "
        "and slowing may be missed; analyse the unfiltered recording."
    ]


def opened_raw(raw: "BaseRaw", format: str) -> Opened:
    """All that a Raw says of itself."""
    typed, layout = through_mne.typed_channels(raw)
    # MNE gives trigger channels the unit V, though they hold codes.
    in_volts = [
        channel["unit"] == _VOLT_UNIT_CODE and kind != "stim"
        for channel, kind in zip(raw.info["chs"], raw.get_channel_types(), strict=True)
    ]
    channels = [
        replace(channel, converted_from="V") if volts else replace(channel, unit="")
        for channel, volts in zip(typed, in_volts, strict=True)
    ]
    notes, rate_hz = through_mne.notes_of(raw.annotations, raw.first_time), channels[0].rate_hz
    blanks = [(note.onset_s, note.onset_s + (note.duration_s or 0)) for note in notes if note.text == BLANK_ANNOTATION]
    joins = {round(note.onset_s * rate_hz) for note in notes if note.text in _JOIN_ANNOTATIONS}
    start = raw.info["meas_date"]
    return Opened(
        format=format,
        raw=raw,
        channels=[replace(channel, is_bad=channel.label in raw.info["bads"]) for channel in channels],
        scales=[MICROVOLTS_PER_VOLT if volts else 1.0 for volts in in_volts],
        notes=[note for note in notes if note.text not in (BLANK_ANNOTATION, *_JOIN_ANNOTATIONS)],
        start=start and times.at_offset(start + timedelta(seconds=raw.first_time), raw.info["utc_offset"]),
        pauses=[Pause(at, None) for at in sorted(joins)],
        blanks=[(round(first_s * rate_hz), round(stop_s * rate_hz)) for first_s, stop_s in blanks],
        patient=_patient(raw),
        layout=layout,
        warnings=_filter_warnings(raw),
    )


def _with_joins_as_blanks(opened: Opened) -> Opened:
    """A file's join gets a sample of its own. A Raw's gives one up instead, so that later times stay the Raw's."""
    rate_hz = opened.channels[0].rate_hz
    noted = [note for note in opened.notes if JOIN_NOTE.fullmatch(note.text)]
    joins = {*(pause.at for pause in opened.pauses), *(sample_after(note.onset_s, rate_hz) for note in noted)}
    inner = sorted(at for at in joins if 0 < at < opened.raw.n_times)
    warning = [f"It has {counted(len(inner), 'join')}, the first at {at / rate_hz:g} s." for at in inner[:1]]
    return replace(
        opened,
        pauses=(),
        notes=[note for note in opened.notes if not JOIN_NOTE.fullmatch(note.text)],
        blanks=[*opened.blanks, *((at - 1, at) for at in inner)],
        warnings=[*opened.warnings, *warning],
    )


def read_raw(raw: "BaseRaw", options: ReadOptions) -> Recording:
    """A recording whose times are `raw.times`. It reads from the Raw, and never changes it."""
    if raw.preload and np.iscomplexobj(raw.get_data(0, 0, 1, verbose=MNE_LOG_LEVEL)):
        raise UnusableSignalError("its values are complex numbers, as after apply_hilbert; give the EEG itself")
    try:
        recording = through_mne.recording_from(_with_joins_as_blanks(opened_raw(raw, NAME)), options)
    except UnreadableFileError as error:
        raise UnreadableFileError(
            f"the Raw gives no samples; check that its file is still there, and that not all is {BLANK_ANNOTATION}"
        ) from error
    span_s = float(raw.n_times / raw.info["sfreq"])
    blank_end = [Span(recording.span_s, span_s)] if span_s > recording.span_s else []
    return replace(
        recording,
        span_s=span_s,
        gaps=(*recording.gaps, *blank_end),
        patient=recording.patient.without_placeholders(),
    )
