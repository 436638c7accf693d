"""Finds a recording's channels.tsv and JSON sidecars by BIDS's inheritance principle, and reads them."""

import codecs
import csv
import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PurePath

from neuroscan.dsp.electrodes import ChannelKind
from neuroscan.errors import NeuroScanError
from neuroscan.io import limits
from neuroscan.io.bids import names
from neuroscan.io.curation import ChannelNote, Curation
from neuroscan.io.wording import listed

_INTRACRANIAL_TYPES = ("SEEG", "ECOG", "DBS")
_OTHER_TYPES = (
    *("ACCEL", "ADC", "ANGACCEL", "AUDIO", "DAC", "EYEGAZE", "FITERR", "GSR", "GYRO", "HLU", "JNTANG", "LATENCY"),
    *("MAGN", "MISC", "ORNT", "OTHER", "PD", "POS", "PPG", "PUPIL", "RESP", "SYSCLOCK", "TEMP", "TRIG", "VEL"),
)
_KIND_BY_TYPE: dict[str, ChannelKind | None] = {
    **dict.fromkeys(("EEG", *_INTRACRANIAL_TYPES), ChannelKind.EEG),
    **dict.fromkeys(("EOG", "HEOG", "VEOG"), ChannelKind.EOG),
    **dict.fromkeys(("ECG", "EKG"), ChannelKind.ECG),
    "EMG": ChannelKind.EMG,
    **dict.fromkeys(_OTHER_TYPES, ChannelKind.OTHER),
    # A reference may be a scalp electrode, an ear or neither, which its label tells.
    **dict.fromkeys(("REF", ""), None),
}
_OTHER_TYPE_PREFIXES = ("MEG", "NIRS")
_IS_BAD = {"bad": True, "good": False}
_MOST_ROWS = 4 * limits.MAX_SIGNALS
_MAINS_KEY = "PowerLineFrequency"
# From railways to aircraft.
_MAINS_RANGE_HZ = (16, 400)


class _MalformedError(Exception):
    """The text says what is wrong with a sidecar."""


def is_sidecar_of(file: PurePath, recording: PurePath) -> bool:
    """By their names alone."""
    name, own = names.parse(file), names.recording_name(recording)
    if not (name and own and name.applies_to(own)):
        return False
    return (name.suffix, name.extension) in (("channels", ".tsv"), (own.suffix, ".json"))


def _count_of_entities(path: Path) -> int:
    return path.name.count("_")


def sidecars_of(recording: Path) -> list[Path]:
    """The nearest first. BIDS allows one of a kind in a folder; of several, that with more entities is the nearer."""
    name, found = names.recording_name(recording), []
    # A link to the file keeps its own place, as git-annex needs.
    for folder in names.levels(recording.parent.resolve() / recording.name, name) if name else ():
        with suppress(OSError):
            own = sorted(file for file in folder.iterdir() if is_sidecar_of(file, recording))
            found += sorted(own, key=_count_of_entities, reverse=True)
    return found


