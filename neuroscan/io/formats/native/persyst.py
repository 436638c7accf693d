"""Persyst: a text layout (.lay) and the samples (.dat)."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import pairwise
from pathlib import Path

from neuroscan.errors import UnsupportedFileError
from neuroscan.io import code_pages, limits
from neuroscan.io.formats.format import Format, damaged, missing
from neuroscan.io.formats.native import through_mne
from neuroscan.io.formats.native.companions import Sections, beside, file_name, pairs, read_sections, settings
from neuroscan.io.formats.native.through_mne import MICROVOLTS_PER_VOLT, MNE_LOG_LEVEL, Opened, Pause
from neuroscan.io.recording import Annotation, HeaderPatient
from neuroscan.io.scratch import Scratch
from neuroscan.words import counted

NAME = "Persyst"
_DAY_S = 86400
# Persyst notes the clock every so often, paused or not, and clocks drift.
_CLOCK_JITTER_S = 1.0


def _data_file(path: Path, sections: Sections) -> Path:
    info = settings(sections, "fileinfo")
    if info.get("filetype", "interleaved").lower() not in ("interleaved", "32bitinterleaved"):
        raise UnsupportedFileError(
            f"it only annotates {file_name(info.get('file', 'another file'))}, of type {info['filetype']}; "
            "open that file, or export it as EDF+"
        )
    data = beside(path, ".dat", info.get("file", ""))
    if data is None:
        raise missing(file_name(info.get("file", "")) or f"{path.stem}.dat", "samples")
    return data


def _labels(sections: Sections, count: int) -> list[str]:
    """By the number that the layout gives each channel; MNE goes by the order of the lines. Spelt as MNE does."""
    by_number = {int(number): name.upper().removesuffix("-REF") for name, number in pairs(sections, "channelmap")}
    return [by_number.get(number, f"Channel {number}") for number in range(1, count + 1)]


def _plain_layout(info: dict[str, str], count: int) -> str:
    """What MNE needs of the layout. It fails on most ways of leaving out or writing a patient's details."""
    lines = ["[FileInfo]", "File=recording.dat"]
    lines += [f"{key}={info[key]}" for key in ("samplingrate", "calibration", "waveformcount", "datatype")]
    lines += ["[Patient]", "Sex=", "Hand=", "BirthDate=01/01/00", "TestDate=2000.01.01", "TestTime=00:00:00"]
    return "\n".join([*lines, "[ChannelMap]", *(f"Ch{number}={number}" for number in range(1, count + 1))])


def _date(text: str) -> date | None:
    """None for a year of two digits, whose century is unknown."""
    for form in ("%Y.%m.%d", "%Y/%m/%d", "%Y-%m-%d", "%m/%d/%Y", "%d-%m-%Y", "%d-%b-%Y"):
        with suppress(ValueError):
            return datetime.strptime(text, form).date()
    return None


def _start(patient: dict[str, str]) -> datetime | None:
    day = _date(patient.get("testdate", ""))
    clock = re.fullmatch(r"([01]?\d|2[0-3])[:.]([0-5]\d)[:.]([0-5]\d)(\.\d+)?", patient.get("testtime", ""))
    if day is None or clock is None:
        return None
    whole = datetime(day.year, day.month, day.day, int(clock[1]), int(clock[2]), int(clock[3]))
    return whole + timedelta(seconds=float(clock[4] or 0))


def _patient(stated: dict[str, str]) -> HeaderPatient:
    name = " ".join(filter(None, (stated.get(part) for part in ("first", "middle", "last")))) or stated.get("fullname")
    sex = stated.get("sex", "")[:1].upper()
    return HeaderPatient(
        stated.get("id") or None,
        name.replace("_", " ") if name else None,
        sex if sex in ("F", "M") else None,
        _date(stated.get("birthdate", "")),
    )


def _pauses(sections: Sections, rate_hz: float) -> list[Pause]:
    """From the times of day at which some samples were taken, which MNE does not read."""
    stamps = sorted((int(sample), float(seconds)) for sample, seconds in pairs(sections, "sampletimes"))
    pauses = []
    for (first, began_s), (following, resumed_s) in pairwise(stamps):
        seconds = resumed_s - began_s - (following - first) / rate_hz
        if seconds < -_DAY_S / 2:
            seconds = (seconds + _CLOCK_JITTER_S) % _DAY_S - _CLOCK_JITTER_S
        if abs(seconds) > _CLOCK_JITTER_S:
            pauses.append(Pause(following, seconds if seconds > 0 else None))
    return pauses


def _comments(sections: Sections) -> tuple[list[Annotation], list[str]]:
    """The notes, and warnings about them. MNE would drop those outside the samples and fail on other code pages."""
    lines = sections.get("comments", [])
    notes, pages = [], []
    for line in lines:
        with suppress(ValueError):
            onset, duration, _, _, raw_text = line.split(b",", 4)
            text, page = code_pages.decode(raw_text)
            notes.append(Annotation(float(onset), float(duration) if float(duration) > 0 else None, text))
            pages.append(page)
    warnings = code_pages.guess_warnings(pages)
    if len(notes) < len(lines):
        warnings.append(f"{counted(len(lines) - len(notes), 'note')} in the layout could not be read.")
    return notes, warnings


def _open(path: Path) -> Opened:
    import mne

    sections, scratch = read_sections(path), Scratch()
    info, patient = settings(sections, "fileinfo"), settings(sections, "patient")
    if int(info.get("headerlength") or 0):
        raise UnsupportedFileError(f"{NAME} files whose samples follow a header are not read; export it as EDF+")
    count, data = int(info["waveformcount"]), _data_file(path, sections)
    limits.check_signals(count)
    if not float(info["calibration"]):
        raise damaged("its layout gives 0 as the calibration")
    scratch.link("recording.dat", data)
    raw = mne.io.read_raw_persyst(scratch.write("recording.lay", _plain_layout(info, count)), verbose=MNE_LOG_LEVEL)
    notes, warnings = _comments(sections)
    if data.stat().st_size % (count * 2):
        warnings.append(f"{data.name} is cut short; its {raw.n_times} whole samples were read.")
    return Opened(
        format=NAME,
        raw=raw,
        scratch=scratch,
        channels=through_mne.voltage_channels(raw, _labels(sections, count)),
        scales=[MICROVOLTS_PER_VOLT] * count,
        notes=notes,
        start=_start(patient),
        pauses=_pauses(sections, raw.info["sfreq"]),
        patient=_patient(patient),
        warnings=warnings,
    )


FORMAT = Format(
    name=NAME,
    suffixes=(".lay",),
    recognises=lambda path, head: bool(re.search(rb"(?im)^(\xef\xbb\xbf)?\[FileInfo\]\s*$", head)),
    read=through_mne.reader(NAME, _open),
    companion_suffixes=(".dat",),
    companions=lambda path: [_data_file(path, read_sections(path))],
)
