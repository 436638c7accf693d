"""Backups: one zip archive with the database, the recordings, the settings and the user's own models."""

import hashlib
import json
import shutil
import sqlite3
import tempfile
import zipfile
from contextlib import closing
from pathlib import Path

from neuroscan import paths
from neuroscan.errors import StoreError
from neuroscan.files import replacing, sha256_of, sync
from neuroscan.store import database, owners, recordings, verification
from neuroscan.store.database import BEFORE_MIGRATION, FILE_NAME, explained

_MANIFEST = "neuroscan-backup.json"
_FORMAT_VERSION = 1
_SET_ASIDE = "before-restore-"
# The database and the recordings are taken from a snapshot, and the rest of these is not worth keeping.
_NOT_COPIED = (FILE_NAME, recordings.FOLDER, owners.FOLDER, BEFORE_MIGRATION, _SET_ASIDE, "checkpoints")


def _add(archive: zipfile.ZipFile, file: Path, name: str) -> str:
    digest = hashlib.sha256()
    with file.open("rb") as source, archive.open(name, "w", force_zip64=True) as member:
        while block := source.read(2**20):
            digest.update(block)
            member.write(block)
    return digest.hexdigest()


def write_backup(out: Path) -> tuple[int, list[str]]:
    """Returns how many records it holds, and the store's faults, which the backup then has too."""
    home = paths.home()
    if out.exists():
        raise StoreError(f"{out} exists already; choose another name")
    if out.resolve().is_relative_to(home.resolve()):
        raise StoreError(f"{out} is inside the data folder; write the backup somewhere else")
    with (
        explained(),
        tempfile.TemporaryDirectory(dir=owners.scratch_folder()) as scratch,
        replacing(out) as draft,
    ):
        snapshot = Path(scratch) / FILE_NAME
        database.copy_database(home / FILE_NAME, snapshot)
        with closing(sqlite3.connect(snapshot)) as connection:
            stored = [row[0] for row in connection.execute("SELECT stored_as FROM records")]
            faults = verification.faults(connection, home)
        names = [file.relative_to(home).as_posix() for file in sorted(home.rglob("*")) if file.is_file()]
        names = [name for name in names if not name.startswith(_NOT_COPIED)]
        names += [f"{recordings.FOLDER}/{name}" for name in stored if recordings.path_of(name).is_file()]
        draft.touch(0o600)
        with zipfile.ZipFile(draft, "w") as archive:
            hashes = {FILE_NAME: _add(archive, snapshot, FILE_NAME)} | {
                name: _add(archive, home / name, name) for name in names
            }
            archive.writestr(_MANIFEST, json.dumps({"format_version": _FORMAT_VERSION, "sha256": hashes}))
    return len(stored), faults


def _unpack(source: Path, folder: Path) -> int:
    try:
        with zipfile.ZipFile(source) as archive:
            manifest = json.loads(archive.read(_MANIFEST))
            if manifest["format_version"] > _FORMAT_VERSION:
                raise StoreError(f"{source} was made by a newer release; upgrade NeuroScan")
            for name, sha256 in manifest["sha256"].items():
                file = Path(archive.extract(name, folder))
                sync(file)
                if sha256_of(file) != sha256:
                    raise ValueError(name)
        if not (folder / FILE_NAME).is_file():
            raise KeyError(FILE_NAME)
    except (zipfile.BadZipFile, KeyError, ValueError, TypeError, EOFError) as error:
        raise StoreError(
            f"{source} is damaged or not a NeuroScan backup, so nothing was changed; use another"
        ) from error
    with closing(sqlite3.connect(folder / FILE_NAME)) as connection:
        database.schema_version(connection)
        return connection.execute("SELECT count(*) FROM records").fetchone()[0]


def _holds_work(home: Path) -> bool:
    """A store that was opened but never used is not worth asking about."""
    if any(not item.name.startswith((FILE_NAME, owners.FOLDER, "logs", _SET_ASIDE)) for item in home.iterdir()):
        return True
    try:
        with database.reading() as connection:
            return bool(connection.execute("SELECT 1 FROM audit").fetchone())
    except StoreError:
        return True


def restore_backup(source: Path, *, replace: bool) -> tuple[int, Path | None]:
    """Returns how many records came back, and where the data that was there has been set aside."""
    if not source.is_file():
        raise StoreError(f"{source} is not a file; check the path")
    with explained(), tempfile.TemporaryDirectory(dir=owners.scratch_folder()) as scratch:
        home = paths.home()
        in_use = _holds_work(home)
        if in_use and not replace:
            raise StoreError(f"{home} holds data already; add --replace to set that aside and restore")
        if any(owners.others().values()):
            raise StoreError("NeuroScan is running on this data folder; stop it first")
        count = _unpack(source, Path(scratch))
        aside = Path(tempfile.mkdtemp(prefix=f"{_SET_ASIDE}{database.now():%Y%m%d-%H%M%S}-", dir=home))
        for item in list(home.iterdir()):
            if not item.name.startswith((owners.FOLDER, _SET_ASIDE)):
                item.rename(aside / item.name)
        # The database comes last, so that it never refers to files that are not there yet.
        for item in sorted(Path(scratch).iterdir(), key=lambda item: item.name == FILE_NAME):
            item.rename(home / item.name)
        sync(home)
        if not in_use:
            shutil.rmtree(aside)
    return count, aside if in_use else None
