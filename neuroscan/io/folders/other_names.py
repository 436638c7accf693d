"""Keeps the names of other recordings' files out of a record's warnings, since they may be other patients' names."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePath

from neuroscan.io.formats.format import Doubt

OTHER_NAME = "[other name]"


def without_other_names(
    warnings: Iterable[str], files: Sequence[Path], doubts: Iterable[Doubt] = ()
) -> tuple[str, ...]:
    """`files` are the recording's, the main one first. Only the suffix is left of a name that is unlike that one's."""
    # The parts of a FIF have its suffix, and differ by a number.
    stems = {file.stem for file in files if file.suffix != files[0].suffix}
    stems |= {PurePath(name).stem for doubt in doubts for name in doubt.names}
    others = sorted(stems - {file.stem for file in files[:1]}, key=len, reverse=True)
    if not others:
        return tuple(warnings)
    other = re.compile(rf"(?<!\S)({'|'.join(map(re.escape, others))})(?=\.\w)")
    # A waiver stays one.
    return tuple(type(warning)(other.sub(OTHER_NAME, warning)) for warning in warnings)


def without_own_name(warnings: Iterable[str], files: Sequence[Path]) -> tuple[str, ...]:
    """For warnings that are sealed, and so cannot lose the name later. `files` are as in `without_other_names`."""
    if not files:
        return tuple(warnings)
    own = re.compile(rf"(?<!\S){re.escape(files[0].stem)}(?=(-\d+)?\.[a-z])", re.IGNORECASE)
    return tuple(own.sub("[its name]", warning) for warning in without_other_names(warnings, files))
