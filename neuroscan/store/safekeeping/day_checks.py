"""Checks the signed reports of a record's days against the audit trail."""

from collections.abc import Iterator, Sequence

from neuroscan.store.database import Connection
from neuroscan.store.review import day_reports
from neuroscan.store.trail.audit import AuditEntry
from neuroscan.store.trail.codes import Code


def day_faults(connection: Connection, record_id: int, entries: Sequence[AuditEntry]) -> Iterator[str]:
    """`entries` are the record's, oldest first."""
    noted: dict[tuple[int, int], str | None] = {}
    for entry in entries:
        if entry.code is Code.DAY_SIGNED:
            noted[entry.fields["day"], entry.fields["version"]] = entry.seal
        elif entry.code is Code.DAY_REPORT_ERASED:
            noted.pop((entry.fields["day"], entry.fields["version"]), None)
    for day, version in connection.execute("SELECT day, version FROM signed_days WHERE record_id = ?", (record_id,)):
        if (day, version) not in noted:
            yield f"the audit trail lacks the signature of version {version} of the report of day {day}"
        elif noted.pop((day, version)) != day_reports.seal_of(connection, record_id, day, version):
            yield f"version {version} of the report of day {day} has changed since it was signed"
    for day, version in noted:
        yield f"version {version} of the report of day {day} is missing"
