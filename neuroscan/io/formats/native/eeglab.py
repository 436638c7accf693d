"""EEGLAB: a MATLAB file (.set) that holds the samples, or names a file that does (.fdt, or the older .dat)."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from neuroscan.errors import UnreadableFileError, UnsupportedFileError
from neuroscan.files import version_of
from neuroscan.io import limits
from neuroscan.io.channels.describe import numbered_as_by_mne
from neuroscan.io.formats.format import Format, Waiver, epochs_refusal, errors_as_refusal, missing
from neuroscan.io.formats.frames import Values
from neuroscan.io.formats.native import assembly, companions, matlab, matrices, through_mne
from neuroscan.io.formats.native.assembly import Contents, Pause
from neuroscan.io.formats.native.companions import Choice, file_name
from neuroscan.io.formats.native.matrices import Counts, Matrix
from neuroscan.io.formats.runs import sample_after
from neuroscan.io.recording import Annotation
from neuroscan.words import counted

NAME = "EEGLAB"
_SAMPLES = (".fdt", ".dat")
_FIELDS = ("data", "nbchan", "pnts", "trials", "srate", "chanlocs", "event", "ref")
# Where the events' types are numbers, as ERPLAB has them, a boundary is -99.
_BOUNDARIES = ("boundary", "-99", "-99.0")
# Resampling leaves events a sample or so before the first.
_EARLIEST_LATENCY = -0.5
_OTHER_TYPES = (
    *("ecg", "eog", "emg", "seeg", "ecog", "dbs", "meg", "ref_meg", "csd", "stim", "misc", "resp", "chpi", "exci"),
    *("ias", "syst", "dipole", "gof", "bio", "fnirs", "temperature", "gsr", "eyetrack"),
)


def _recognises(path: Path, head: bytes) -> bool:
    if not head.startswith(b"MATLAB"):
        return False
    if path.suffix.lower() == ".set":
        return True
    with suppress(UnreadableFileError), errors_as_refusal(NAME):
        variables = matlab.variables(path)
        return variables.get("EEG") == "struct" or {"srate", "nbchan", "data"} <= variables.keys()
    return False


def _fields(path: Path, names: tuple[str, ...]) -> dict[str, Any]:
    """Newer files have each field as a variable, and older ones have them all in the structure EEG."""
    fields = matlab.load(path, ("EEG", *names))
    while "EEG" in fields:
        fields = fields["EEG"]
    if "data" not in fields:
        raise UnsupportedFileError("it holds no single EEGLAB data set; save one recording from EEGLAB as a .set")
    return fields


@lru_cache(256)
def _named_file(path: Path, version: tuple[int, ...]) -> str | None:
    """None where the samples are in the .set itself. Finding that out may mean loading them, so it is remembered."""
    matlab.check_size(path)
    variables = matlab.variables(path)
    if variables.get("data", "char") != "char" and "EEG" not in variables:
        return None
    stated = _fields(path, ("data",))["data"]
    return file_name(stated) if isinstance(stated, str) else None


def _stated_samples(path: Path) -> str | None:
    version = version_of(path)
    with errors_as_refusal(NAME):
        return _named_file(path, version)


def _choices(path: Path) -> list[Choice]:
    name = _stated_samples(path)
    if name is None:
        return []
    data = companions.find(path, name, _SAMPLES, "samples", (".set",))
    if data.path is None:
        raise missing(name, "samples")
    return [companions.doubted_if_shared(path, data, lambda other: _stated_samples(other) or "")]


def _number(value: object) -> float:
    """NaN for an empty field, or one that is no number."""
    try:
        return float(np.asarray(value).item())
    except (TypeError, ValueError):
        return math.nan


def _count(value: object) -> int:
    number = _number(value)
    return int(number) if 0 < number < math.inf else 0


def _text(value: Any) -> str:
    return "" if value is None or (not isinstance(value, str) and not np.size(value)) else str(value)


def _records(structures: object, key: str) -> list[dict[str, Any]]:
    """Each of an array of structures, which should have the field `key`."""
    if isinstance(structures, list):
        return [record for record in structures if isinstance(record, dict)]
    if not isinstance(structures, dict):
        return []
    column = structures.get(key, next(iter(structures.values()), []))
    if not isinstance(column, list) and np.size(column) <= 1:
        return [structures] if any(map(_text, structures.values())) else []
    return [dict(zip(structures, row, strict=True)) for row in zip(*structures.values(), strict=False)]


def _labels(locations: list[dict[str, Any]]) -> list[str]:
    """Spelt as MNE does, by which stored records know them."""
    labels = [_text(location.get("labels")) for location in locations]
    return [name if labels[n] else f"EEG {n:03}" for n, name in enumerate(numbered_as_by_mne(labels))]


def _type(location: dict[str, Any]) -> str:
    stated = _text(location.get("type")).strip().lower()
    return stated if stated in _OTHER_TYPES else "eeg"


def _reference(location: dict[str, Any], of_all: str) -> str:
    """EEGLAB calls the reference of all "common" where it has noted it for each channel."""
    return _text(location.get("ref")) if of_all.lower() in ("", "common") else of_all


def _samples(path: Path, data_file: Path | None, within: object, counts: Counts, stored: bool) -> Matrix:
    if data_file is None:
        data = np.atleast_2d(np.asarray(within, np.float32))
        if not stored or len(data) <= counts.channels:
            return matrices.in_memory(path.name, data, counts)
        waiver = Waiver(f"{path.name} has more channels than labels, so the labels may be those of other channels.")
        matrix = matrices.in_memory(path.name, data[: counts.channels], counts)
        return matrix._replace(warnings=[waiver, *matrix.warnings])
    values, size = Values(data_file, np.dtype("<f4")), data_file.stat().st_size
    if data_file.suffix.lower() == ".dat":
        return matrices.by_channel(values, size, counts)
    return matrices.by_sample(values, size, counts, surplus_is_read=False, stored=stored)


def _events(events: list[dict[str, Any]], rate_hz: float) -> tuple[list[Annotation], list[Pause], list[str]]:
    """The notes, the pauses and warnings. A boundary's duration is that of what was cut out there."""
    notes, pauses, early = [], [], 0
    for event in events:
        latency, text = _number(event.get("latency")), _text(event.get("type"))
        onset_s, duration_s = (latency - 1) / rate_hz, _number(event.get("duration")) / rate_hz
        if text.strip().lower() in _BOUNDARIES and math.isfinite(latency):
            notes.append(Annotation(max(onset_s, 0), None, "boundary"))
            pauses.append(Pause(sample_after(onset_s, rate_hz), duration_s if duration_s > 0 else None))
        elif latency < _EARLIEST_LATENCY:
            early += 1
        else:
            notes.append(Annotation(0 if onset_s < 0 else onset_s, duration_s, text))
    warnings = [f"Left out for lying before the first sample: {counted(early, 'event')}."] if early else []
    return notes, pauses, warnings


