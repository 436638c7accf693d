"""The header, and the recording that it describes."""

import math
import re
from pathlib import Path
from typing import NamedTuple

from neuroscan.io import limits
from neuroscan.io.channels.units import MICROVOLTS_PER, voltage_unit
from neuroscan.io.formats.format import Doubt, Format, damaged, epochs_refusal, head_of, missing
from neuroscan.io.formats.native import assembly, companions
from neuroscan.io.formats.native.assembly import Contents, Pause
from neuroscan.io.formats.native.brainvision.markers import Markers, read_markers
from neuroscan.io.formats.native.brainvision.samples import read_samples
from neuroscan.io.formats.native.companions import Choice, comparable, file_name
from neuroscan.io.formats.native.sections import Sections, Settings, number_in, read_sections, settings
from neuroscan.io.recording import Channel

NAME = "BrainVision"
_HEADERS = (".vhdr", ".ahdr")
_SAMPLES = (".eeg", ".dat")
_MARKERS = (".vmrk", ".amrk")


class _Entry(NamedTuple):
    """A channel's line in the header."""

    name: str
    reference: str
    resolution: float
    unit: str


def _samples_and_markers(path: Path, common: Settings) -> tuple[Choice, Choice]:
    data_name, marker_name = (
        file_name(common.get(key, "")).replace("$b", path.stem) for key in ("datafile", "markerfile")
    )
    data = companions.find(path, data_name, _SAMPLES, "samples", _HEADERS)
    if data.path is None:
        raise missing(data_name or f"{path.stem}.eeg", "samples")
    markers = companions.find(path, marker_name, _MARKERS, "markers", _HEADERS)
    stems = [comparable(Path(name).stem) for name in (data_name, data.path.name, markers.path or "")]
    # The markers that go with the samples that were passed over have another recording's notes and clock.
    if markers.path and markers.doubt and stems[0] == stems[2] != stems[1]:
        warning = f"{markers.path.name}, which {path.name} names, belongs to another recording and was not read."
        return data, Choice(None, Doubt(warning, (markers.path, *markers.doubt.rivals)))
    return data, markers


def _choices(path: Path) -> tuple[Choice, Choice]:
    return _samples_and_markers(path, settings(read_sections(path), "common infos"))


def _entries(sections: Sections, count: int) -> list[_Entry]:
    stated, entries = settings(sections, "channel infos"), []
    limits.check_signals(count)
    for number in range(1, max(count, 1) + 1):
        if f"ch{number}" not in stated:
            raise damaged(f"its header does not describe channel {number}")
        fields = [field.replace(r"\1", ",").strip() for field in stated[f"ch{number}"].split(",")]
        name, reference, resolution, unit, *_ = [*fields, "", "", ""]
        if math.isnan(step := number_in(resolution or "1")):
            raise damaged(f"its header gives {resolution} as the resolution of channel {number}")
        entries.append(_Entry(name or f"Channel {number}", reference, step, voltage_unit(unit or "uV") or unit))
    return entries


def _channels(entries: list[_Entry], rate_hz: float) -> list[Channel]:
    """A reference is a part of the label only where the channels have different ones."""
    several = len({entry.reference for entry in entries if entry.reference}) > 1
    return [
        Channel(
            f"{name}-{reference}" if several and reference else name,
            rate_hz,
            "uV" if unit in MICROVOLTS_PER else unit,
            reference=reference,
            converted_from=unit if unit in ("V", "mV", "nV") else None,
        )
        for name, reference, _, unit in entries
    ]


def _segments(stated: Settings, samples: int, pauses: list[Pause], stored: bool) -> tuple[list[Pause], list[str]]:
    """The pauses with a break between all segments, and warnings. Epochs and averages are refused."""
    kind = stated.get("segmentationtype", "").upper()
    if stated.get("averaged", "").upper() == "YES":
        if not stored:
            raise epochs_refusal("an average of epochs")
        return pauses, ["It is an average of epochs and no recording, so nothing that is found in it can be relied on."]
    if kind in ("", "NOTSEGMENTED"):
        return pauses, []
    length = stated.count("segmentdatapoints") or samples
    unmarked = set(range(length, samples, length)) - {pause.at for pause in pauses}
    pauses = [*pauses, *(Pause(at, None) for at in sorted(unmarked))]
    # One long segment is a recording, and so are pieces that follow each other on the clock.
    if all(pause.seconds == 0 for pause in pauses):
        return pauses, []
    if not stored:
        raise epochs_refusal()
    return pauses, ["It is cut into epochs, which may overlap or leave time out."]


def _open(path: Path, stored: bool) -> Contents:
    sections = read_sections(path)
    stated = settings(sections, "common infos", "binary infos", "ascii infos")
    data, marker_file = _samples_and_markers(path, stated)
    entries = _entries(sections, int(stated.number("numberofchannels")))
    rate_hz = round(1e6 / stated.number("samplinginterval"), 6)
    limits.check_rate(rate_hz)
    is_v_amp = path.suffix.lower() == ".ahdr" or b"V-Amp" in head_of(path).partition(b"Header File")[0]
    (data_path,) = companions.files_of([data])
    matrix = read_samples(data_path, stated, [e.name for e in entries], rate_hz, is_v_amp=is_v_amp, stored=stored)
    markers = read_markers(marker_file.path, rate_hz) if marker_file.path else Markers()
    pauses, warnings = _segments(stated, matrix.samples, markers.pauses, stored)
    if stated.get("markerfile") and not marker_file.path:
        own = path.stem + (Path(file_name(stated["markerfile"])).suffix or _MARKERS[0])
        warnings.append(f"{own} is missing, so its markers, pauses and start are unknown.")
    return Contents(
        format=NAME,
        samples=matrix.samples,
        read=matrix.read,
        channels=_channels(entries, rate_hz),
        scales=[entry.resolution * MICROVOLTS_PER.get(entry.unit, 1.0) for entry in entries],
        notes=markers.notes,
        start=markers.start,
        pauses=pauses,
        warnings=[*matrix.warnings, *warnings, *markers.warnings],
    )


FORMAT = Format(
    name=NAME,
    suffixes=_HEADERS,
    recognises=lambda path, head: bool(re.match(rb"\W*Brain ?Vision[ \w-]* Header File", head.lstrip(b"\xef\xbb\xbf"))),
    read=assembly.reader(NAME, _open),
    companion_suffixes=(*_SAMPLES, *_MARKERS),
    companions=lambda path: companions.files_of(_choices(path)),
    doubts=lambda path: companions.doubts_of(_choices(path)),
)
