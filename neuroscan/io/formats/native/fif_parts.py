"""The files that a long FIF recording is split into. Each names the next."""

import re
from contextlib import suppress
from pathlib import Path

from neuroscan.errors import UnreadableFileError
from neuroscan.io.formats.format import damaged, errors_as_refusal, missing
from neuroscan.io.formats.native import companions
from neuroscan.io.formats.native.companions import Choice, file_name, first_called
from neuroscan.io.formats.native.through_mne import MNE_LOG_LEVEL
from neuroscan.io.scratch import Scratch

NAME = "FIF"


def _link(path: Path, role: str) -> str | None:
    """The name of the "next" or the "previous" part, which may be empty; None if there is no such part."""
    from mne._fiff.constants import FIFF
    from mne._fiff.open import fiff_open
    from mne._fiff.tag import read_tag
    from mne._fiff.tree import dir_tree_find

    wanted = FIFF.FIFFV_ROLE_NEXT_FILE if role == "next" else FIFF.FIFFV_ROLE_PREV_FILE
    scratch = Scratch()
    file, tree, _ = fiff_open(scratch.link("part.fif", path), verbose=MNE_LOG_LEVEL)
    with file:
        for block in dir_tree_find(tree, FIFF.FIFFB_REF):
            tags = {entry.kind: read_tag(file, entry.pos).data for entry in block["directory"]}
            if tags.get(FIFF.FIFF_REF_ROLE) == wanted:
                return file_name(tags.get(FIFF.FIFF_REF_FILE_NAME) or "")
    return None


def is_later_part(path: Path) -> bool:
    """Whether it follows another file."""
    with suppress(UnreadableFileError), errors_as_refusal(NAME):
        return _link(path, "previous") is not None
    return False


def _own_names(first: Path, number: int) -> list[str]:
    """What the part `number` places after the first is called, if all were renamed alike.

    It is rec_raw-1.fif after rec_raw.fif, with whatever was added to both; in BIDS, split-02 follows split-01.
    """
    stem, suffix = first.stem, first.suffix
    if counted := re.fullmatch(r"(?i)(.*split-)(\d+)(.*)", stem):
        return [f"{counted[1]}{int(counted[2]) + number:0{len(counted[2])}}{counted[3]}{suffix}"]
    return [f"{stem[:at]}-{number}{stem[at:]}{suffix}" for at in range(len(stem), 0, -1)]


def later_parts(first: Path) -> list[Choice]:
    """By the rule for all companions, in which the first part is the header."""
    files, parts, choices = companions.neighbours(first), [first], []
    with errors_as_refusal(NAME):
        while (name := _link(parts[-1], "next")) is not None:
            own_names = _own_names(first, len(parts))
            own, named = first_called(own_names, files), first_called([name], files)
            owners = (
                file
                for file in files
                if named and file.suffix.lower() == ".fif" and first_called(_own_names(file, len(parts)), [named])
            )
            # A recording of its own may happen to be called like a part.
            if own and own != named and not is_later_part(own):
                own = None
            choice = companions.choose(parts[-1], own, named, next(owners, None), "later samples")
            if choice.path is None:
                either = " or ".join(dict.fromkeys(filter(None, (own_names[0], name))))
                raise missing(either, "later samples")
            if choice.path in parts:
                raise damaged("its parts name each other in a circle")
            parts.append(choice.path)
            choices.append(choice)
    return choices
