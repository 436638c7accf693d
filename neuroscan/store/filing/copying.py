"""Adds to the stored copy of a file that grows, and seals it as it comes. See `copies` for how it is kept."""

import hashlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from neuroscan.errors import ConflictError, StoreError
from neuroscan.io.growing.grown import Grown
from neuroscan.io.growing.source import Ending, Look
from neuroscan.jsonio import to_json
from neuroscan.store.database import Connection, explained
from neuroscan.store.filing import copies
from neuroscan.store.filing.copies import Copy, Piece, blocks_of, digest_of
from neuroscan.store.filing.recordings import StoredFile, stamp_of
from neuroscan.store.trail import audit, seals
from neuroscan.store.trail.codes import Code

SEALED_EVERY_S = 3600


def begin(connection: Connection, record_id: int, file: StoredFile, grown: Grown, first: Look, sha256: str) -> Copy:
    """Makes a record's file one that can grow. `sha256` is that of the bytes of `grown`."""
    assert first.fingerprint
    pieces = (Piece(0, grown.size, sha256),)
    copy = Copy(file.stored_as, first.fingerprint, first.header_content, to_json(grown.course), pieces=pieces)
    copies.put(connection, record_id, copy)
    copies.add_notes(connection, copy, grown.notes, after=0)
    return copy


def _with_last_sealed(copy: Copy) -> Copy:
    *earlier, last = copy.pieces
    return replace(copy, pieces=(*earlier, last._replace(is_sealed=True)))


def _sealed(connection: Connection, actor: str, record_id: int, part: int, copy: Copy) -> Copy:
    copy = _with_last_sealed(copy)
    copies.put(connection, record_id, copy)
    seal = seals.of_pieces(connection, copy.stored_as, copy.size)
    fields = {"part": part, "size": copy.size, "span_s": copy.course.span_s, "seal": seal}
    audit.append(connection, actor, Code.SIGNAL_SEALED, record_id, **fields)
    return copy


def seal_so_far(connection: Connection, actor: str, record_id: int, files: Iterable[StoredFile]) -> None:
    """Seals all that those files of the record hold by now, for a signature to rest on. They may go on growing."""
    stored = copies.of_record(connection, record_id)
    for file in files:
        copy = stored.get(file.stored_as)
        if copy and not copy.pieces[-1].is_sealed:
            _sealed(connection, actor, record_id, file.part, copy)


class Copier:
    """One copy, while it is added to. Use it no more after a transaction that failed."""

    def __init__(self, record_id: int, actor: str, part: int, copy: Copy, grown: Grown) -> None:
        self.part, self.copy, self.grown = part, copy, grown
        self._record_id, self._actor = record_id, actor
        self._digest: hashlib._Hash | None = None

    def _agree_with_store(self, connection: Connection) -> None:
        last = copies.last_piece(connection, self.copy.stored_as)
        if last is None or last.stop != self.copy.size:
            raise ConflictError(f"record {self._record_id} was added to or erased meanwhile")
        if last.is_sealed:  # perhaps by a signature since
            self.copy, self._digest = _with_last_sealed(self.copy), None
        if not self.grown.path.is_file() or self.grown.path.stat().st_size < self.copy.size:
            raise StoreError(f"the recording of record {self._record_id} is missing or cut short; restore a backup")

    def _put(self, connection: Connection, copy: Copy) -> None:
        self.copy = copy
        copies.put(connection, self._record_id, copy)

    def _seal(self, connection: Connection) -> None:
        self.copy, self._digest = _sealed(connection, self._actor, self._record_id, self.part, self.copy), None

    def _take_up_last_piece(self, connection: Connection) -> None:
        """After a restart. One that was damaged meanwhile keeps its hash, so that `verify` goes on showing that."""
        last = self.copy.pieces[-1]
        if self._digest is None and not last.is_sealed:
            self._digest = digest_of(blocks_of(self.grown.path, last.start, last.stop))
            if self._digest.hexdigest() != last.sha256:
                self._seal(connection)

    def _pieces_with(self, content: bytes) -> tuple[Piece, ...]:
        pieces = self.copy.pieces
        start, earlier = (pieces[-1].start, pieces[:-1]) if self._digest else (self.copy.size, pieces)
        self._digest = self._digest or hashlib.sha256()
        self._digest.update(content)
        return (*earlier, Piece(start, self.copy.size + len(content), self._digest.hexdigest()))

    def reopen(self, connection: Connection) -> None:
        """For one that is complete. This must be committed before any byte is added."""
        self._put(connection, replace(self.copy, sha256=None, whole_size=None, stamp=None))

    def add(self, connection: Connection, look: Look, *, most_s: float, is_last: bool, is_live: bool) -> bool:
        """Stores the header and the records that `look` found. False if some would end after `most_s`."""
        assert look.fingerprint
        self._agree_with_store(connection)
        self._take_up_last_piece(connection)
        before = self.copy.size
        self.grown, step = self.grown.extended(look.records, most_s=most_s, is_last=is_last)
        self.grown = self.grown.with_patient_of(look.header)
        added = look.records[: self.grown.size - before]
        longer = replace(
            self.copy,
            fingerprint=look.fingerprint,
            header=look.header_content,
            course_json=to_json(self.grown.course),
            grew_live=self.copy.grew_live or (is_live and bool(added)),
            pieces=self._pieces_with(added) if added else self.copy.pieces,
        )
        self._put(connection, longer)
        copies.add_notes(connection, longer, step.notes, after=before)
        last, header = longer.pieces[-1], self.grown.header
        if added and (last.stop - last.start) // header.record_bytes * header.record_s >= SEALED_EVERY_S:
            self._seal(connection)
        return not step.is_full

    def hashed(self, ending: Ending) -> tuple[str, bool]:
        """For `complete`: the SHA-256 of the recorder's file, and whether the copy is sound. It reads all of it."""
        with explained():
            sha256 = digest_of(copies.as_left(self.grown.path, self.copy, ending)).hexdigest()
            return sha256, self.copy.is_sound(self.grown.path, quick=False)

    def complete(self, connection: Connection, ending: Ending, sha256: str, *, is_sound: bool) -> None:
        """The recorder has left the file. From now on it has the hash of the whole."""
        self._agree_with_store(connection)
        path = self.grown.path
        if path.stat().st_size > self.copy.size:
            with path.open("r+b") as file:
                file.truncate(self.copy.size)
        self.grown, late = self.grown.with_notes(list((Counter(ending.notes) - Counter(self.grown.notes)).elements()))
        stamp = stamp_of(path) if is_sound else None
        whole = replace(_with_last_sealed(self.copy), sha256=sha256, whole_size=ending.size, stamp=stamp)
        self._put(connection, replace(whole, course_json=to_json(self.grown.course)))
        copies.add_notes(connection, self.copy, late, after=self.copy.size)
        copies.set_patches(connection, self.copy, ending.patches)
        if not self.part:
            connection.execute("UPDATE records SET file_sha256 = ? WHERE id = ?", (sha256, self._record_id))
        stored_as, size = self.copy.stored_as, self.copy.size
        fields = {"part": self.part, "size": size, "sha256": sha256, "whole": seals.of_copy(connection, stored_as)}
        seal = seals.of_pieces(connection, stored_as, size)
        audit.append(connection, self._actor, Code.FILE_COMPLETED, self._record_id, **fields, seal=seal)
