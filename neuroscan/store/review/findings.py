"""The tables of findings and decisions."""

import json
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from sqlite3 import Row
from typing import Any

from neuroscan.analysis.registry import KINDS
from neuroscan.dsp.spans import Span
from neuroscan.errors import StoreError
from neuroscan.findings import (
    CANDIDATE,
    SEIZURE,
    Conclusion,
    Decision,
    Finding,
    FindingKind,
    Source,
    Verdict,
    in_time_order,
)
from neuroscan.findings.continuing import without_replaced
from neuroscan.labels import Label
from neuroscan.store.database import Connection

# The fields of a finding that are kept together as JSON. One that a row lacks has its default.
_DETAILS = (
    "channels",
    "comment",
    "remark",
    "circumstance",
    "confidence",
    "side",
    "region",
    "frequency_hz",
    "end_frequency_hz",
    "involvement",
    "rank",
    "group",
    "form",
    "peak_s",
    "criteria",
    "stands_for",
    "replaces",
)


def _kind(name: str) -> FindingKind:
    if name not in KINDS:
        raise StoreError(f"the record has a finding of the kind {name!r}, which this release lacks; upgrade NeuroScan")
    return KINDS[name]


def _decision(row: Row) -> Decision:
    return Decision(
        item=row["item"],
        verdict=Verdict(row["verdict"]),
        span=None if row["start_s"] is None else Span(row["start_s"], row["stop_s"]),
        kind=None if row["kind"] is None else _kind(row["kind"]),
        channels=None if row["channels"] is None else tuple(json.loads(row["channels"])),
        comment=row["comment"],
        label=None if row["label"] is None else Label(row["label"]),
        conclusion=None if row["conclusion"] is None else Conclusion(row["conclusion"]),
        reason=row["reason"],
        decided_by=row["decided_by"],
        decided_at=datetime.fromisoformat(row["decided_at"]),
        step=row["step"],
        undoes=row["undoes"],
    )


def decisions(connection: Connection, record_id: int) -> list[Decision]:
    """Oldest first."""
    rows = connection.execute("SELECT * FROM decisions WHERE record_id = ? ORDER BY id", (record_id,))
    return [_decision(row) for row in rows]


def add_decision(connection: Connection, record_id: int, decision: Decision) -> None:
    """The caller brings the record's row in line, and writes the audit entry."""
    connection.execute(
        "INSERT INTO decisions (record_id, item, verdict, start_s, stop_s, kind, channels, comment, label,"
        " conclusion, reason, decided_by, decided_at, step, undoes)"
        " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (
            record_id,
            decision.item,
            decision.verdict,
            decision.span.start_s if decision.span else None,
            decision.span.stop_s if decision.span else None,
            decision.kind.name if decision.kind else None,
            None if decision.channels is None else json.dumps(decision.channels),
            decision.comment,
            decision.label,
            decision.conclusion,
            decision.reason,
            decision.decided_by,
            decision.decided_at.isoformat(),
            decision.step,
            decision.undoes,
        ),
    )


def details_of(finding: Finding) -> dict[str, Any]:
    """Its fields other than kind, source and span, as plain values."""
    details: dict[str, Any] = json.loads(json.dumps({name: getattr(finding, name) for name in _DETAILS}, default=float))
    return details


def finding_from(kind: str, source: str, span: Span, details: dict[str, Any], **others: Any) -> Finding:
    """The reverse of `details_of`. `others` are further fields."""
    known = {name: value for name, value in details.items() if name in _DETAILS}
    known |= {name: tuple(known.get(name, ())) for name in ("channels", "replaces")}
    return Finding(kind=_kind(kind), span=span, source=Source(source), **known, **others)


def _finding(row: Row) -> Finding:
    span, details = Span(row["start_s"], row["stop_s"]), json.loads(row["details"])
    return finding_from(row["kind"], row["source"], span, details, id=row["item"])


def _standing(rows: Iterable[Row], made: Iterable[Decision]) -> list[Finding]:
    found = {row["item"]: _finding(row) for row in rows}
    for decision in made:
        if decision.item in found:
            found[decision.item] = found[decision.item].after(decision)
    return in_time_order(without_replaced(found.values()))


def current(connection: Connection, record_id: int, run_number: int, made: Iterable[Decision]) -> list[Finding]:
    """The record's findings after the decisions `made`, in time order, with the marks that were removed.

    Of the suggestions that came before run `run_number`, only those with decisions are still findings.
    """
    rows = connection.execute(
        "SELECT * FROM findings WHERE record_id = :record AND (result_number IS NULL OR result_number = :number"
        " OR item IN (SELECT item FROM decisions WHERE record_id = :record))",
        {"record": record_id, "number": run_number},
    )
    return _standing(rows, made)


def events_since(connection: Connection, record_id: int, run_number: int, since_s: float) -> list[Finding]:
    """Of `current`, the seizures and candidates that end at that time or later. The others are not loaded."""
    values = {
        "record": record_id,
        "number": run_number,
        "since": since_s,
        "seizure": SEIZURE.name,
        "candidate": CANDIDATE.name,
    }
    items = (
        "SELECT item FROM findings WHERE record_id = :record AND kind IN (:seizure, :candidate) AND stop_s >= :since"
        " UNION SELECT item FROM decisions WHERE record_id = :record AND (kind = :seizure OR stop_s >= :since)"
    )
    rows = connection.execute(f"SELECT * FROM findings WHERE record_id = :record AND item IN ({items})", values)
    decided = connection.execute(
        f"SELECT * FROM decisions WHERE record_id = :record AND item IN ({items}) ORDER BY id", values
    )
    made = [_decision(row) for row in decided]
    with_decisions = {decision.item for decision in made}
    present = [row for row in rows if row["result_number"] in (None, run_number) or row["item"] in with_decisions]
    return [
        one for one in _standing(present, made) if one.kind.once_confirmed is SEIZURE and one.span.stop_s >= since_s
    ]


def add(
    connection: Connection,
    record_id: int,
    finding: Finding,
    *,
    result_number: int | None = None,
    result_id: int | None = None,
    request_key: str | None = None,
) -> Finding:
    """Stores a suggestion of run `result_number`, or a reader's mark. Returns it with its id."""
    (item,) = connection.execute(
        "SELECT coalesce(max(item) + 1, 0) FROM findings WHERE record_id = ?", (record_id,)
    ).fetchone()
    connection.execute(
        "INSERT INTO findings (record_id, item, result_number, kind, source, start_s, stop_s, details, request_key,"
        " result_id) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (
            record_id,
            item,
            result_number,
            finding.kind.name,
            finding.source,
            float(finding.span.start_s),
            float(finding.span.stop_s),
            json.dumps(details_of(finding)),
            request_key,
            result_id,
        ),
    )
    return replace(finding, id=item)


def find_request(connection: Connection, record_id: int, request_key: str | None) -> int | None:
    """The id of the mark that was added with this key."""
    row = connection.execute(
        "SELECT item FROM findings WHERE record_id = ? AND request_key = ?", (record_id, request_key)
    ).fetchone()
    return row["item"] if row else None
