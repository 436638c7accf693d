"""What the store knows of the files that it took in while they were being written.

Such a copy holds the recorder's first header and its whole records, and is only ever added to. Its bytes are flushed
before the transaction that counts them, so whatever a crash leaves after `Copy.size` counts for nothing. They are
hashed in pieces. What the recorder wrote over or left at the end is kept here, to give its file back byte for byte.
"""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from neuroscan.files import version_of
from neuroscan.io.growing.course import Course
from neuroscan.io.growing.source import Ending
from neuroscan.io.recording import Annotation
from neuroscan.jsonio import from_json
from neuroscan.store.database import Connection

_BLOCK_BYTES = 2**20


class Piece(NamedTuple):
    """The bytes from `start` to before `stop`. Only the last piece may be unsealed, and get longer."""

    start: int
    stop: int
    sha256: str
    is_sealed: bool = False


@dataclass(frozen=True)
class Copy:
    """One stored file that grew, or grows.

    Attributes:
        fingerprint: Tells the recorder's file under any name, and at any length.
        header: The recorder's latest.
        grew_live: Whether the recorder was seen to add to it, as against putting it there whole.
        sha256: Of the file as its recorder left it. It and `whole_size` are None until the copy is complete.
        stamp: The copy's size and time of change when it was completed, if it was sound then.
    """

    stored_as: str
    fingerprint: str
    header: bytes = field(repr=False)
    course_json: str = field(repr=False)
    grew_live: bool = False
    sha256: str | None = None
    whole_size: int | None = None
    stamp: str | None = None
    pieces: tuple[Piece, ...] = field(default=(), repr=False)

    @property
    def size(self) -> int:
        return self.pieces[-1].stop if self.pieces else 0

    @property
    def course(self) -> Course:
        course: Course = from_json(Course, self.course_json)
        return course

    def is_sound(self, path: Path, *, quick: bool) -> bool:
        """Whether the file is as it was stored. While it grows, `quick` goes by its length alone."""
        length = path.stat().st_size
        if length < self.size or (self.sha256 and length > self.size):
            return False
        if not quick:
            return _has_pieces(path, self.pieces)
        return self.sha256 is None or _version_has_pieces(path, self.pieces, version_of(path))


def blocks_of(path: Path, start: int, stop: int) -> Iterator[bytes]:
    """Some bytes at a time. They end early if the file does."""
    with path.open("rb") as file:
        file.seek(start)
        while start < stop and (block := file.read(min(_BLOCK_BYTES, stop - start))):
            start += len(block)
            yield block


def digest_of(blocks: Iterable[bytes]) -> "hashlib._Hash":
    """A SHA-256 that more can be added to."""
    digest = hashlib.sha256()
    for block in blocks:
        digest.update(block)
    return digest


def _has_pieces(path: Path, pieces: Sequence[Piece]) -> bool:
    has_no_hole = [piece.start for piece in pieces] == [0, *(piece.stop for piece in pieces[:-1])]
    return has_no_hole and all(
        digest_of(blocks_of(path, piece.start, piece.stop)).hexdigest() == piece.sha256 for piece in pieces
    )


@lru_cache(maxsize=8192)
def _version_has_pieces(path: Path, pieces: tuple[Piece, ...], version: tuple[int, ...]) -> bool:
    return _has_pieces(path, pieces)


def as_left(path: Path, copy: Copy, ending: Ending) -> Iterator[bytes]:
    """The recorder's file, some bytes at a time."""
    patches = sorted({0: copy.header, **ending.patches}.items(), reverse=True)
    with path.open("rb") as file:
        for start in range(0, ending.size, _BLOCK_BYTES):
            stop = min(start + _BLOCK_BYTES, ending.size)
            block = bytearray(file.read(max(min(stop, copy.size) - start, 0)).ljust(stop - start, b"\0"))
            while patches and patches[-1][0] < stop:
                offset, content = patches.pop()
                inside, beyond = content[: stop - offset], content[stop - offset :]
                block[offset - start : offset - start + len(inside)] = inside
                if beyond:
                    patches.append((stop, beyond))
            yield bytes(block)


