"""Checks that a store is whole."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from neuroscan.errors import NeuroScanError
from neuroscan.store.database import Connection
from neuroscan.store.filing import recordings, records
from neuroscan.store.filing.worklist import State
from neuroscan.store.safekeeping import trail_checks
from neuroscan.store.trail import audit

_GUARDS = ("signed_reports_are_frozen", "audit_is_not_changed", "audit_is_not_cut")


def _database_faults(connection: Connection) -> Iterator[str]:
    for table in sorted({row[0] for row in connection.execute("PRAGMA foreign_key_check")}):
        yield f"a row of {table} refers to one that is missing"
    triggers = {row[0] for row in connection.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")}
    for guard in _GUARDS:
        if guard not in triggers:
            yield f"the database's guard {guard} was removed"


def _record_faults(connection: Connection, record_id: int) -> Iterator[str]:
    for file in recordings.files_of(connection, record_id):
        fault = file.fault()
        if fault:
            yield f"its recording {fault} ({recordings.FOLDER}/{file.stored_as})"
    try:
        record = records.get(connection, record_id)
        if record.summary.state is State.DONE and record.run is None:
            yield "its analysis cannot be read"
        yield from trail_checks.record_faults(connection, record)
    except (NeuroScanError, ValueError, TypeError):
        yield "its analysis cannot be read"


def faults(connection: Connection, files_on_disk: Sequence[Path]) -> list[str]:
    """What is wrong with the database, the recordings and the audit trail.

    `files_on_disk` is `recordings.on_disk()`, from before the connection's first query.
    """
    damage = [row[0] for row in connection.execute("PRAGMA integrity_check") if row[0] != "ok"]
    if damage:
        return [f"the database is damaged: {line}" for line in damage]
    found = [*_database_faults(connection), *trail_checks.missing_records(connection)]
    for (record_id,) in connection.execute("SELECT id FROM records ORDER BY id").fetchall():
        found += [f"record {record_id}: {fault}" for fault in _record_faults(connection, record_id)]
    for file in recordings.unowned(connection, files_on_disk):
        found.append(f"no record owns the recording {file}, which was left where it is")
    chain_fault = audit.chain_fault(connection)
    if chain_fault:
        found.append(chain_fault)
    return found
