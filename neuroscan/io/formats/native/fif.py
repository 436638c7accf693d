"""FIF, the format of MNE-Python and of MEGIN's machines. A long recording is split into several files."""

from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from neuroscan import times
from neuroscan.errors import UnreadableFileError, UnsupportedFileError
from neuroscan.io.formats.format import Format, damaged, missing
from neuroscan.io.formats.native import through_mne
from neuroscan.io.formats.native.through_mne import MICROVOLTS_PER_VOLT, MNE_LOG_LEVEL, Opened, Pause
from neuroscan.io.recording import HeaderPatient
from neuroscan.io.scratch import Scratch
from neuroscan.io.wording import listed

NAME = "FIF"
_FILE_ID_TAG = bytes.fromhex("00000064 0000001f 00000014")
_VOLT_UNIT_CODE = 107
_SEXES = {1: "M", 2: "F"}
_BLANK_ANNOTATION = "BAD_ACQ_SKIP"
_JOIN_ANNOTATION = "EDGE boundary"


def _next_part(path: Path) -> Path | None:
    """Where MNE would look for the next file. It has no public way to ask without going there."""
    from mne._fiff.open import _get_next_fname, fiff_open

    scratch = Scratch()
    link = scratch.link(path.name if path.suffix.lower() == ".fif" else "recording.fif", path)
    file, tree, _ = fiff_open(link, verbose=MNE_LOG_LEVEL)
    with file:
        following = _get_next_fname(file, link, tree)
    if following is None:
        return None
    if following.parent != scratch.path or following.name == "..":
        raise UnreadableFileError("it names a file in another folder as its next part; save it again")
    return path.with_name(following.name)


def _later_parts(path: Path) -> list[Path]:
    parts = [path]
    with through_mne.errors_as_refusal(NAME):
        while following := _next_part(parts[-1]):
            if following in parts:
                raise damaged("its parts name each other in a circle")
            if not following.is_file():
                raise missing(following.name, "later samples")
            parts.append(following)
    return parts[1:]


def _open(path: Path) -> Opened:
    import mne

    scratch = Scratch()
    for part in _later_parts(path):
        scratch.link(part.name, part)
    main = scratch.link(path.name if path.suffix.lower() == ".fif" else "recording.fif", path)
    try:
        raw = mne.io.read_raw_fif(main, allow_maxshield="yes", verbose=MNE_LOG_LEVEL)
    except ValueError as error:
        if "No raw data" not in str(error):
            raise
        raise UnsupportedFileError("it holds epochs or results; open the continuous recording") from error
    channels, layout = through_mne.typed_channels(raw)
    # MNE gives trigger channels the unit V, though they hold codes.
    in_volts = [
        channel["unit"] == _VOLT_UNIT_CODE and kind != "stim"
        for channel, kind in zip(raw.info["chs"], raw.get_channel_types(), strict=True)
    ]
    notes, rate_hz = through_mne.notes_of(raw.annotations, raw.first_time), channels[0].rate_hz
    blanks = [(note.onset_s, note.onset_s + (note.duration_s or 0)) for note in notes if note.text == _BLANK_ANNOTATION]
    subject = raw.info["subject_info"] or {}
    name = " ".join(filter(None, (subject.get(f"{part}_name") for part in ("first", "middle", "last"))))
    start = raw.info["meas_date"]
    return Opened(
        format=NAME,
        raw=raw,
        scratch=scratch,
        channels=[
            channel if volts else replace(channel, unit="") for channel, volts in zip(channels, in_volts, strict=True)
        ],
        scales=[MICROVOLTS_PER_VOLT if volts else 1.0 for volts in in_volts],
        notes=[note for note in notes if note.text not in (_BLANK_ANNOTATION, _JOIN_ANNOTATION, "BAD boundary")],
        start=start and times.at_offset(start + timedelta(seconds=raw.first_time), raw.info["utc_offset"]),
        pauses=[Pause(round(note.onset_s * rate_hz), None) for note in notes if note.text == _JOIN_ANNOTATION],
        blanks=[(round(first_s * rate_hz), round(stop_s * rate_hz)) for first_s, stop_s in blanks],
        patient=HeaderPatient(
            subject.get("his_id"), name or None, _SEXES.get(subject.get("sex", 0)), subject.get("birthday")
        ),
        warnings=[f"The file marks these channels as bad: {listed(raw.info['bads'], 8)}."] if raw.info["bads"] else [],
        layout=layout,
    )


FORMAT = Format(
    name=NAME,
    suffixes=(".fif",),
    recognises=lambda path, head: head.startswith(_FILE_ID_TAG),
    read=through_mne.reader(NAME, _open),
    companion_suffixes=(".fif",),
    companions=_later_parts,
)
