"""The one rule by which every format finds the other files of a recording.

Renaming a recording's files leaves the old names in its header, and another patient's files may have those names by
now. So a file that is named like the header goes before the one that the header names, and a doubt is always said.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from neuroscan.errors import NeuroScanError
from neuroscan.io.formats.format import Doubt

# Three formats keep their samples in a .dat, so its owner may be of another than the header's.
_HEADERS_OF_DAT = (".lay", ".vhdr", ".set")


class Choice(NamedTuple):
    """The companion, if there is one, and any doubt that it is the right one."""

    path: Path | None
    doubt: Doubt | None = None


def file_name(stated: str) -> str:
    """The last part of a path, however its folders are separated."""
    return re.split(r"[/\\]|^[A-Za-z]:", stated.strip())[-1]


def comparable(name: str) -> str:
    """Systems differ in the case of names, and in whether an accent is a character of its own."""
    return unicodedata.normalize("NFC", name).casefold()


def neighbours(main: Path) -> list[Path]:
    """The rest of its folder. No other folder is looked in, whatever path a header gives."""
    return [path for path in main.parent.iterdir() if path.name != main.name]


def first_called(names: Iterable[str], files: Sequence[Path]) -> Path | None:
    """Of files that differ only in case, the one that is spelt most like the name."""
    for name in names:
        wanted = comparable(name)
        if alike := [path for path in files if comparable(path.name) == wanted and path.is_file()]:
            return min(alike, key=lambda path: (path.stem != Path(name).stem, path.name != name, path))
    return None


def beside(main: Path, suffix: str) -> Path | None:
    """The companion that is named like the main file, for a format whose headers name none."""
    return first_called([main.stem + suffix], neighbours(main))


def choose(main: Path, own: Path | None, named: Path | None, owner: Path | None, holds: str) -> Choice:
    """Between the file that is named like `main` and the one `named` in it, which may have another `owner`."""
    if own and named and own != named:
        warning = (
            f"{main.name} names {named.name} for its {holds}, but {own.name} lies beside it too and was read, since "
            "the files seem to have been renamed. Check that it is the right one."
        )
        return Choice(own, Doubt(warning, (named,), (named.name,)))
    if named and owner and not own:
        warning = (
            f"The {holds} were read from {named.name}, which {main.name} names but which belongs to {owner.name}. "
            "They may be another patient's; check that."
        )
        return Choice(named, Doubt(warning, (owner,), (named.name, owner.name)))
    return Choice(own or named)


def find(main: Path, stated: str, suffixes: Sequence[str], holds: str, headers: Sequence[str]) -> Choice:
    """The companion for which a header has `stated` a name. `suffixes` are its usual ones, and `headers` a header's."""
    files, name = neighbours(main), file_name(stated)

    def owner_of(path: Path | None) -> Path | None:
        if path is None or path.stem == main.stem:
            return None
        possible = (*headers, *_HEADERS_OF_DAT) if path.suffix.lower() == ".dat" else headers
        return first_called((path.stem + suffix for suffix in possible), files)

    def own_with(wanted: Iterable[str]) -> Path | None:
        found = first_called((main.stem + suffix for suffix in wanted), files)
        return None if owner_of(found) else found

    named = first_called([name], files)
    owner = owner_of(named)
    own = own_with([Path(name).suffix or suffixes[0]])
    # A file with the header's stem and another suffix may be another format's, so it comes only after a free one.
    if own is None and (named is None or owner):
        own = own_with(suffixes)
        if own and name and named is None:
            warning = f"{name} is missing, so the {holds} were read from {own.name}. Check that it is the right one."
            return Choice(own, Doubt(warning, (), (name,)))
    return choose(main, own, named, owner, holds)


def doubted_if_shared(main: Path, samples: Choice, stated_by: Callable[[Path], str]) -> Choice:
    """Doubts samples that another header without its own names too, as after two recordings were copied together.

    `stated_by` gives the name of the samples in a header.
    """
    if samples.path is None or samples.doubt or comparable(samples.path.stem) == comparable(main.stem):
        return samples
    name, files = samples.path.name, sorted(neighbours(main))
    with_samples = {comparable(file.stem) for file in files if file.suffix.lower() == samples.path.suffix.lower()}
    for other in files:
        if other.suffix.lower() == main.suffix.lower() and comparable(other.stem) not in with_samples:
            with suppress(NeuroScanError, OSError):
                if comparable(file_name(stated_by(other))) == comparable(name):
                    warning = (
                        f"The samples were read from {name}, which both {main.name} and {other.name} name. "
                        "They may be another patient's; check that."
                    )
                    return Choice(samples.path, Doubt(warning, (other,), (name, other.name)))
    return samples


def files_of(choices: Iterable[Choice]) -> list[Path]:
    return [choice.path for choice in choices if choice.path]


def doubts_of(choices: Iterable[Choice]) -> list[Doubt]:
    return [choice.doubt for choice in choices if choice.doubt]
