"""Zip and gzip archives. What one claims to hold is checked against the limits before any of it is unpacked."""

import gzip
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from neuroscan.errors import UnreadableFileError
from neuroscan.io import limits
from neuroscan.io.formats.format import HEAD_BYTES, head_of
from neuroscan.io.formats.registry import recognise, refusal_of

SUFFIXES = (".zip", ".gz")
_CHUNK_BYTES = 2**20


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


def _inner_path(member: zipfile.ZipInfo) -> PurePosixPath:
    path = PurePosixPath(member.filename.replace("\\", "/"))
    if path.is_absolute() or ".." in path.parts or not path.parts or ":" in path.parts[0]:
        raise UnreadableFileError(f"its file {member.filename!r} would lie outside the archive; pack the folder again")
    return path


def _unzip(path: Path, folder: Path, only: str | None) -> None:
    with _damage_as_refusal(), zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        size = sum(member.file_size for member in members)
        limits.check_unpacked(size, len(members))
        if any(member.flag_bits & 1 for member in members):
            raise UnreadableFileError("the archive has a password; unpack it first")
        inner = {_inner_path(member): member for member in members}
        if len(inner) < len(members):
            raise UnreadableFileError("two files in the archive have the same name; pack the folder again")
        for name, member in inner.items():
            if name.parts[0] == "__MACOSX" or only not in (None, str(name)):
                continue
            target = folder / name
            target.parent.mkdir(parents=True, exist_ok=True)
            # zipfile stops at the stated size, and a link comes out as a plain file.
            with archive.open(member) as packed, target.open("wb") as file:
                shutil.copyfileobj(packed, file, _CHUNK_BYTES)


def unpack(path: Path, folder: Path, only: str | None = None) -> None:
    """Unpacks a zip or gzip archive into an empty folder; of a zip, `only` that one file if it is given."""
    folder.mkdir(parents=True, exist_ok=True)
    if is_gzip(head_of(path)):
        _gunzip(path, folder)
    else:
        _unzip(path, folder, only)
