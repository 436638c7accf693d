"""The one list of formats. The uploader, the refusals and the search of folders all come from it."""

import os
from pathlib import Path

from neuroscan.errors import InsufficientDataError, NeuroScanError, UnreadableFileError, UnsupportedFileError
from neuroscan.io.formats import edf, gdf, unread
from neuroscan.io.formats.format import Format, head_of, missing
from neuroscan.io.formats.native import brainvision, eeglab, fif, nihon_kohden, persyst
from neuroscan.io.formats.native.companions import comparable, neighbours
from neuroscan.io.formats.tables.formats import PARQUET, TEXT, WORKBOOK

# The first that recognises a file reads it, so plain text comes last.
FORMATS: tuple[Format, ...] = (
    edf.FORMAT,
    nihon_kohden.FORMAT,
    persyst.FORMAT,
    brainvision.FORMAT,
    eeglab.FORMAT,
    gdf.FORMAT,
    fif.FORMAT,
    PARQUET,
    WORKBOOK,
    TEXT,
)
NAMES = ", ".join(format.name for format in FORMATS[:-1]) + f" or {FORMATS[-1].name}"
SUFFIXES = tuple(dict.fromkeys(suffix for format in FORMATS for suffix in format.suffixes + format.companion_suffixes))


def may_be_companion(path: Path) -> bool:
    """By its suffix."""
    return any(path.suffix.lower() in format.companion_suffixes for format in FORMATS)


def _only_looks_like_text(path: Path, head: bytes) -> bool:
    """As a PDF, a file of markers or a recorder's own header does. Samples are text under any name."""
    if unread.has_known_signature(head):
        return True
    # Any program may write a .dat or a .log.
    is_companion = may_be_companion(path) and path.suffix.lower() not in (".dat", ".log")
    return bool((is_companion or unread.recorder_of(path, head)) and TEXT.side_file(path, head))


def recognise(path: Path, head: bytes) -> Format | None:
    """The format whose main file this is."""
    found = next((format for format in FORMATS if format.recognises(path, head)), None)
    return None if found is TEXT and _only_looks_like_text(path, head) else found


def _possible_mains(companion: Path, format: Format) -> list[Path]:
    """The files beside a companion that may be its main file, the likeliest first."""
    if companion.suffix.lower() in format.suffixes and not format.is_later_part(companion):
        return []
    mains = [path for path in neighbours(companion) if path.suffix.lower() in format.suffixes and path.is_file()]
    stem = comparable(companion.stem)

    def unlikeness(main: Path) -> tuple[bool, bool, bool, int, Path]:
        shared = len(os.path.commonprefix([stem, comparable(main.stem)]))  # noqa: RUF071 (of names, not folders)
        return format.is_later_part(main), main.stem != companion.stem, comparable(main.stem) != stem, -shared, main

    return sorted(mains, key=unlikeness)


def _main_file_of(companion: Path) -> tuple[Format, Path] | None:
    """Looks beside a file for the main file that it belongs to."""
    for format in FORMATS:
        if companion.suffix.lower() not in format.companion_suffixes:
            continue
        for main in _possible_mains(companion, format):
            if not format.recognises(main, head_of(main)):
                continue
            try:
                belongs = companion in format.companions(main)
            except NeuroScanError:
                # Opening the main file will say what is wrong with it.
                belongs = comparable(main.stem) == comparable(companion.stem)
            if belongs:
                return format, main
    return None


def refusal_of(path: Path, head: bytes) -> NeuroScanError:
    """Says what a file is that no format reads."""
    if not head:
        return InsufficientDataError("the file is empty; choose a file with a recording in it")
    if unread.is_pointer(head):
        return UnreadableFileError("it only points to a file that was never fetched; fetch it (git lfs, git annex)")
    if recorder := unread.recorder_of(path, head):
        return UnsupportedFileError(
            f"it is in the {recorder} format, which is not read; "
            "export the recording as EDF+ from the program that made it"
        )
    if kind := unread.container_of(head) or unread.document_of(head):
        return UnsupportedFileError(f"it is {kind}; use {NAMES}")
    if mains := [format for format in FORMATS if path.suffix.lower() in format.companion_suffixes]:
        names = " or ".join(f"{path.stem}{format.suffixes[0]} ({format.name})" for format in mains)
        return missing(names, "header or its samples")
    return UnsupportedFileError(f"its content is in no format that is read; use {NAMES}")


def locate(path: Path) -> tuple[Format, Path]:
    """The format and the main file of the recording that a file is, or is a part of."""
    head = head_of(path)
    format = recognise(path, head)
    if located := _main_file_of(path):
        return located
    if format is None:
        raise refusal_of(path, head)
    return format, path
