"""The audit trail. Each entry's hash covers the one before it, so a change anywhere shows."""

import hashlib
import json
import re
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from neuroscan.errors import InvalidValueError
from neuroscan.store.database import Connection, now


class Action(StrEnum):
    """What an entry is about."""

    UPLOAD = "upload"
    ANALYSIS = "analysis"
    VIEW = "view"
    REVIEW = "review"
    SIGNATURE = "signature"
    EXPORT = "export"
    CORRECTION = "correction"
    DELETION = "deletion"
    SETTINGS = "settings"
    RESTORE = "restore"


@dataclass(frozen=True)
class AuditEntry:
    """Who did what, and when (UTC). `hash` covers this entry and all before it."""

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


def has_hash(connection: Connection, noted: str) -> bool:
    """Whether an entry has this hash, of which the first 16 characters are enough."""
    noted = noted.strip().lower()
    if not re.fullmatch("[0-9a-f]{16,64}", noted):
        raise InvalidValueError(f"{noted!r} is not an audit hash; give 16 to 64 of its hexadecimal digits")
    return bool(connection.execute("SELECT 1 FROM audit WHERE hash LIKE ?", (f"{noted}%",)).fetchone())


def chain_fault(connection: Connection) -> str | None:
    """Where the trail was altered or cut, as far as the trail itself can show; None if it was not."""
    previous, count = "", 0
    rows = connection.execute("SELECT id, hash, at, actor, action, record_id, detail FROM audit ORDER BY id")
    for count, (number, stored, *fields) in enumerate(rows, 1):
        if number != count or stored != _hash(previous, *fields):
            return f"the audit trail was altered at entry {count}"
        previous = stored
    (written,) = connection.execute("SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = 'audit'").fetchone()
    if written > count:
        return f"the audit trail lacks its last {written - count} of {written} entries"
    if written < count:
        return "the audit trail's own count of its entries was altered"
    return None
