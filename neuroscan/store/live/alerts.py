"""The tables of alerts. Each occurrence is a row, and a record's unacknowledged ones of a kind are one open alert."""

from dataclasses import dataclass
from datetime import datetime
from sqlite3 import Row

from neuroscan.analysis.live.alert_rules import AlertKind, Memory, Raised
from neuroscan.jsonio import from_json, to_json
from neuroscan.store.database import Connection, now

WORDING = {
    AlertKind.STATUS: "Possible status epilepticus",
    AlertKind.SEIZURE: "Possible seizure",
    AlertKind.BURDEN: "High seizure burden",
    AlertKind.STALLED: "No new signal",
    AlertKind.ELECTRODES: "Electrodes off",
}


@dataclass(frozen=True, kw_only=True)
class Alert:
    """One occurrence, or several of one kind on one record, which were or will be acknowledged together.

    Attributes:
        id: That of the latest occurrence, so it rises with each repeat.
        bed: Where the patient lies now or, if the recording `has_ended`, lay then.
        onset_s, raised_at, detail: The latest occurrence's.
        started: The recording's start, which tells the time of day of an onset.
    """

    id: int
    record_id: int
    kind: AlertKind
    bed: str
    has_ended: bool
    count: int
    first_onset_s: float
    onset_s: float
    first_raised_at: datetime
    raised_at: datetime
    detail: str
    started: datetime | None
    acknowledged_by: str | None
    acknowledged_at: datetime | None

    @property
    def wording(self) -> str:
        """Such as "Possible seizure"."""
        return WORDING[self.kind]


def _alert(row: Row) -> Alert:
    moments = ("first_raised_at", "raised_at", "started", "acknowledged_at")
    converted = {name: datetime.fromisoformat(row[name]) for name in moments if row[name]}
    return Alert(**{**dict(row), **converted, "kind": AlertKind(row["kind"]), "has_ended": bool(row["has_ended"])})


def _folded(connection: Connection, where: str, *values: object) -> list[Alert]:
    rows = connection.execute(
        "SELECT a.id, a.record_id, a.kind, count, first_onset_s, onset_s, first_raised_at, raised_at, detail,"
        " coalesce(followed.bed, a.bed) AS bed, followed.record_id IS NULL AS has_ended,"
        " recorded_at AS started, acknowledged_by, acknowledged_at FROM ("
        "  SELECT max(id) AS id, count(*) AS count, min(onset_s) AS first_onset_s, min(raised_at) AS first_raised_at"
        f" FROM alerts WHERE {where} GROUP BY record_id, kind, acknowledged_with"
        ") JOIN alerts AS a USING (id) JOIN records ON records.id = a.record_id"
        " LEFT JOIN followed ON followed.record_id = a.record_id ORDER BY a.id DESC",
        values,
    )
    return [_alert(row) for row in rows]


def unacknowledged(connection: Connection) -> list[Alert]:
    """Those of all records, gravest first, and then newest first."""
    return sorted(_folded(connection, "acknowledged_with IS NULL"), key=lambda alert: list(AlertKind).index(alert.kind))


def of_record(connection: Connection, record_id: int) -> list[Alert]:
    """Acknowledged or not, newest first."""
    return _folded(connection, "record_id = ?", record_id)


def is_open(connection: Connection, record_id: int, kind: AlertKind) -> bool:
    """Whether the record has an unacknowledged alert of this kind."""
    query = "SELECT 1 FROM alerts WHERE record_id = ? AND kind = ? AND acknowledged_with IS NULL"
    return connection.execute(query, (record_id, kind)).fetchone() is not None


def add(connection: Connection, record_id: int, bed: str, raised: Raised) -> None:
    connection.execute(
        "INSERT INTO alerts (record_id, kind, bed, onset_s, detail, raised_at) VALUES (?, ?, ?, ?, ?, ?)",
        (record_id, raised.kind, bed, raised.onset_s, raised.detail, now().isoformat()),
    )


def acknowledge(connection: Connection, alert_id: int, by: str) -> tuple[int, AlertKind, int] | None:
    """Closes this occurrence and the earlier ones of its alert. Returns their record, kind and number, if any."""
    row = connection.execute("SELECT record_id, kind FROM alerts WHERE id = ?", (alert_id,)).fetchone()
    if row is None:
        return None
    count = connection.execute(
        "UPDATE alerts SET acknowledged_with = :id, acknowledged_by = :by, acknowledged_at = :at"
        " WHERE record_id = :record_id AND kind = :kind AND id <= :id AND acknowledged_with IS NULL",
        {**dict(row), "id": alert_id, "by": by, "at": now().isoformat()},
    ).rowcount
    return (row["record_id"], AlertKind(row["kind"]), count) if count else None


def memory_of(connection: Connection, record_id: int) -> Memory:
    """As the last update left it, also if the record was ended and followed again since."""
    row = connection.execute("SELECT document FROM alert_memories WHERE record_id = ?", (record_id,)).fetchone()
    return from_json(Memory, row["document"]) if row else Memory()


def remember(connection: Connection, record_id: int, memory: Memory) -> None:
    connection.execute("INSERT OR REPLACE INTO alert_memories VALUES (?, ?)", (record_id, to_json(memory)))
