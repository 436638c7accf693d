"""BrainVision: a text header (.vhdr), the samples (.eeg or .dat) and the markers (.vmrk)."""

import re
from contextlib import suppress
from datetime import datetime
from itertools import pairwise
from pathlib import Path

from neuroscan.errors import UnsupportedFileError
from neuroscan.io import limits
from neuroscan.io.channels.units import MICROVOLTS_PER, voltage_unit
from neuroscan.io.formats.format import Format, damaged, missing
from neuroscan.io.formats.native import through_mne
from neuroscan.io.formats.native.companions import Sections, beside, file_name, pairs, read_sections, settings
from neuroscan.io.formats.native.through_mne import MNE_LOG_LEVEL, Opened, Pause
from neuroscan.io.recording import Annotation, Channel
from neuroscan.io.scratch import Scratch

NAME = "BrainVision"
# MNE ignores these settings, and would return noise for a file that has another value in one.
_SETTINGS_MNE_ASSUMES = {
    "datatype": "TIMEDOMAIN",
    "usebigendianorder": "NO",
    "dataoffset": "0",
    "channeloffset": "0",
    "segmentheadersize": "0",
    "trailersize": "0",
    "skipcolumns": "0",
}
_SAMPLE_BYTES = {"INT_16": 2, "INT_32": 4, "IEEE_FLOAT_32": 4}
_CLOCK_JITTER_S = 0.01


def _samples_and_markers(path: Path, common: dict[str, str]) -> tuple[Path, Path | None]:
    stated = common.get("datafile", "").replace("$b", path.stem)
    data = beside(path, Path(file_name(stated)).suffix or ".eeg", stated)
    if data is None:
        raise missing(file_name(stated) or f"{path.stem}.eeg", "samples")
    return data, beside(path, ".vmrk", common.get("markerfile", "").replace("$b", path.stem))


def _companions(path: Path) -> list[Path]:
    return [file for file in _samples_and_markers(path, settings(read_sections(path), "common infos")) if file]


def _channel_fields(sections: Sections) -> list[list[str]]:
    """Each channel's name, reference, resolution and unit."""
    stated = settings(sections, "channel infos")
    count = int(settings(sections, "common infos")["numberofchannels"])
    limits.check_signals(count)
    if absent := [number for number in range(1, count + 1) if f"ch{number}" not in stated]:
        raise damaged(f"its header does not describe channel {absent[0]}")
    entries = ([*stated[f"ch{number}"].split(","), "", "", ""][:4] for number in range(1, count + 1))
    return [[field.replace(r"\1", ",").strip() for field in entry] for entry in entries]


def _plain_header(sections: Sections, fields: list[list[str]]) -> str:
    """A header that names no other file than the link to the samples, and gives every value in its own unit.

    MNE would follow any path in the real one, fail on its free text, and retype channels that lack coordinates.
    """
    common = settings(sections, "common infos")
    lines = ["Brain Vision Data Exchange Header File Version 1.0", "[Common Infos]", "DataFile=recording.eeg"]
    kept = ("dataformat", "dataorientation", "numberofchannels", "samplinginterval", "datapoints")
    lines += [f"{key}={common[key]}" for key in kept if key in common]
    for section in ("Binary Infos", "ASCII Infos"):
        lines += [f"[{section}]", *(f"{key}={value}" for key, value in settings(sections, section.lower()).items())]
    lines += ["[Channel Infos]", *(f"Ch{n}=Ch{n},,{float(entry[2] or 1)},V" for n, entry in enumerate(fields, 1))]
    return "\n".join(lines)


def _checked_size(sections: Sections, data: Path, channels: int) -> list[str]:
    """Refuses what MNE would misread, and returns warnings."""
    stated = settings(sections, "common infos", "binary infos", "ascii infos")
    for key, assumed in _SETTINGS_MNE_ASSUMES.items():
        if stated.get(key, assumed).upper() != assumed:
            raise UnsupportedFileError(f"{NAME} files with {key}={stated[key]} are not read; export it as EDF+")
    if stated["dataformat"] != "BINARY":
        limits.check_text_size(data.stat().st_size)
        return []
    held, rest = divmod(data.stat().st_size, channels * _SAMPLE_BYTES[stated["binaryformat"]])
    claimed = int(stated.get("datapoints") or 0)
    if not rest and claimed in (0, held):
        return []
    if stated["dataorientation"] == "VECTORIZED":
        raise damaged(f"{data.name} is not as long as its header says, so its channels cannot be told apart")
    return [f"{data.name} is cut short, or not as long as its header says; its {held} whole samples were read."]


