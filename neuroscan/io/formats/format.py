"""What a format tells the registry, and the refusals that all formats share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from neuroscan.disk import lack_of_space
from neuroscan.errors import NeuroScanError, UnreadableFileError, UnsupportedFileError
from neuroscan.io.recording import ReadOptions, Recording

HEAD_BYTES = 65536


class Doubt(NamedTuple):
    """A warning that a companion may be the wrong one.

    `rivals` are the other recording's files that raise it. `names` are those in it that may be another patient's.
    """

    warning: str
    rivals: tuple[Path, ...]
    names: tuple[str, ...]


class Waiver(str):
    """A warning in place of a refusal, for a stored record's file. The reader shows it, since the record lacks it."""


def _no_companions(path: Path) -> list[Path]:
    return []


def _no_doubts(path: Path) -> list[Doubt]:
    return []


def _never_a_later_part(path: Path) -> bool:
    return False


def _never_a_side_file(path: Path, head: bytes) -> str | None:
    return None


@dataclass(frozen=True, kw_only=True)
class Format:
    """A kind of file that is read.

    A recording has one main file, which `recognises` tells by its first bytes and `read` opens. `companions` finds
    the other files of that recording, and names one that it cannot do without. `doubts` are about its choice of
    them. `is_later_part` tells a companion that has the format of a main file. `side_file` says why a file is only
    about a recording, as a hypnogram is, so that a folder's search passes over it.

    `suffixes` are the usual ones of the main file. `is_table` marks a format that mostly holds other things than EEG.
    """

    name: str
    suffixes: tuple[str, ...]
    recognises: Callable[[Path, bytes], bool]
    read: Callable[[Path, ReadOptions], Recording]
    companion_suffixes: tuple[str, ...] = ()
    companions: Callable[[Path], list[Path]] = _no_companions
    doubts: Callable[[Path], list[Doubt]] = _no_doubts
    is_later_part: Callable[[Path], bool] = _never_a_later_part
    side_file: Callable[[Path, bytes], str | None] = _never_a_side_file
    is_table: bool = False


def head_of(path: Path) -> bytes:
    """The bytes by which a file is recognised."""
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)


def damaged(cause: str) -> UnreadableFileError:
    """The refusal of a file that contradicts itself."""
    return UnreadableFileError(f"the file is damaged: {cause}; export the recording again")


def missing(name: str, holds: str) -> UnreadableFileError:
    """The refusal of a recording that lacks one of its files."""
    return UnreadableFileError(
        f"{name}, which holds its {holds}, is missing; keep a recording's files in one folder, and upload them together"
    )


def epochs_refusal(what: str = "cut into epochs") -> UnsupportedFileError:
    """The refusal of what was made of a recording, and is none."""
    return UnsupportedFileError(f"it is {what}; open the continuous recording that they came from")


@contextmanager
def errors_as_refusal(format: str) -> Iterator[None]:
    """For the errors that no check foresaw. Whether the file is at fault is then not known, and is not claimed."""
    try:
        yield
    except (NeuroScanError, PermissionError):
        raise
    except Exception as error:
        if lack_of_space(error):
            raise
        raise UnreadableFileError(
            f"it could not be read as {format}, though it may be a sound file of a kind that is not known here; "
            "export the recording again, or as EDF+"
        ) from error
