"""The original files, kept byte for byte under names that say nothing.

A file is noted as loose before it is written, and the transaction that stores its record takes the note away.
So a crash at any moment leaves either a whole record or a loose file, which the next sweep removes.
"""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from neuroscan import paths
from neuroscan.errors import StoreError
from neuroscan.files import sha256_of, sync
from neuroscan.store import owners
from neuroscan.store.database import explained, writing

FOLDER = "recordings"


@dataclass(frozen=True)
class StoredFile:
    name: str
    sha256: str

    @property
    def path(self) -> Path:
        return path_of(self.name)


def path_of(stored_as: str) -> Path:
    return paths.home() / FOLDER / stored_as


def sweep() -> None:
    """Removes the loose and temporary files of processes that are gone."""
    with writing() as connection:
        for name, owner in connection.execute("SELECT stored_as, owner FROM loose_files").fetchall():
            if not owners.is_alive(owner):
                _remove(name)
                connection.execute("DELETE FROM loose_files WHERE stored_as = ?", (name,))
    for folder, alive in owners.others().items():
        if not alive:
            shutil.rmtree(folder, ignore_errors=True)


def _copy(source: Path, target: Path) -> None:
    # An upload is on this disk already, and nothing else will change it.
    if source.is_relative_to(owners.scratch_folder()):
        with suppress(OSError):
            target.hardlink_to(source)
            return
    shutil.copyfile(source, target)


def _remove(stored_as: str) -> None:
    """Also the upload that it came from, if a page still holds that."""
    with suppress(FileNotFoundError):
        for upload in (paths.home() / owners.FOLDER).glob("*/*"):
            with suppress(FileNotFoundError):
                if upload.samefile(path_of(stored_as)):
                    upload.unlink()
        path_of(stored_as).unlink()


@contextmanager
def taking_in(source: Path) -> Iterator[StoredFile]:
    """Copies a file into the store. It stays only if the block stores a record with it."""
    name = uuid.uuid4().hex
    sweep()
    with writing() as connection:
        connection.execute("INSERT INTO loose_files VALUES (?, ?)", (name, owners.own_token()))
    try:
        with explained():
            target = path_of(name)
            target.parent.mkdir(exist_ok=True)
            _copy(source, target)
            sync(target)
            sync(target.parent)
            stored = StoredFile(name, sha256_of(target))
        yield stored
    finally:
        _drop_if_loose(name)


def _drop_if_loose(name: str) -> None:
    # On a full disk the note may have to stay; the file goes first, which frees the space.
    with suppress(StoreError), writing() as connection:
        if connection.execute("SELECT 1 FROM loose_files WHERE stored_as = ?", (name,)).fetchone():
            path_of(name).unlink(missing_ok=True)
            connection.execute("DELETE FROM loose_files WHERE stored_as = ?", (name,))