def _labels(fields: list[list[str]]) -> list[str]:
    """A reference is a part of the label only where the channels have different ones."""
    one_reference = len({reference for _, reference, _, _ in fields if reference}) <= 1
    return [
        (name or f"Channel {number}") if one_reference or not reference else f"{name}-{reference}"
        for number, (name, reference, _, _) in enumerate(fields, 1)
    ]


def _segments(markers: Path) -> list[tuple[int, datetime | None]]:
    """The first sample and the clock time of each stretch that was recorded without a stop."""
    segments = []
    for _, entry in pairs(read_sections(markers), "marker infos"):
        kind, _, position, *rest = entry.split(",")
        if kind == "New Segment":
            clock = None
            with suppress(ValueError, IndexError):
                clock = datetime.strptime(rest[2].strip(), "%Y%m%d%H%M%S%f")
            segments.append((int(position) - 1, clock))
    return segments


def _pauses(segments: list[tuple[int, datetime | None]], rate_hz: float) -> list[Pause]:
    pauses = []
    if segments and segments[0][0] > 0:
        segments = [(0, None), *segments]
    for (first, began), (following, resumed) in pairwise(segments):
        seconds = (resumed - began).total_seconds() - (following - first) / rate_hz if began and resumed else None
        if seconds is None or seconds < -_CLOCK_JITTER_S:
            pauses.append(Pause(following, None))
        elif seconds > _CLOCK_JITTER_S:
            pauses.append(Pause(following, seconds))
    return pauses


def _notes(markers: Path, scratch: Scratch, rate_hz: float) -> list[Annotation]:
    import mne

    with mne.use_log_level(MNE_LOG_LEVEL):
        notes = through_mne.notes_of(mne.read_annotations(scratch.link("markers.vmrk", markers), rate_hz))
    # A marker of one sample is an instant.
    return [
        Annotation(n.onset_s, n.duration_s if (n.duration_s or 0) * rate_hz > 1.5 else None, n.text.strip().strip("/"))
        for n in notes
    ]


def _open(path: Path) -> Opened:
    import mne

    sections, scratch = read_sections(path), Scratch()
    common = settings(sections, "common infos")
    (data, markers), fields = _samples_and_markers(path, common), _channel_fields(sections)
    warnings = _checked_size(sections, data, len(fields))
    if common.get("markerfile") and not markers:
        warnings.append(f"{file_name(common['markerfile'])} is missing, so its markers, pauses and start are unknown.")
    scratch.link("recording.eeg", data)
    header = scratch.write("recording.vhdr", _plain_header(sections, fields))
    raw = mne.io.read_raw_brainvision(header, verbose=MNE_LOG_LEVEL)
    rate_hz = round(float(raw.info["sfreq"]), 6)
    units = [voltage_unit(unit or "uV") or unit for _, _, _, unit in fields]
    segments = _segments(markers) if markers else []
    return Opened(
        format=NAME,
        raw=raw,
        scratch=scratch,
        channels=[
            Channel(label, rate_hz, "uV" if unit in MICROVOLTS_PER else unit)
            for label, unit in zip(_labels(fields), units, strict=True)
        ],
        scales=[MICROVOLTS_PER.get(unit, 1.0) for unit in units],
        notes=_notes(markers, scratch, rate_hz) if markers else [],
        start=segments[0][1] if segments and segments[0][0] <= 0 else None,
        pauses=_pauses(segments, rate_hz),
        warnings=warnings,
    )


FORMAT = Format(
    name=NAME,
    suffixes=(".vhdr",),
    recognises=lambda path, head: bool(re.match(rb"\W*Brain ?Vision[ \w-]* Header File", head.lstrip(b"\xef\xbb\xbf"))),
    read=through_mne.reader(NAME, _open),
    companion_suffixes=(".eeg", ".dat", ".vmrk"),
    companions=_companions,
)
