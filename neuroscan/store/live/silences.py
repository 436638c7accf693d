"""What it takes to tell that a followed record has gone silent, also without its monitor."""

from dataclasses import dataclass
from datetime import datetime

from neuroscan.store.database import Connection, now
from neuroscan.store.live.followed import Followed


@dataclass(frozen=True)
class Silence:
    """The time since a followed record's signal was last analysed.

    Attributes:
        allowed_s: How long it may last, as the record's monitor last said.
        raised_for: The cause that its alert gave, once it has one.
    """

    since: datetime
    allowed_s: float | None = None
    raised_for: str | None = None

    @property
    def duration_s(self) -> float:
        return (now() - self.since).total_seconds()


def of(connection: Connection, source: Followed) -> Silence:
    """Signal that is stored but not analysed does not end it."""
    row = connection.execute("SELECT * FROM silences WHERE record_id = ?", (source.record_id,)).fetchone()
    if row is None:
        return Silence(source.signal_at)
    return Silence(min(datetime.fromisoformat(row["since"]), source.signal_at), row["allowed_s"], row["raised_for"])


def put(connection: Connection, record_id: int, silence: Silence) -> None:
    connection.execute(
        "INSERT OR REPLACE INTO silences VALUES (?, ?, ?, ?)",
        (record_id, silence.since.isoformat(), silence.allowed_s, silence.raised_for),
    )
