"""The original files, kept byte for byte under names that say nothing.

A file on disk and its record in the database cannot be written in one step. So the table `loose_files` lists the
files that are on their way in or out, each with the process that is handling it. The transaction that stores a
record takes its file off the list. After a crash, whatever is still listed can safely be deleted; nothing else ever is.

A recording's first file has a random name, and its others that name with `.1`, `.2` and so on. So has each further
part of a record that is joined from several recordings.
"""

import shutil
import tempfile
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from neuroscan import paths
from neuroscan.errors import StoreError, UnreadableFileError
from neuroscan.files import sha256_of, sync, version_of
from neuroscan.store import owners
from neuroscan.store.database import Connection, explained, writing
from neuroscan.store.filing import copies
from neuroscan.store.filing.copies import Copy

FOLDER = "recordings"
_ATTEMPTS_TO_COPY = 3


@dataclass(frozen=True)
class StoredFile:
    """One file of a recording.

    `original_name` is None for a file that was given on its own, whose name is the submission's `file_name`, or
    that of its part. `part` is the number of the recording that it belongs to, in a record of several. `stamp` is kept
    for all parts but the first: the file's size and time of change when it was hashed. One that was taken in while it
    was being written has a `copy`; until that is complete, `sha256` is only of what the file once was.
    """

    stored_as: str
    sha256: str
    original_name: str | None = None
    part: int = 0
    stamp: str | None = None
    copy: Copy | None = None

    @property
    def path(self) -> Path:
        """Where it lies in the data folder."""
        return folder() / self.stored_as

    @property
    def is_growing(self) -> bool:
        """Whether its recorder may add to it, so that it has no hash of the whole yet."""
        return self.copy is not None and self.copy.sha256 is None

    def fault(self, *, quick: bool = False) -> str | None:
        """What is wrong with the file, as words to follow "its recording"; None if it is as it was stored.

        `quick` trusts a hash with a stamp, or one that this process took, if the file's size and times are the same.
        """
        if not self.path.is_file():
            return "is missing"
        with explained():
            if quick and self.stamp == stamp_of(self.path):
                return None
            if self.copy:
                is_sound = self.copy.is_sound(self.path, quick=quick)
            else:
                is_sound = self.sha256 == (_remembered_hash(self.path) if quick else sha256_of(self.path))
        return None if is_sound else "has changed since it was stored"


def folder() -> Path:
    """Where the recordings are kept."""
    return paths.home() / FOLDER


def stamp_of(path: Path) -> str:
    """See `StoredFile.stamp`."""
    status = path.stat()
    return f"{status.st_size} {status.st_mtime_ns}"


@lru_cache(maxsize=8192)
def _hash_of_version(path: Path, version: tuple[int, ...]) -> str:
    return sha256_of(path)


def _remembered_hash(path: Path) -> str:
    return _hash_of_version(path, version_of(path))


def _largest(files: Sequence[Path]) -> int:
    return max(range(len(files)), key=lambda position: files[position].stat().st_size)


def identifying_hash(files: Sequence[Path]) -> str:
    """The SHA-256 that stands for a recording: that of its largest file, since headers can be alike."""
    with explained():
        return _remembered_hash(files[_largest(files)])


def _name_at(first: str, position: int) -> str:
    return f"{first}.{position}" if position else first


def files_of(connection: Connection, record_id: int) -> tuple[StoredFile, ...]:
    """A record's files, part by part, each with the one to open first."""
    first, sha256 = connection.execute(
        "SELECT stored_as, file_sha256 FROM records WHERE id = ?", (record_id,)
    ).fetchone()
    rows = connection.execute(
        "SELECT position, sha256, name FROM record_files WHERE record_id = ? ORDER BY position", (record_id,)
    )
    named = tuple(StoredFile(_name_at(first, position), own_sha256, name) for position, own_sha256, name in rows)
    further = connection.execute(
        "SELECT stored_as, sha256, name, part, stamp FROM part_files WHERE record_id = ? ORDER BY part, position",
        (record_id,),
    )
    files = (*(named or [StoredFile(first, sha256)]), *(StoredFile(*row) for row in further))
    grown = copies.of_record(connection, record_id)
    return tuple(_as_copy(file, grown[file.stored_as]) if file.stored_as in grown else file for file in files)


