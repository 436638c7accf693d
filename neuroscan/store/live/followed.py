"""The table of the records that are being followed."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from sqlite3 import Row

from neuroscan.store import owners
from neuroscan.store.database import Connection, now


@dataclass(frozen=True, kw_only=True)
class Followed:
    """A record whose recording goes on.

    Attributes:
        source: The file that grows, or the folder that gains files.
        bed: Where the patient lies. It may leave the machine with an alert, so it must not name them.
        asked_by: The user who began it, as JSON.
        owner: The process that takes in its signal.
        signal_at: When the last signal came, or else when following began.
        problem: Why the source cannot be read just now. It is tried again.
        held: Why no signal is taken in until somebody has answered, as when the header names another patient.
        is_ending: Whether somebody has asked to end it, which its owner has yet to do.
        is_behind: Whether the source held more than was last taken in, so that the newest signal is not the present.
    """

    record_id: int
    source: Path
    bed: str
    asked_by: str
    owner: str | None
    signal_at: datetime
    problem: str | None
    held: str | None
    is_ending: bool
    is_behind: bool = False

    @property
    def is_watched(self) -> bool:
        """Whether its owner is still running."""
        return owners.is_alive(self.owner)


def shown_name(bed: str | None, record_id: int) -> str:
    """What a followed record is called where a room can read it."""
    if not bed:
        return f"Record {record_id}"
    return f"Bed {bed}" if bed.isdecimal() else bed


def _followed(row: Row) -> Followed:
    converted = {
        "source": Path(row["source"]),
        "signal_at": datetime.fromisoformat(row["signal_at"]),
        "is_ending": bool(row["is_ending"]),
        "is_behind": bool(row["is_behind"]),
    }
    return Followed(**{**dict(row), **converted})


def add(connection: Connection, record_id: int, source: Path, bed: str, asked_by: str) -> None:
    """This process is its owner."""
    connection.execute(
        "INSERT INTO followed (record_id, source, bed, asked_by, owner, signal_at) VALUES (?, ?, ?, ?, ?, ?)",
        (record_id, str(source), bed, asked_by, owners.own_token(), now().isoformat()),
    )


def get(connection: Connection, record_id: int) -> Followed | None:
    """None for a record that is not being followed."""
    row = connection.execute("SELECT * FROM followed WHERE record_id = ?", (record_id,)).fetchone()
    return _followed(row) if row else None


def every(connection: Connection) -> list[Followed]:
    """In the order of their records."""
    return [_followed(row) for row in connection.execute("SELECT * FROM followed ORDER BY record_id")]


def claim(connection: Connection, record_id: int) -> bool:
    """Makes this process its owner. False if it has ended, or another process that is running owns it."""
    found = get(connection, record_id)
    if found is None or (found.owner != owners.own_token() and found.is_watched):
        return False
    connection.execute("UPDATE followed SET owner = ? WHERE record_id = ?", (owners.own_token(), record_id))
    return True


def note_signal(connection: Connection, record_id: int) -> None:
    """New signal has just been stored."""
    connection.execute(
        "UPDATE followed SET signal_at = ?, problem = NULL WHERE record_id = ?", (now().isoformat(), record_id)
    )


def set_behind(connection: Connection, record_id: int, is_behind: bool) -> None:
    connection.execute("UPDATE followed SET is_behind = ? WHERE record_id = ?", (is_behind, record_id))


def set_bed(connection: Connection, record_id: int, bed: str) -> None:
    connection.execute("UPDATE followed SET bed = ? WHERE record_id = ?", (bed, record_id))


def set_problem(connection: Connection, record_id: int, problem: str | None) -> None:
    connection.execute("UPDATE followed SET problem = ? WHERE record_id = ?", (problem, record_id))


def set_held(connection: Connection, record_id: int, reason: str | None) -> None:
    connection.execute("UPDATE followed SET held = ? WHERE record_id = ?", (reason, record_id))


def ask_to_end(connection: Connection, record_id: int) -> None:
    connection.execute("UPDATE followed SET is_ending = 1 WHERE record_id = ?", (record_id,))


def go_on(connection: Connection, record_id: int, bed: str) -> None:
    """Takes back a request to end it."""
    connection.execute("UPDATE followed SET is_ending = 0, bed = ? WHERE record_id = ?", (bed, record_id))


def remove(connection: Connection, record_id: int) -> None:
    """Its tail goes with it."""
    connection.execute("DELETE FROM followed WHERE record_id = ?", (record_id,))
