"""FIF, the format of MNE-Python and of MEGIN's machines."""

import html
import re
import shutil
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from neuroscan.errors import UnsupportedFileError
from neuroscan.io.formats.format import Format
from neuroscan.io.formats.native import companions, through_mne
from neuroscan.io.formats.native.fif_parts import NAME, is_later_part, later_parts
from neuroscan.io.formats.native.mne_raw import BLANK_ANNOTATION, opened_raw
from neuroscan.io.formats.native.through_mne import MNE_LOG_LEVEL, Opened
from neuroscan.io.scratch import Scratch
from neuroscan.words import counted

if TYPE_CHECKING:
    from mne import Annotations
    from mne.io import BaseRaw

_FILE_ID_TAG = bytes.fromhex("00000064 0000001f 00000014")
_TAG_HEADER_BYTES = 16


def _unreadable_notes(path: Path) -> list[int]:
    """Where the file says that a block is one of notes, if MNE fails on them; it would then not open the samples."""
    from mne._fiff.constants import FIFF
    from mne._fiff.open import fiff_open
    from mne._fiff.tag import read_tag
    from mne.annotations import _read_annotations_fif

    file, tree, directory = fiff_open(path, verbose=MNE_LOG_LEVEL)
    with file:
        try:
            _read_annotations_fif(file, tree)
        except (AssertionError, TypeError, ValueError):
            starts = [entry.pos for entry in directory if entry.kind == FIFF.FIFF_BLOCK_START]
            return [at + _TAG_HEADER_BYTES for at in starts if read_tag(file, at).data == FIFF.FIFFB_MNE_ANNOTATIONS]
    return []


def _copy_without(path: Path, blocks: list[int], copy: Path) -> Path:
    shutil.copyfile(path, copy)
    with copy.open("r+b") as file:
        for at in blocks:
            file.seek(at)
            file.write(bytes(4))
    return copy


def _count_notes(annotations: "Annotations") -> int:
    return int(np.sum(annotations.description != BLANK_ANNOTATION))


def _raw(parts: list[Path]) -> tuple["BaseRaw", int]:
    """And how many of its notes were left out, for lying at no time among the samples."""
    import mne

    following, stated_notes = iter(parts[1:]), []

    class RawOfParts(mne.io.Raw):
        """Goes on to the parts that were chosen. MNE would follow the name in each, even out of the folder."""

        def _read_raw_file(self, *arguments: Any, **options: Any) -> tuple[Any, Path | None, float]:
            raw, _, buffer_s = super()._read_raw_file(*arguments, **options)
            stated_notes.append(_count_notes(raw.annotations))
            raw.annotations.delete(np.flatnonzero(~np.isfinite(raw.annotations.onset)))
            return raw, next(following, None), buffer_s

    try:
        raw = RawOfParts(parts[0], allow_maxshield="yes", verbose=MNE_LOG_LEVEL)
    except ValueError as error:
        if "No raw data" not in str(error):
            raise
        raise UnsupportedFileError("it holds epochs or results; open the continuous recording") from error
    return raw, stated_notes[0] - _count_notes(raw.annotations)


def _unescaped(text: str) -> str:
    """FIF has only Latin-1. MNE writes other letters by their numbers, and reads few of them back."""
    return re.sub(r"&#\d+;", lambda found: html.unescape(found[0]), text)


def _open(path: Path) -> Opened:
    scratch, parts, warnings = Scratch(), [], []
    for number, part in enumerate([path, *companions.files_of(later_parts(path))]):
        link = scratch.link(f"part{number}_raw.fif", part)
        blocks = _unreadable_notes(link)
        parts.append(_copy_without(link, blocks, scratch.path / f"copy{number}_raw.fif") if blocks else link)
        if blocks and part == path:
            warnings.append("Its notes could not be read, so any breaks that they mark are unknown.")
    if is_later_part(path):
        warnings.append("It is a later part of a split recording, whose earlier parts were not found beside it.")
    raw, left_out = _raw(parts)
    if left_out:
        warnings.append(f"Left out for having no time among the samples: {counted(left_out, 'note')}.")
    opened = opened_raw(raw, NAME)
    notes = [replace(note, text=_unescaped(note.text)) for note in opened.notes]
    return replace(opened, scratch=scratch, notes=notes, warnings=[*warnings, *opened.warnings])


FORMAT = Format(
    name=NAME,
    suffixes=(".fif",),
    recognises=lambda path, head: head.startswith(_FILE_ID_TAG),
    read=through_mne.reader(NAME, _open),
    companion_suffixes=(".fif",),
    companions=lambda path: companions.files_of(later_parts(path)),
    doubts=lambda path: companions.doubts_of(later_parts(path)),
    is_later_part=is_later_part,
)
