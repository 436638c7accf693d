"""Accounts for every file under some paths: a recording, a part of one, a side file, or not readable and why."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path

from neuroscan.disk import lack_of_space
from neuroscan.errors import NeuroScanError
from neuroscan.io.folders import archives
from neuroscan.io.formats import unread
from neuroscan.io.formats.format import Doubt, head_of
from neuroscan.io.formats.registry import FORMATS, SUFFIXES, locate, recognise, refusal_of
from neuroscan.io.scratch import Scratch


class Role(StrEnum):
    """What a file is to a scan. A companion is a part of a recording; a side file is only about one."""

    RECORDING = "recording"
    COMPANION = "companion"
    SIDE_FILE = "side file"
    UNREADABLE = "not readable"


@dataclass(frozen=True)
class Found:
    """One file. Within a zip archive, `path` runs on through the archive, as in `ward.zip/bed1.edf`.

    `reason` says why it is no recording of its own. `files` are those on disk that a recording is read from.
    """

    path: Path
    role: Role
    reason: str = ""
    files: tuple[Path, ...] = ()


# What lies beside recordings in BIDS and PhysioNet folders, and what a scan itself writes.
_SIDE_FILE_NAMES = re.compile(
    r".*_(events|probability|channels|electrodes|scans|sessions|physio|stim|beh|motion)\.tsv(\.gz)?"
    r"|participants\.tsv|.*-summary\.txt|summary\.csv|skipped\.csv|.*\.(json|md|html?|xml|ya?ml|py|m|seizures?|nii\.gz)"
)
# A file with such a name is meant to be a recording, so it is never passed over.
_RECORDING_SUFFIXES = {suffix for format in FORMATS if not format.is_table for suffix in format.suffixes}
_RECORDING_SUFFIXES |= {".eeg", ".fdt", ".dat", *archives.SUFFIXES}


def cannot_open(path: Path, error: OSError) -> str:
    """Why a file could not be opened, and the way out."""
    if path.is_symlink() and not path.exists():
        return "it is a link to a file that is not there; fetch the file (git annex get, datalad get) or mount its disk"
    if cause := lack_of_space(error):
        return f"cannot be unpacked or read, since {cause}; free some space for temporary files"
    return f"cannot be opened ({error.strerror}); check the path and its permissions"


def _unrecognised(path: Path, name: Path, head: bytes, refusal: NeuroScanError) -> Found:
    """`name` is the file's own, or that of the file within it."""
    unfetched = unread.is_pointer(head) and name.suffix.lower() in SUFFIXES
    if (
        unread.recorder_of(name, head)
        or unread.container_of(head)
        or unfetched
        or name.suffix.lower() in _RECORDING_SUFFIXES
    ):
        return Found(path, Role.UNREADABLE, str(refusal))
    kind = unread.document_of(head) or ("in no format that is read" if head else "empty")
    return Found(path, Role.SIDE_FILE, f"it is {kind}")


def _examine_gzip(path: Path) -> Found:
    inner, head = path.with_name(archives.inner_name(path)), archives.gzip_head(path)
    format = recognise(inner, head)
    if format is None:
        return _unrecognised(path, inner, head, refusal_of(inner, head))
    if reason := format.side_file(inner, head):
        return Found(path, Role.SIDE_FILE, reason)
    return Found(path, Role.RECORDING, files=(path,))


def _examine_zip(path: Path) -> list[Found]:
    scratch = Scratch()
    archives.unpack(path, scratch.path)
    inside = [
        replace(found, path=path / found.path.relative_to(scratch.path), files=(path,))
        for found in search([scratch.path], within_zip=True)
    ]
    return inside or [Found(path, Role.SIDE_FILE, "it is an empty archive")]


def _examine_unpacked(path: Path, head: bytes, named: bool) -> list[Found]:
    try:
        format, main = locate(path)
    except NeuroScanError as refusal:
        return [Found(path, Role.UNREADABLE, str(refusal)) if named else _unrecognised(path, path, head, refusal)]
    reason = format.side_file(path, head) if main == path and not named else None
    # Words in a file called .edf are a failed export, not a side file.
    misnamed = format.is_table and path.suffix.lower() in _RECORDING_SUFFIXES - {".dat"}
    if reason and not misnamed:
        return [Found(path, Role.SIDE_FILE, reason)]
    try:
        companions = format.companions(main)
        recording = Found(main, Role.RECORDING, files=(main, *companions))
    except NeuroScanError as refusal:
        companions = [] if main == path else [path]
        recording = Found(main, Role.UNREADABLE, str(refusal))
    return [recording, *(Found(other, Role.COMPANION, f"it is a part of {main.name}") for other in companions)]