def _as_copy(file: StoredFile, copy: Copy) -> StoredFile:
    return replace(file, sha256=copy.sha256 or file.sha256, stamp=copy.stamp, copy=copy)


def _take_off_the_loose(connection: Connection, files: Sequence[StoredFile]) -> None:
    if not connection.execute("DELETE FROM loose_files WHERE stored_as = ?", (files[0].stored_as,)).rowcount:
        raise StoreError("the store was cleaned while the file was being copied, so nothing was stored; try again")


def attach(connection: Connection, record_id: int, files: Sequence[StoredFile]) -> None:
    """Makes the files that `taking_in` copied those of a record."""
    _take_off_the_loose(connection, files)
    connection.executemany(
        "INSERT INTO record_files (record_id, position, name, sha256) VALUES (?, ?, ?, ?)",
        [
            (record_id, position, file.original_name, file.sha256)
            for position, file in enumerate(files)
            if file.original_name
        ],
    )


def attach_part(connection: Connection, record_id: int, number: int, files: Sequence[StoredFile]) -> None:
    """As `attach`, for any part but the first."""
    _take_off_the_loose(connection, files)
    connection.executemany(
        "INSERT INTO part_files VALUES (?, ?, ?, ?, ?, ?, ?)",
        [
            (record_id, number, position, file.stored_as, file.original_name, file.sha256, stamp_of(file.path))
            for position, file in enumerate(files)
        ],
    )


def sharing_a_file(connection: Connection, record_id: int) -> list[int]:
    """The other records that hold the recording of this one or of one of its parts, newest first; none withdrawn."""
    # Of a part's files only the largest counts, since headers can be alike. A stamp begins with the size.
    rows = connection.execute(
        "WITH own AS (SELECT file_sha256 FROM records WHERE id = :id UNION SELECT sha256 FROM"
        " (SELECT sha256, max(CAST(stamp AS INTEGER)) FROM part_files WHERE record_id = :id GROUP BY part))"
        " SELECT id FROM records WHERE id != :id AND withdrawn_at IS NULL"
        " AND (file_sha256 IN own OR id IN (SELECT record_id FROM part_files WHERE sha256 IN own)) ORDER BY id DESC",
        {"id": record_id},
    )
    return [row["id"] for row in rows]


def let_go(connection: Connection, record_id: int) -> None:
    """Lists the files of a record that is being erased, for `sweep` to remove."""
    connection.execute(
        "INSERT INTO loose_files (stored_as) SELECT stored_as FROM records WHERE id = :id"
        " UNION SELECT stored_as FROM part_files WHERE record_id = :id AND position = 0",
        {"id": record_id},
    )


def rename(connection: Connection, record_id: int, part: int, names: Sequence[str]) -> None:
    """Replaces the original names of one part's files, in their order."""
    table, which = ("part_files", "part = :part") if part else ("record_files", "1")
    connection.executemany(
        f"UPDATE {table} SET name = :name WHERE record_id = :id AND position = :position AND {which}",
        [{"name": name, "id": record_id, "part": part, "position": position} for position, name in enumerate(names)],
    )


def on_disk() -> list[Path]:
    """Every file in the recordings' folder."""
    return sorted(file for file in folder().rglob("*") if file.is_file())


def unowned(connection: Connection, files: Iterable[Path]) -> list[Path]:
    """Those of `files` that the database knows nothing of.

    List the files before the connection's first query, so that a record stored in between is not taken for one.
    """
    owned = {
        row[0] for row in connection.execute("SELECT stored_as FROM records UNION SELECT stored_as FROM part_files")
    }
    further = connection.execute("SELECT stored_as, position FROM record_files JOIN records ON id = record_id")
    owned |= {_name_at(first, position) for first, position in further}
    loose = {row[0] for row in connection.execute("SELECT stored_as FROM loose_files")}
    return [file for file in files if file.name not in owned and file.stem not in loose and file.exists()]


