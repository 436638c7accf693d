"""What clinicians decide and write, kept beside what the models suggested."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from neuroscan.dsp.spans import Span
from neuroscan.labels import Label
from neuroscan.store.database import Connection

WHOLE_RECORD = -1


class Verdict(StrEnum):
    CONFIRMED = "confirmed"
    REJECTED = "rejected"


class Section(StrEnum):
    HISTORY = "History"
    TECHNICAL = "Technical description"
    DESCRIPTION = "EEG description"
    IMPRESSION = "Impression"
    CORRELATION = "Clinical correlation"


@dataclass(frozen=True, kw_only=True)
class Decision:
    """`item` is an event's index (added events count on from the suggested ones), or WHOLE_RECORD."""

    item: int
    verdict: Verdict
    span: Span | None = None
    label: Label | None = None
    reason: str = ""
    decided_by: str
    decided_at: datetime


@dataclass(frozen=True)
class Wording:
    """A clinician's text, and the software's draft at the time, which shows when the text is out of date."""

    text: str
    draft: str


@dataclass(frozen=True)
class Signature:
    version: int
    signed_by: str
    signed_at: datetime
    reason: str
    sha256: str = ""


def decisions(connection: Connection, record_id: int) -> list[Decision]:
    """Oldest first."""
    return [
        Decision(
            item=row["item"],
            verdict=Verdict(row["verdict"]),
            span=None if row["start_s"] is None else Span(row["start_s"], row["stop_s"]),
            label=row["label"] and Label(row["label"]),
            reason=row["reason"],
            decided_by=row["decided_by"],
            decided_at=datetime.fromisoformat(row["decided_at"]),
        )
        for row in connection.execute("SELECT * FROM decisions WHERE record_id = ? ORDER BY id", (record_id,))
    ]


def add_decision(connection: Connection, record_id: int, decision: Decision) -> None:
    edges = (decision.span.start_s, decision.span.stop_s) if decision.span else (None, None)
    made = (decision.label, decision.reason, decision.decided_by, decision.decided_at.isoformat())
    connection.execute(
        "INSERT INTO decisions (record_id, item, verdict, start_s, stop_s, label, reason, decided_by, decided_at)"
        " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (record_id, decision.item, decision.verdict, *edges, *made),
    )


def wordings(connection: Connection, record_id: int) -> dict[Section, Wording]:
    rows = connection.execute("SELECT * FROM report_sections WHERE record_id = ?", (record_id,))
    return {Section[row["section"]]: Wording(row["text"], row["draft"]) for row in rows}


def set_wordings(connection: Connection, record_id: int, edited: dict[Section, Wording]) -> None:
    connection.execute("DELETE FROM report_sections WHERE record_id = ?", (record_id,))
    connection.executemany(
        "INSERT INTO report_sections (record_id, section, text, draft) VALUES (?, ?, ?, ?)",
        [(record_id, section.name, wording.text, wording.draft) for section, wording in edited.items()],
    )


def signatures(connection: Connection, record_id: int) -> list[Signature]:
    """Oldest first."""
    rows = connection.execute(
        "SELECT version, signed_by, signed_at, reason, sha256 FROM signed_reports WHERE record_id = ? ORDER BY version",
        (record_id,),
    )
    return [Signature(**{**row, "signed_at": datetime.fromisoformat(row["signed_at"])}) for row in rows]


def add_signed_report(connection: Connection, record_id: int, signature: Signature, pdf: bytes) -> str:
    """Returns the PDF's SHA-256."""
    sha256 = hashlib.sha256(pdf).hexdigest()
    connection.execute(
        "INSERT INTO signed_reports (record_id, patient_id, version, signed_by, signed_at, reason, sha256, pdf)"
        " SELECT id, patient_id, ?, ?, ?, ?, ?, ? FROM records WHERE id = ?",
        (
            signature.version,
            signature.signed_by,
            signature.signed_at.isoformat(),
            signature.reason,
            sha256,
            pdf,
            record_id,
        ),
    )
    return sha256


def signed_pdf(connection: Connection, record_id: int, version: int) -> bytes | None:
    """None if there is no such version, or if it no longer has the hash that it was signed with."""
    row = connection.execute(
        "SELECT pdf, sha256 FROM signed_reports WHERE record_id = ? AND version = ?", (record_id, version)
    ).fetchone()
    return row["pdf"] if row and hashlib.sha256(row["pdf"]).hexdigest() == row["sha256"] else None