def _examine(path: Path, *, named: bool, open_zips: bool, within_zip: bool) -> list[Found]:
    """A file that was `named` by the user is taken for a recording, whatever it looks like."""
    if not named and path.name.startswith("."):
        return [Found(path, Role.SIDE_FILE, "it is hidden")]
    if not named and _SIDE_FILE_NAMES.fullmatch(path.name.lower()):
        return [Found(path, Role.SIDE_FILE, "its name is that of a side file")]
    if not named and path.exists() and not path.is_file():
        return [Found(path, Role.SIDE_FILE, "it is not a plain file")]
    try:
        if within := archives.split_at_zip(path):
            archive, member = within
            return [Found(Path(f"{archive}/{member}"), Role.RECORDING, files=(archive,))]
        head = head_of(path)
        if archives.is_gzip(head):
            return [Found(path, Role.RECORDING, files=(path,)) if named else _examine_gzip(path)]
        if not archives.is_zip(path, head):
            return _examine_unpacked(path, head, named)
        if within_zip:
            return [Found(path, Role.UNREADABLE, "it is an archive within an archive; unpack the outer one first")]
        return _examine_zip(path) if open_zips else [Found(path, Role.RECORDING, files=(path,))]
    except NeuroScanError as refusal:
        return [Found(path, Role.UNREADABLE, str(refusal))]
    except OSError as error:
        may_be_eeg = named or path.suffix.lower() in ("", *SUFFIXES, *archives.SUFFIXES)
        return [Found(path, Role.UNREADABLE if may_be_eeg else Role.SIDE_FILE, cannot_open(path, error))]


def search_one(path: Path) -> Found:
    """What a search of its folder would make of a file. For a companion, that is the recording that it belongs to."""
    return _examine(path, named=False, open_zips=False, within_zip=False)[0]


def plain_files_of(path: Path) -> tuple[Path, ...] | None:
    """A recording's files, the main one first, without reading it. None if it is packed, or cannot be read."""
    try:
        if archives.is_archive(path):
            return None
        format, main = locate(path)
        return (main, *format.companions(main))
    except (NeuroScanError, OSError):
        return None


def as_searched(path: Path) -> Path:
    """How the paths that a search of it finds begin. A link to a file keeps its own place."""
    return path.resolve() if path.is_dir() else path.parent.resolve() / path.name


def doubts_about(main: Path) -> list[Doubt]:
    """About the choice of a recording's companions. A copy of only its own files would no longer raise them."""
    try:
        format, main = locate(main)
        return format.doubts(main)
    except (NeuroScanError, OSError):
        return []


def _walk(folder: Path, visited: set[Path]) -> Iterator[Path | Found]:
    """The files under a folder, through links too, and a word on each folder that is not entered."""
    if folder.resolve() in visited:
        yield Found(folder, Role.SIDE_FILE, "it is a folder that was searched already")
        return
    visited.add(folder.resolve())
    try:
        entries = sorted(folder.iterdir())
    except OSError as error:
        yield Found(folder, Role.UNREADABLE, cannot_open(folder, error))
        return
    for entry in entries:
        if not os.path.isdir(entry):  # noqa: PTH112 (Path.is_dir raises without permission)
            yield entry
        elif entry.name.startswith("."):
            yield Found(entry, Role.SIDE_FILE, "it is a hidden folder")
        else:
            yield from _walk(entry, visited)


def search(paths: Iterable[Path], *, open_zips: bool = True, within_zip: bool = False) -> list[Found]:
    """Every file that is given, or lies under a folder that is.

    Without `open_zips`, a zip archive counts as one recording. `within_zip` says that the files came out of one.
    """
    found: dict[Path, Found] = {}
    visited: set[Path] = set()
    for given in paths:
        # A link keeps its own name, which may be the only one that tells whose recording it is.
        path = as_searched(given)
        for entry in _walk(path, visited) if path.is_dir() else [path]:
            if isinstance(entry, Found):
                found.setdefault(entry.path, entry)
            elif entry == path or entry not in found:
                results = _examine(entry, named=entry == path, open_zips=open_zips, within_zip=within_zip)
                found |= {result.path: result for result in results}
    return list(found.values())