def sweep() -> None:
    """Removes the files that were on their way in or out when their process ended, and its temporary files."""
    with writing() as connection:
        loose = connection.execute("SELECT stored_as, owner FROM loose_files").fetchall()
        # While a record is joined, one process has hundreds of files here.
        alive_owners = set(filter(owners.is_alive, {owner for _, owner in loose}))
        for name, owner in loose:
            if owner not in alive_owners:
                for file in _with_companions(name):
                    _remove_with_upload(file)
                connection.execute("DELETE FROM loose_files WHERE stored_as = ?", (name,))
    for scratch, alive in owners.others().items():
        if not alive:
            shutil.rmtree(scratch, ignore_errors=True)


def _with_companions(first: str) -> list[Path]:
    return [folder() / first, *folder().glob(f"{first}.*")]


def _copy(source: Path, target: Path) -> None:
    # An upload is on this disk already, and nothing else will change it.
    if source.is_relative_to(owners.scratch_folder()):
        with suppress(OSError):
            target.hardlink_to(source)
            return
    shutil.copyfile(source, target)


def _versions(files: Sequence[Path]) -> list[tuple[int, ...]]:
    return [(status.st_ino, status.st_size, status.st_mtime_ns) for status in map(Path.stat, files)]


def _copy_at_one_moment(sources: Sequence[Path], targets: Sequence[Path]) -> None:
    """A copy that a write ran through would be part old and part new, and one file may not fit another."""
    for _ in range(_ATTEMPTS_TO_COPY):
        before = _versions(sources)
        for source, target in zip(sources, targets, strict=True):
            target.unlink(missing_ok=True)
            _copy(source, target)
        if _versions(sources) == before:
            return
    raise UnreadableFileError("it kept changing while it was copied; try again once it is written in full")


@contextmanager
def frozen(sources: Sequence[Path]) -> Iterator[list[Path]]:
    """Copies of a recording's files, under their own names, that nothing else changes.

    `taking_in` stores these very copies, so what is read from them holds for the record.
    """
    with explained():
        scratch = tempfile.TemporaryDirectory(dir=owners.scratch_folder(), ignore_cleanup_errors=True)
    with scratch:
        targets = [Path(scratch.name) / source.name for source in sources]
        with explained():
            _copy_at_one_moment(sources, targets)
        yield targets


def _remove_with_upload(file: Path) -> None:
    """A page may still hold the upload that the file came from."""
    with suppress(FileNotFoundError):
        for upload in (paths.home() / owners.FOLDER).rglob("*"):
            with suppress(FileNotFoundError):
                if upload.samefile(file):
                    upload.unlink()
    file.unlink(missing_ok=True)


@contextmanager
def taking_in(sources: Sequence[Path], *, keep_names: bool) -> Iterator[list[StoredFile]]:
    """Copies a recording's files into the store. They stay only if the block attaches them to a record."""
    first = uuid.uuid4().hex
    sweep()
    with writing() as connection:
        connection.execute("INSERT INTO loose_files VALUES (?, ?)", (first, owners.own_token()))
    try:
        files = []
        with explained():
            folder().mkdir(exist_ok=True)
            for position, source in enumerate(sources):
                target = folder() / _name_at(first, position)
                _copy(source, target)
                sync(target)
                name = source.name.encode("utf-8", "replace").decode() if keep_names else None
                files.append(StoredFile(target.name, _remembered_hash(target), name))
            sync(folder())
        yield files
    finally:
        _drop_if_loose(first)


def _drop_if_loose(first: str) -> None:
    # On a full disk the row may have to stay; the files go first, which frees the space.
    with suppress(StoreError), writing() as connection:
        if connection.execute("SELECT 1 FROM loose_files WHERE stored_as = ?", (first,)).fetchone():
            for file in _with_companions(first):
                file.unlink(missing_ok=True)
            connection.execute("DELETE FROM loose_files WHERE stored_as = ?", (first,))
