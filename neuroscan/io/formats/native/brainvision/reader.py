"""The header, and the recording that it describes."""

import math
import re
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from neuroscan.io import limits
from neuroscan.io.channels.units import MICROVOLTS_PER, voltage_unit
from neuroscan.io.formats.format import Doubt, Format, Waiver, damaged, epochs_refusal, head_of, missing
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


def _stated_names(path: Path, common: Settings) -> list[str]:
    """Of the samples and of the markers. In a header, $b stands for its own stem."""
    return [file_name(common.get(key, "")).replace("$b", path.stem) for key in ("datafile", "markerfile")]


def _stated_samples(path: Path) -> str:
    return _stated_names(path, settings(read_sections(path), "common infos"))[0]


def _samples_and_markers(path: Path, common: Settings) -> tuple[Choice, Choice]:
    data_name, marker_name = _stated_names(path, common)
    data = companions.find(path, data_name, _SAMPLES, "samples", _HEADERS)
    data = companions.doubted_if_shared(path, data, _stated_samples)
    if data.path is None:
        raise missing(data_name or f"{path.stem}.eeg", "samples")
    markers = companions.find(path, marker_name, _MARKERS, "markers", _HEADERS)
    stems = [comparable(Path(name).stem) for name in (data_name, data.path.name, markers.path or "")]
    # The markers that go with the samples that were passed over have another recording's notes and clock.
    rivals = tuple(rival for doubt in companions.doubts_of([data, markers]) for rival in doubt.rivals)
    if markers.path and rivals and stems[0] == stems[2] != stems[1]:
        warning = f"{markers.path.name}, which {path.name} names, belongs to another recording and was not read."
        return data, Choice(None, Doubt(warning, (markers.path, *rivals), (markers.path.name,)))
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


def _is_in_epochs(stated: Settings, samples: int, pauses: list[Pause]) -> bool:
    """One long segment is a recording, and so are several that follow each other on the clock."""
    if stated.get("segmentationtype", "").upper() in ("", "NOTSEGMENTED"):
        return False
    length = stated.count("segmentdatapoints") or samples
    seamless = {at for at, seconds in pauses if seconds == 0}
    joins = chain((at for at, _ in pauses if 0 < at < samples), range(length, samples, length))
    return any(at not in seamless for at in joins)


def _epoch_warnings(stated: Settings, samples: int, pauses: list[Pause], stored: bool) -> list[str]:
    """Epochs and averages are refused, unless they are a stored record's."""
    is_average = stated.get("averaged", "").upper() == "YES"
    if not is_average and not _is_in_epochs(stated, samples, pauses):
        return []
    what = "an average of epochs" if is_average else "cut into epochs"
    if not stored:
        raise epochs_refusal(what)
    return [Waiver(f"The file is {what} and no continuous recording, so what is found in it cannot be relied on.")]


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
    warnings = _epoch_warnings(stated, matrix.samples, markers.pauses, stored)
    if stated.get("markerfile") and not marker_file.path:
        # The name in the header may be another patient's, and one like the header's own would be found too.
        wanted = path.stem + Path(stated["markerfile"]).suffix
        warnings.append(f"{wanted} is missing, so its markers, pauses and start are unknown.")
    return Contents(
        format=NAME,
        samples=matrix.samples,
        read=matrix.read,
        channels=_channels(entries, rate_hz),
        scales=[entry.resolution * MICROVOLTS_PER.get(entry.unit, 1.0) for entry in entries],
        notes=markers.notes,
        start=markers.start,
        pauses=markers.pauses,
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
