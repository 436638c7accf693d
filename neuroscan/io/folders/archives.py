"""Zip and gzip archives. What one claims to hold is checked against the limits before any of it is unpacked."""

import gzip
import os
import re
import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from neuroscan.errors import UnreadableFileError
from neuroscan.io import limits
from neuroscan.io.folders import zip_names
from neuroscan.io.formats.format import HEAD_BYTES, head_of
from neuroscan.io.formats.registry import recognise, refusal_of
from neuroscan.io.wording import listed

SUFFIXES = (".zip", ".gz")
_CHUNK_BYTES = 2**20
_ENCRYPTED = 0x01
_DOS_FOLDER = 0x10
_METHODS_READ = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_OTHER_METHODS = {9: "Deflate64, which Windows uses for large files", 93: "Zstandard", 95: "XZ", 98: "PPMd"}
_SYSTEM_FILE = re.compile(r"(^|/)(__MACOSX/|(\._[^/]*|\.DS_Store|Thumbs\.db|desktop\.ini)$)", re.IGNORECASE)
_SAME_NAME = "two files in the archive have the same name; pack the folder again"


def is_gzip(head: bytes) -> bool:
    return head.startswith(b"\x1f\x8b\x08")


def is_zip(path: Path, head: bytes) -> bool:
    """Workbooks and other office documents are zip files too, but not archives."""
    if not head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return not {"[Content_Types].xml", "mimetype"}.intersection(archive.namelist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return True


def is_archive(path: Path) -> bool:
    """Whether `unpack` takes the file."""
    head = head_of(path)
    return is_gzip(head) or is_zip(path, head)


@contextmanager
def _damage_as_refusal() -> Iterator[None]:
    try:
        yield
    except NotImplementedError as error:
        raise UnreadableFileError("the archive is packed in a way that is not read; unpack it first") from error
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, ValueError) as error:
        raise UnreadableFileError("the archive is damaged or cut short; pack or copy it again") from error


def inner_name(path: Path) -> str:
    """The name of the file in a gzip archive."""
    return re.sub(r"(?i)(?<=.)\.gz$", "", path.name)


def gzip_head(path: Path) -> bytes:
    """The first bytes of the file in a gzip archive."""
    with _damage_as_refusal(), gzip.open(path) as packed:
        return packed.read(HEAD_BYTES)


def _gunzip(path: Path, folder: Path) -> None:
    target, head = folder / inner_name(path), gzip_head(path)
    format = recognise(target, head)
    if format is None:
        raise refusal_of(target, head)

    def check(size: int) -> None:
        limits.check_unpacked(size)
        if format.is_table:
            limits.check_text_size(size)

    with _damage_as_refusal(), gzip.open(path) as packed, path.open("rb") as trailer:
        trailer.seek(-4, 2)
        stated = int.from_bytes(trailer.read(), "little")
        # A file that is cut short ends in other bytes than its size, and deflate packs at best 1032 to 1.
        if stated <= 1032 * path.stat().st_size:
            check(stated)
        # The stated size wraps around at 4 GB, so the bytes are counted too.
        with target.open("wb") as file:
            while chunk := packed.read(_CHUNK_BYTES):
                check(file.tell() + len(chunk))
                file.write(chunk)


def _inner_path(name: str) -> PurePosixPath:
    """Windows drops the dots and spaces that end a folder's name, and has no other use for a colon than in a drive."""
    path = PurePosixPath(name.replace(":", "_") if os.name == "nt" else name)
    if re.match(r"/|[A-Za-z]:", name) or not path.parts or not all(part.strip(". ") for part in path.parts):
        raise UnreadableFileError(f"its file {name!r} would lie outside the archive; pack the folder again")
    return path


def _files(members: Sequence[zipfile.ZipInfo], names: Sequence[str]) -> list[tuple[str, zipfile.ZipInfo]]:
    """Without the folders, however they are marked, and without what macOS and Windows add of their own."""
    folders = {name.rpartition("/")[0] for name in names}
    return [
        (name, member)
        for name, member in zip(names, members, strict=True)
        if not name.endswith("/")
        and (member.file_size or not (name in folders or member.external_attr & _DOS_FOLDER))
        and not _SYSTEM_FILE.search(name)
    ]


