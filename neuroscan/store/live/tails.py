"""The tables of tails."""

from dataclasses import dataclass

from neuroscan.analysis.live.tail import Tail
from neuroscan.dsp.spans import Span
from neuroscan.jsonio import from_json, to_json
from neuroscan.store.database import Connection
from neuroscan.store.results import documents


@dataclass(frozen=True)
class _Document:
    span: Span
    events: tuple[Span, ...]
    electrodes_off: tuple[str, ...]
    off_since_s: float | None
    is_blind: bool


def put(connection: Connection, record_id: int, tail: Tail) -> None:
    """In the place of the one before."""
    document = _Document(tail.span, tail.events, tail.electrodes_off, tail.off_since_s, tail.is_blind)
    connection.execute("DELETE FROM tails WHERE record_id = ?", (record_id,))
    connection.execute("INSERT INTO tails VALUES (?, ?)", (record_id, to_json(document)))
    connection.executemany(
        "INSERT INTO tail_tracks VALUES (?, ?, ?, ?)",
        [(record_id, position, *documents.packed_track(track)) for position, track in enumerate(tail.tracks)],
    )


def get(connection: Connection, record_id: int) -> Tail | None:
    """None unless the record is being followed, and its signal has been looked at."""
    row = connection.execute("SELECT document FROM tails WHERE record_id = ?", (record_id,)).fetchone()
    if row is None:
        return None
    packed = connection.execute(
        "SELECT layout, samples FROM tail_tracks WHERE record_id = ? ORDER BY position", (record_id,)
    )
    tracks = tuple(documents.track_from(layout, samples) for layout, samples in packed)
    return Tail(**vars(from_json(_Document, row["document"])), tracks=tracks)