def _open(path: Path, stored: bool) -> Contents:
    data_file = next(iter(companions.files_of(_choices(path))), None)
    fields = _fields(path, _FIELDS)
    if _count(fields.get("trials")) > 1 or np.ndim(fields["data"]) > 2:
        raise epochs_refusal()
    rate_hz = _number(fields.get("srate"))
    limits.check_rate(rate_hz)
    locations = _records(fields.get("chanlocs"), "labels")
    count = len(locations) or _count(fields.get("nbchan")) or 1
    limits.check_signals(count)
    locations = locations or [{}] * count
    matrix = _samples(path, data_file, fields["data"], Counts(count, _count(fields.get("pnts")), rate_hz), stored)
    channels, layout = through_mne.channels_of_types(_labels(locations), list(map(_type, locations)), rate_hz)
    notes, pauses, warnings = _events(_records(fields.get("event"), "latency"), rate_hz)
    return Contents(
        format=NAME,
        samples=matrix.samples,
        read=matrix.read,
        channels=[
            replace(channel, reference=_reference(location, _text(fields.get("ref"))))
            for channel, location in zip(channels, locations, strict=True)
        ],
        scales=[1.0] * count,
        notes=notes,
        pauses=pauses,
        warnings=[*matrix.warnings, *warnings],
        layout=layout,
    )


FORMAT = Format(
    name=NAME,
    suffixes=(".set",),
    recognises=_recognises,
    read=assembly.reader(NAME, _open),
    companion_suffixes=_SAMPLES,
    companions=lambda path: companions.files_of(_choices(path)),
    doubts=lambda path: companions.doubts_of(_choices(path)),
)
