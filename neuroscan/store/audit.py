"""The audit trail. Each entry's hash covers the one before it, so a change anywhere shows."""

import hashlib
import json
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from neuroscan.store.database import Connection, now


class Action(StrEnum):
    UPLOAD = "upload"
    ANALYSIS = "analysis"
    VIEW = "view"
    REVIEW = "review"
    SIGNATURE = "signature"
    EXPORT = "export"
    CORRECTION = "correction"
    DELETION = "deletion"
    SETTINGS = "settings"


@dataclass(frozen=True)
class AuditEntry:
    id: int
    at: datetime
    actor: str
    action: Action
    record_id: int | None
    detail: str
    hash: str


def _hash(previous: str, *fields: object) -> str:
    return hashlib.sha256(json.dumps([previous, *fields]).encode()).hexdigest()


def append(connection: Connection, actor: str, action: Action, record_id: int | None = None, detail: str = "") -> None:
    """`detail` must hold no patient details and no free text: it can never be erased."""
    last = connection.execute("SELECT hash FROM audit ORDER BY id DESC LIMIT 1").fetchone()
    fields = (now().isoformat(), actor, action.value, record_id, detail)
    connection.execute(
        "INSERT INTO audit (at, actor, action, record_id, detail, hash) VALUES (?, ?, ?, ?, ?, ?)",
        (*fields, _hash(last["hash"] if last else "", *fields)),
    )


def entries(connection: Connection, record_id: int | None = None, limit: int = -1, offset: int = 0) -> list[AuditEntry]:
    """Newest first."""
    where, values = ("", ()) if record_id is None else ("WHERE record_id = ?", (record_id,))
    rows = connection.execute(
        f"SELECT * FROM audit {where} ORDER BY id DESC LIMIT ? OFFSET ?", (*values, limit, offset)
    )
    return [
        AuditEntry(**{**row, "at": datetime.fromisoformat(row["at"]), "action": Action(row["action"])}) for row in rows
    ]


def chain_fault(connection: Connection) -> str | None:
    previous, count = "", 0
    rows = connection.execute("SELECT id, hash, at, actor, action, record_id, detail FROM audit ORDER BY id")
    for count, (number, stored, *fields) in enumerate(rows, 1):
        if number != count or stored != _hash(previous, *fields):
            return f"the audit trail was altered at entry {count}"
        previous = stored
    written = connection.execute("SELECT seq FROM sqlite_sequence WHERE name = 'audit'").fetchone()
    if written and written[0] != count:
        return f"the audit trail lacks its last {written[0] - count} entries"
    return None
