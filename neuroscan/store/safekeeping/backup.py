"""Backups: one zip archive with the database, the recordings, the settings and the user's own models."""

import hashlib
import json
import sqlite3
import tempfile
import zipfile
import zlib
from contextlib import closing
from pathlib import Path

from neuroscan import paths
from neuroscan.errors import StoreError
from neuroscan.files import replacing, sha256_of, sync
from neuroscan.store import database, owners
from neuroscan.store.database import BEFORE_MIGRATION, FILE_NAME, explained
from neuroscan.store.filing import recordings
from neuroscan.store.safekeeping import verification

SET_ASIDE = "before-restore-"
_MANIFEST = "neuroscan-backup.json"
_FORMAT_VERSION = 1
# The database and the recordings are taken from a snapshot, and the rest of these is not worth keeping.
_NOT_COPIED = (
    FILE_NAME,
    recordings.FOLDER,
    owners.FOLDER,
    BEFORE_MIGRATION,
    SET_ASIDE,
    "checkpoints",
    paths.COMPILED_FOLDER,
)


def _add(archive: zipfile.ZipFile, file: Path, name: str) -> str:
    digest = hashlib.sha256()
    with file.open("rb") as source, archive.open(name, "w", force_zip64=True) as member:
        while block := source.read(2**20):
            digest.update(block)
            member.write(block)
    return digest.hexdigest()


def _other_files(home: Path) -> list[Path]:
    items = [item for item in sorted(home.iterdir()) if not item.name.startswith(_NOT_COPIED)]
    return [file for item in items for file in (item, *sorted(item.rglob("*"))) if file.is_file()]


def write_backup(out: Path) -> tuple[int, list[str]]:
    """Returns how many records it holds, and the store's faults, which the backup then has too.

    It also holds the recordings that no record owns: if the database has lost them, they are all that is left.
    """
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
        snapshot, on_disk = Path(scratch) / FILE_NAME, recordings.on_disk()
        database.copy_database(home / FILE_NAME, snapshot)
        with closing(sqlite3.connect(snapshot)) as connection:
            connection.row_factory = sqlite3.Row
            record_ids = [row["id"] for row in connection.execute("SELECT id FROM records")]
            owned = [file.path for record_id in record_ids for file in recordings.files_of(connection, record_id)]
            files = [*_other_files(home), *filter(Path.is_file, owned), *recordings.unowned(connection, on_disk)]
            faults = verification.faults(connection, on_disk)
        draft.touch(0o600)
        with zipfile.ZipFile(draft, "w") as archive:
            hashes = {FILE_NAME: _add(archive, snapshot, FILE_NAME)}
            for file in files:
                name = file.relative_to(home).as_posix()
                hashes[name] = _add(archive, file, name)
            archive.writestr(_MANIFEST, json.dumps({"format_version": _FORMAT_VERSION, "sha256": hashes}))
    return len(record_ids), faults


def unpack(source: Path, folder: Path) -> None:
    """Unpacks a backup and checks every file's hash."""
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
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError, EOFError) as error:
        raise StoreError(
            f"{source} is damaged or not a NeuroScan backup, so nothing was changed; use another"
        ) from error
