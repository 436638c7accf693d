"""FIF, the format of MNE-Python and of MEGIN's machines. A long recording is split into several files."""

from dataclasses import replace
from pathlib import Path

from neuroscan.errors import UnreadableFileError, UnsupportedFileError
from neuroscan.io.formats.format import Format, damaged, missing
from neuroscan.io.formats.native import through_mne
from neuroscan.io.formats.native.mne_raw import opened_raw
from neuroscan.io.formats.native.through_mne import MNE_LOG_LEVEL, Opened
from neuroscan.io.scratch import Scratch

NAME = "FIF"
_FILE_ID_TAG = bytes.fromhex("00000064 0000001f 00000014")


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
    return replace(opened_raw(raw, NAME), scratch=scratch)


FORMAT = Format(
    name=NAME,
    suffixes=(".fif",),
    recognises=lambda path, head: head.startswith(_FILE_ID_TAG),
    read=through_mne.reader(NAME, _open),
    companion_suffixes=(".fif",),
    companions=_later_parts,
)
