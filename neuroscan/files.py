"""Writing files so that a crash leaves the old one or the new one, never half of either."""

import errno
import hashlib
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_OPEN_FILES = Path("/proc/self/fd")


def sync(path: Path) -> None:
    """Flushes a file, or a folder's list of files, to the disk."""
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def replacing(path: Path, draft: Path | None = None) -> Iterator[Path]:
    """Yields a path to write to, `draft` or a new one, which takes the place of `path` if the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = draft or path.with_name(f".{uuid.uuid4().hex}.part{path.suffix}")
    try:
        yield draft
        sync(draft)
        draft.replace(path)
        sync(path.parent)
    finally:
        draft.unlink(missing_ok=True)


def _open_nameless(folder: Path) -> int | None:
    """Only Linux can name such a file later, and not on every file system."""
    if hasattr(os, "O_TMPFILE") and _OPEN_FILES.is_dir():
        with suppress(OSError):
            return os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o600)
    return None


@contextmanager
def creating(path: Path, draft: Path) -> Iterator[BinaryIO]:
    """Yields a private file, which gets the name `path` if the block ends well and that name is still free.

    Until then it has no name, so that a crash leaves nothing. Where the disk cannot do that, it is called `draft`.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    nameless = _open_nameless(path.parent)
    try:
        with open(nameless or draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
            if nameless:
                # The system ignores a folder beside a full path, but only with one does Python follow the link.
                os.link(_OPEN_FILES / str(nameless), path, src_dir_fd=nameless)
        if not nameless:
            if path.exists():
                raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), str(path))
            draft.rename(path)
        sync(path.parent)
    finally:
        with suppress(OSError):
            draft.unlink()


def write_whole(path: Path, content: str | bytes) -> None:
    """Writes all of the content, or leaves the file as it was. Text is written as UTF-8."""
    with replacing(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)


def version_of(path: Path) -> tuple[int, ...]:
    """Changes whenever the file does, so it serves as the key of a cache."""
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def sha256_of(path: Path) -> str:
    """The file's SHA-256 in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
