"""Sorts uploaded files into recordings: archives are unpacked, and companions are put beside their main file."""

import re
import shutil
import uuid
import weakref
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO

from neuroscan.errors import NeuroScanError
from neuroscan.io import limits
from neuroscan.io.bids.sidecars import sidecars_of
from neuroscan.io.folders import archives
from neuroscan.io.folders.search import Found, Role, doubts_about, search
from neuroscan.io.formats.format import head_of
from neuroscan.io.scratch import Scratch

_LONGEST_NAME_BYTES = 200


class Folder:
    """A new folder under `parent`, which is removed once nothing refers to it."""

    def __init__(self, parent: Path) -> None:
        self.path = parent.resolve() / uuid.uuid4().hex
        self.path.mkdir(parents=True)
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)


@dataclass(frozen=True)
class Received:
    """One upload, on disk. For an archive, `unpacked` tells what was in it, by its path there."""

    name: str
    folder: Folder
    path: Path
    unpacked: dict[str, Found] | None = None


@dataclass(frozen=True)
class Sorted:
    """A recording, or a file that is none. No other has its `name`; `folder` holds it."""

    name: str
    found: Found
    folder: Folder


def _safe_file_name(name: str) -> str:
    """The sender chose the name, so it must not lead anywhere."""
    own = re.sub(r'[\x00-\x1f<>:"|?*]', "_", re.split(r"[/\\]", name)[-1]).lstrip(".")
    return own.encode("utf-8", "replace")[-_LONGEST_NAME_BYTES:].decode("utf-8", "ignore") or "upload"


def _gunzipped(found: Found, root: Path) -> Found:
    """A recording that was packed once more within its archive."""
    if found.role is not Role.RECORDING or not archives.is_gzip(head_of(found.path)):
        return found
    limits.check_unpacked(sum(file.stat().st_size for file in root.rglob("*")))
    folder = found.path.with_name(uuid.uuid4().hex)
    archives.unpack(found.path, folder)
    for sidecar in reversed(sidecars_of(found.path)):
        shutil.copyfile(sidecar, folder / sidecar.name)
    inner = folder / archives.inner_name(found.path)
    return replace(found, path=inner, files=(inner,))


def _sidecars_by_recording(files: Iterable[Found]) -> dict[Path, list[Path]]:
    return {found.path: sidecars_of(found.path) for found in files if found.role is Role.RECORDING}


def _as_companion_if_used(found: Found, sidecars: Mapping[Path, Sequence[Path]]) -> Found:
    """So that nobody is told that a channels.tsv was passed over, when it was read."""
    return replace(found, role=Role.COMPANION) if any(found.path in own for own in sidecars.values()) else found


def receive(name: str, content: IO[bytes], parent: Path) -> Received:
    """Writes an upload into a folder of its own under `parent`, and unpacks it if it is an archive."""
    folder = Folder(parent)
    path = folder.path / _safe_file_name(name)
    content.seek(0)
    with path.open("wb") as file:
        shutil.copyfileobj(content, file)
    if not archives.is_archive(path):
        return Received(name, folder, path)
    inner = folder.path / uuid.uuid4().hex
    try:
        archives.unpack(path, inner)
        files = search([inner], within_zip=True)
        sidecars = _sidecars_by_recording(files)
        unpacked = {
            found.path.relative_to(inner).as_posix(): _gunzipped(_as_companion_if_used(found, sidecars), inner)
            for found in files
        }
    except NeuroScanError as refusal:
        shutil.rmtree(inner)
        unpacked = {"": Found(path, Role.UNREADABLE, str(refusal))}
    path.unlink()
    return Received(name, folder, path, unpacked or {"": Found(path, Role.UNREADABLE, "it is an empty archive")})


def _gathered_in_one_folder(parts: Sequence[Received], found: Found) -> Sorted:
    """A recording of several uploads, in one folder. `parts` are its own files, then its sidecars."""
    main, folder = parts[0], Folder(parts[0].folder.path.parent)
    for part in parts:
        try:
            (folder.path / part.path.name).hardlink_to(part.path)
        except OSError:
            shutil.copyfile(part.path, folder.path / part.path.name)
    # Empty stand-ins for another recording's files keep the doubt alive, and hold nothing of that patient.
    for rival in {rival.name for doubt in doubts_about(found.path) for rival in doubt.rivals}:
        (folder.path / rival).touch()
    files = tuple(folder.path / part.path.name for part in parts[: len(found.files)])
    return Sorted(main.name, replace(found, path=files[0], files=files), folder)


def _sort_plain(uploads: Sequence[Received]) -> Iterator[Sorted]:
    together, upload_by_link = Scratch(), {}
    names = Counter(upload.path.name.casefold() for upload in uploads)
    for number, upload in enumerate(uploads):
        # Files of one name cannot lie in one folder, and nothing tells whose companions they are.
        apart = f"{number}/" if names[upload.path.name.casefold()] > 1 else ""
        (together.path / apart).mkdir(exist_ok=True)
        together.link(apart + upload.path.name, upload.path)
        upload_by_link[together.path.resolve() / apart / upload.path.name] = upload
    found_at = {found.path: found for found in search([together.path])}
    sidecars = _sidecars_by_recording(found_at.values())
    for path, upload in upload_by_link.items():
        found = _as_companion_if_used(found_at[path], sidecars)
        if found.role is Role.RECORDING and len(parts := [*found.files, *sidecars[path]]) > 1:
            yield _gathered_in_one_folder([upload_by_link[file] for file in parts], found)
            continue
        if found.role is Role.UNREADABLE and names[upload.path.name.casefold()] > 1:
            found = replace(found, reason=f"{found.reason} (two uploads have this name: pack each recording as a zip)")
        yield Sorted(upload.name, replace(found, path=upload.path, files=(upload.path,)), upload.folder)


def _numbered_apart(entries: Sequence[Sorted]) -> Iterator[Sorted]:
    """A browser does not tell the folders that two files of one name came from."""
    taken: set[str] = set()
    for entry in entries:
        name, own, number = entry.name, PurePosixPath(entry.name), 1
        while name in taken:
            number += 1
            name = str(own.with_stem(f"{own.stem} ({number})"))
        taken.add(name)
        yield replace(entry, name=name)


def sort_uploads(uploads: Sequence[Received]) -> list[Sorted]:
    """Every recording among the uploads, and every file that is neither one nor a part of one.

    A file from an archive whose name is not the only one is named by its path, as in `ward.zip/bed1/eeg.edf`.
    """
    plain = _sort_plain([upload for upload in uploads if upload.unpacked is None])
    placed = [(entry, entry.name) for entry in plain]
    for upload in uploads:
        for inner, found in (upload.unpacked or {}).items():
            placed.append((Sorted(found.path.name, found, upload.folder), str(PurePosixPath(upload.name, inner))))
    placed = [(entry, place) for entry, place in placed if entry.found.role is not Role.COMPANION]
    names = Counter(entry.name.casefold() for entry, _ in placed)
    named = [replace(entry, name=place) if names[entry.name.casefold()] > 1 else entry for entry, place in placed]
    return list(_numbered_apart(named))