def _text_of(path: Path) -> str:
    try:
        limits.check_header_size(path.stat().st_size)
        if not path.is_file():
            raise _MalformedError("it is not a plain file")
        content = path.read_bytes()
    except OSError as error:
        raise _MalformedError(f"it cannot be opened ({error.strerror})") from error
    except NeuroScanError as error:
        raise _MalformedError("it is too large") from error
    # BIDS asks for UTF-8, but Excel saves text in UTF-16 or in Windows' code page.
    try:
        return content.decode("utf-16" if content.startswith(codecs.BOM_UTF16_LE) else "utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def _table_of(path: Path) -> tuple[set[str], list[dict[str, str]]]:
    """The columns, and each row's cells by their column. Those that say n/a are empty."""
    try:
        header, *rows = csv.reader(_text_of(path).strip("\r\n").splitlines() or [""], "excel-tab", strict=True)
    except csv.Error as error:
        raise _MalformedError("it is not a table with tabs between its columns") from error
    if len(rows) > _MOST_ROWS:
        raise _MalformedError("it has far more rows than a recording has channels")
    columns = [column.strip().lower() for column in header]
    if "name" not in columns:
        raise _MalformedError("it has no column called name, with tabs between its columns")
    cells = (["" if cell.strip().lower() == "n/a" else cell.strip() for cell in row] for row in rows)
    return set(columns), [dict(zip(columns, row, strict=False)) for row in cells if any(row)]


def _kind_of(type_: str) -> ChannelKind | None:
    return ChannelKind.OTHER if type_.startswith(_OTHER_TYPE_PREFIXES) else _KIND_BY_TYPE.get(type_)


def _note_of(row: dict[str, str]) -> ChannelNote:
    type_ = row.get("type", "").upper()
    return ChannelNote(
        name=row.get("name", ""),
        kind=_kind_of(type_),
        is_intracranial=type_ in _INTRACRANIAL_TYPES,
        unit=row.get("units", ""),
        is_bad=_IS_BAD.get(row.get("status", "").lower()),
    )


def _row_warnings(columns: set[str], rows: Sequence[dict[str, str]]) -> Iterator[str]:
    def named(faulty: Sequence[dict[str, str]]) -> str:
        return listed([row.get("name", "") for row in faulty])

    typed = [(row, row.get("type", "").upper()) for row in rows]
    if unknown := [row for row, type_ in typed if type_ not in _KIND_BY_TYPE and not _kind_of(type_)]:
        yield f"channels.tsv gives a type that BIDS does not know for {named(unknown)}; the labels decided."
    if unknown := [row for row in rows if row.get("status", "").lower() not in ("", *_IS_BAD)]:
        yield f"channels.tsv gives a status other than good or bad for {named(unknown)}; it was taken as unknown."
    if short := [row for row in rows if "status" in columns and "status" not in row]:
        yield f"In channels.tsv, cells are missing for {named(short)}, so a mark as bad may have been missed."


def _stated_mains(path: Path) -> object:
    """None if the file does not have the key."""
    try:
        content = json.loads(_text_of(path))
    except (ValueError, RecursionError) as error:
        raise _MalformedError("it is not valid JSON") from error
    if not isinstance(content, dict):
        raise _MalformedError("it holds no keys and values")
    return content.get(_MAINS_KEY)


def _mains_hz(files: Sequence[Path]) -> float | None:
    stated = next((value for value in map(_stated_mains, files) if value is not None), "n/a")
    if stated == "n/a":
        return None
    with suppress(ValueError):
        if _MAINS_RANGE_HZ[0] <= (hertz := float(str(stated))) <= _MAINS_RANGE_HZ[1]:
            return hertz
    raise _MalformedError(f"its {_MAINS_KEY} is no mains frequency in hertz")


def read_sidecars(recording: Path) -> Curation | None:
    """None if there are none. The warnings name no file, since a name tells whose recording it is."""
    files = sidecars_of(recording)
    if not files:
        return None
    tables = [file for file in files if file.suffix == ".tsv"]
    rows: list[dict[str, str]] = []
    warnings: list[str] = []
    mains_hz = None
    try:
        if tables:
            columns, rows = _table_of(tables[0])
            warnings += _row_warnings(columns, rows)
    except _MalformedError as fault:
        warnings.append(f"channels.tsv was not used, so channels that it marks as bad are analysed: {fault}.")
    if len(tables) > 1 and tables[0].parent == tables[1].parent:
        warnings.append("Several channels.tsv in one folder fit this recording; that with the most entities was used.")
    try:
        mains_hz = _mains_hz([file for file in files if file.suffix == ".json"])
    except _MalformedError as fault:
        warnings.append(f"The mains frequency was not taken from the JSON sidecar: {fault}.")
    return Curation(tuple(map(_note_of, rows)), mains_hz, tuple(warnings))
