"""BIDS file names, such as `sub-01_task-rest_eeg.edf`."""

import re
from dataclasses import dataclass
from pathlib import Path, PurePath

_NAME = re.compile(r"((?:[a-z]+-[^_./\\]+_)*)([a-z]+)(\..+)")
_RECORDING_SUFFIXES = ("eeg", "ieeg", "meg")
# A recording lies in sub-<label>/ses-<label>/eeg/ at the deepest.
_DEEPEST_LEVEL = 3


@dataclass(frozen=True)
class Name:
    """`entities` are the pairs such as `sub-01`, in their order. `suffix` is the word after them, such as `eeg`."""

    entities: dict[str, str]
    suffix: str
    extension: str

    def applies_to(self, recording: "Name") -> bool:
        """A sidecar is for every recording that has all of its entities."""
        return self.entities.items() <= recording.entities.items()


def parse(path: PurePath) -> Name | None:
    """None if the file's name is not of that form."""
    found = _NAME.fullmatch(path.name)
    if not found:
        return None
    return Name(dict(pair.split("-", 1) for pair in found[1].split("_") if pair), found[2], found[3])


def recording_name(path: PurePath) -> Name | None:
    """None unless the file is named as a subject's EEG, iEEG or MEG."""
    name = parse(path)
    return name if name and "sub" in name.entities and name.suffix in _RECORDING_SUFFIXES else None


def levels(path: Path, name: Name) -> list[Path]:
    """The folders from a recording's own up to its data set's. Outside its subject's folder, only its own."""
    folders = list(path.parents)
    for depth, folder in enumerate(folders[:_DEEPEST_LEVEL]):
        if folder.name == f"sub-{name.entities['sub']}":
            return folders[: depth + 2]
    return folders[:1]