def of_record(connection: Connection, record_id: int) -> Mapping[str, Copy]:
    """By the names that they are stored under."""
    pieces: dict[str, list[Piece]] = {}
    for stored_as, start, stop, sha256, is_sealed in connection.execute(
        "SELECT stored_as, start, stop, copy_pieces.sha256, is_sealed FROM copies JOIN copy_pieces USING (stored_as)"
        " WHERE record_id = ? ORDER BY stored_as, start",
        (record_id,),
    ):
        pieces.setdefault(stored_as, []).append(Piece(start, stop, sha256, bool(is_sealed)))
    rows = connection.execute(
        "SELECT stored_as, fingerprint, header, course, grew_live, sha256, whole_size, stamp FROM copies"
        " WHERE record_id = ?",
        (record_id,),
    )
    return {row[0]: Copy(*row, pieces=tuple(pieces.get(row[0], ()))) for row in rows}  # type: ignore[misc]


def holding(connection: Connection, fingerprint: str) -> list[int]:
    """The records with a copy of that file, newest first. Withdrawn ones do not count."""
    rows = connection.execute(
        "SELECT id FROM copies JOIN records ON id = record_id WHERE fingerprint = ? AND withdrawn_at IS NULL"
        " ORDER BY id DESC",
        (fingerprint,),
    )
    return [row["id"] for row in rows]


def last_piece(connection: Connection, stored_as: str) -> Piece | None:
    """None for a file that is no copy, or is gone."""
    row = connection.execute(
        "SELECT start, stop, sha256, is_sealed FROM copy_pieces WHERE stored_as = ? ORDER BY start DESC LIMIT 1",
        (stored_as,),
    ).fetchone()
    return Piece(row["start"], row["stop"], row["sha256"], bool(row["is_sealed"])) if row else None


def put(connection: Connection, record_id: int, copy: Copy) -> None:
    """Adds or updates it, with the last two of its pieces: no earlier one changes."""
    connection.execute(
        "INSERT INTO copies VALUES (:stored_as, :record_id, :fingerprint, :header, :course_json, :grew_live, :sha256,"
        " :whole_size, :stamp) ON CONFLICT (stored_as) DO UPDATE SET fingerprint = :fingerprint, header = :header,"
        " course = :course_json, grew_live = :grew_live, sha256 = :sha256, whole_size = :whole_size, stamp = :stamp",
        {**vars(copy), "record_id": record_id},
    )
    connection.executemany(
        "INSERT OR REPLACE INTO copy_pieces VALUES (?, ?, ?, ?, ?)",
        [(copy.stored_as, *piece) for piece in copy.pieces[-2:]],
    )


def add_notes(connection: Connection, copy: Copy, notes: Iterable[Annotation], *, after: int) -> None:
    """`after` is how many of the copy's bytes were stored before these notes were."""
    connection.executemany(
        "INSERT INTO copy_notes (stored_as, after, onset_s, duration_s, text) VALUES (?, ?, ?, ?, ?)",
        [(copy.stored_as, after, *astuple(note)) for note in notes],
    )


def notes_of(connection: Connection, copy: Copy) -> tuple[Annotation, ...]:
    """The file's annotations in time order, without a pass over its records."""
    rows = connection.execute(
        "SELECT onset_s, duration_s, text FROM copy_notes WHERE stored_as = ? AND after <= ? ORDER BY onset_s, id",
        (copy.stored_as, copy.size),
    )
    return tuple(Annotation(*row) for row in rows)


def set_patches(connection: Connection, copy: Copy, patches: Mapping[int, bytes]) -> None:
    connection.execute("DELETE FROM copy_patches WHERE stored_as = ?", (copy.stored_as,))
    connection.executemany(
        "INSERT INTO copy_patches VALUES (?, ?, ?)", [(copy.stored_as, *patch) for patch in patches.items()]
    )


def ending_of(connection: Connection, copy: Copy) -> Ending:
    """For `as_left`. One that still grows ends with its last whole record."""
    if copy.whole_size is None:
        return Ending(copy.size)
    rows = connection.execute("SELECT start, content FROM copy_patches WHERE stored_as = ?", (copy.stored_as,))
    return Ending(copy.whole_size, dict(rows.fetchall()))
