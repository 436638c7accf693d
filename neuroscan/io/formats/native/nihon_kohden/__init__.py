"""Nihon Kohden: the samples (.EEG), the electrodes' names (.21E), the patient (.PNT) and the notes (.LOG, .CMT)."""

from pathlib import Path

from neuroscan.io.formats.format import Format
from neuroscan.io.formats.native.companions import beside
from neuroscan.io.formats.native.nihon_kohden.blocks import NAME, SIGNATURE, has_first_block
from neuroscan.io.formats.native.nihon_kohden.electrodes import names_file
from neuroscan.io.formats.native.nihon_kohden.reader import read_nihon_kohden

# Those after .CMT are not read, but are a part of the recording to the machine's own software.
_OPTIONAL = (".PNT", ".LOG", ".CMT", ".CN2", ".CN3", ".EVT", ".BFT", ".EGF", ".TRD", ".11D", ".VF2", ".SLD", ".REG")


def _recognises(path: Path, head: bytes) -> bool:
    """The companions begin alike, but only the samples' file has a block of samples."""
    return bool(SIGNATURE.match(head)) and (has_first_block(head) or path.suffix.upper() == ".EEG")


def _companions(path: Path) -> list[Path]:
    others = (beside(path, suffix) for suffix in _OPTIONAL)
    return [names_file(path), *(file for file in others if file)]


FORMAT = Format(
    name=NAME,
    suffixes=(".eeg",),
    recognises=_recognises,
    read=read_nihon_kohden,
    companion_suffixes=tuple(suffix.lower() for suffix in (".21E", *_OPTIONAL)),
    companions=_companions,
)
