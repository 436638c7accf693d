"""Checks that a store is whole."""

import hashlib
from collections.abc import Iterator
from pathlib import Path

from neuroscan.files import sha256_of
from neuroscan.jsonio import from_json
from neuroscan.store import audit, recordings
from neuroscan.store.database import Connection
from neuroscan.store.documents import Submission, Suggestion
from neuroscan.store.worklist import State


def _record_faults(connection: Connection, home: Path) -> Iterator[str]:
    rows = connection.execute(
        "SELECT id, stored_as, file_sha256, state, submission, suggestion "
        "FROM records LEFT JOIN analyses ON record_id = id"
    )
    for record_id, stored_as, sha256, state, submission, suggestion in rows:
        file = home / recordings.FOLDER / stored_as
        if not file.is_file():
            yield f"record {record_id}: its recording is missing"
        elif sha256_of(file) != sha256:
            yield f"record {record_id}: its recording has changed since it was stored"
        try:
            from_json(Submission, submission or "")
            if state == State.DONE:
                from_json(Suggestion, suggestion or "")
        except ValueError:
            yield f"record {record_id}: its analysis cannot be read"


def _report_faults(connection: Connection) -> Iterator[str]:
    for record_id, version, sha256, pdf in connection.execute(
        "SELECT record_id, version, sha256, pdf FROM signed_reports"
    ):
        in_trail = connection.execute(
            "SELECT 1 FROM audit WHERE record_id = ? AND action = ? AND instr(detail, ?)",
            (record_id, audit.Action.SIGNATURE, sha256),
        ).fetchone()
        if not in_trail or hashlib.sha256(pdf).hexdigest() != sha256:
            yield f"record {record_id}: version {version} of its report has changed since it was signed"


def faults(connection: Connection, home: Path) -> list[str]:
    """What is wrong with the database, the files under `home` and the audit trail."""
    if damage := [row[0] for row in connection.execute("PRAGMA integrity_check") if row[0] != "ok"]:
        return [f"the database is damaged: {line}" for line in damage]
    orphans = [
        f"a row of {row[0]} refers to one that is missing" for row in connection.execute("PRAGMA foreign_key_check")
    ]
    return [
        *orphans,
        *_record_faults(connection, home),
        *_report_faults(connection),
        *filter(None, [audit.chain_fault(connection)]),
    ]