def _check_is_readable(name: PurePosixPath, member: zipfile.ZipInfo) -> None:
    if member.flag_bits & _ENCRYPTED:
        raise UnreadableFileError(f"{name} in the archive is encrypted with a password; unpack the archive first")
    if member.compress_type not in _METHODS_READ:
        method = _OTHER_METHODS.get(member.compress_type, f"number {member.compress_type}")
        raise UnreadableFileError(
            f"{name} in the archive is packed with a method that is not read ({method}); unpack it first"
        )


def _checked(files: Sequence[tuple[str, zipfile.ZipInfo]]) -> dict[PurePosixPath, zipfile.ZipInfo]:
    limits.check_unpacked(sum(member.file_size for _, member in files), len(files))
    inner = {_inner_path(name): member for name, member in files}
    if len(inner) < len(files):
        raise UnreadableFileError(_SAME_NAME)
    return inner


def _as_guessed(members: Sequence[zipfile.ZipInfo]) -> dict[PurePosixPath, zipfile.ZipInfo]:
    return _checked(_files(members, next(zip_names.readings(members))))


def _extract(archive: zipfile.ZipFile, files: Mapping[PurePosixPath, zipfile.ZipInfo], folder: Path) -> None:
    for name, member in files.items():
        _check_is_readable(name, member)
    for name, member in files.items():
        target = folder / name
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            # zipfile stops at the stated size, and a link comes out as a plain file.
            with archive.open(member) as packed, target.open("xb") as file:
                shutil.copyfileobj(packed, file, _CHUNK_BYTES)
        except (FileExistsError, NotADirectoryError) as error:
            # As a file and a folder, or on a disk that does not tell capitals from small letters.
            raise UnreadableFileError(_SAME_NAME) from error


def unpack(path: Path, folder: Path) -> None:
    """Unpacks a zip or gzip archive into an empty folder."""
    folder.mkdir(parents=True, exist_ok=True)
    if is_gzip(head_of(path)):
        _gunzip(path, folder)
        return
    with _damage_as_refusal(), zipfile.ZipFile(path) as archive:
        _extract(archive, _as_guessed(archive.infolist()), folder)


def _find(members: Sequence[zipfile.ZipInfo], asked: str) -> tuple[PurePosixPath, dict[PurePosixPath, zipfile.ZipInfo]]:
    """The file's path, and all the files in the code page that its name shows. Case counts only to tell two apart."""
    wanted = zip_names.plain(asked)
    for spelling in (str, str.casefold):
        for names in zip_names.readings(members):
            files = _files(members, names)
            alike = {name for name, _ in files if spelling(str(PurePosixPath(name))) == spelling(wanted)}
            if len(alike) == 1:
                return _inner_path(alike.pop()), _checked(files)
    held = listed([str(name) for name in _as_guessed(members)], 8) or "nothing"
    raise UnreadableFileError(f"the archive has no file {wanted}; it holds {held}")


def unpack_member(
    path: Path, member: str, folder: Path, needed: Callable[[Path, list[PurePosixPath]], list[PurePosixPath]]
) -> Path:
    """Unpacks one file of a zip archive into an empty folder, and of the others those that are `needed` with it."""
    with _damage_as_refusal(), zipfile.ZipFile(path) as archive:
        name, files = _find(archive.infolist(), member)
        _extract(archive, {name: files.pop(name)}, folder)
        _extract(archive, {other: files[other] for other in needed(folder / name, list(files))}, folder)
    return folder / name


def split_at_zip(path: Path) -> tuple[Path, str] | None:
    """The archive and the name within it, of a path that runs on through a zip with either kind of slash."""
    if os.path.lexists(path):
        return None
    for slash in reversed(list(re.finditer(r"[/\\]", str(path)))):
        outer = Path(str(path)[: slash.start()])
        if outer.is_file():
            return (outer, str(path)[slash.end() :].replace("\\", "/")) if is_zip(outer, head_of(outer)) else None
    return None
