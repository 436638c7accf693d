"""The audit trail as a report prints it."""

from collections import Counter
from collections.abc import Sequence

from neuroscan import times
from neuroscan.presentation import tables
from neuroscan.store.filing.day_records import DayRecord
from neuroscan.store.filing.records import Record
from neuroscan.store.trail.audit import AuditEntry
from neuroscan.store.trail.codes import Action

_MOST_OF_A_KIND = 5


def _is_on_another_day(entry: AuditEntry, day: DayRecord) -> bool:
    if "is_seizure" in entry.fields:
        return all(finding.number != entry.fields["number"] for finding in day.stored_findings)
    return entry.fields.get("day", day.day.number) != day.day.number


def _folded(entries: Sequence[AuditEntry]) -> list[dict[str, str]]:
    """What one person did many times stands once, where it was last done. Every signature has its own row."""
    kinds = [(entry.actor, entry.code, entry.fields.get("verdict")) for entry in entries]
    counts, lasts = Counter(kinds), dict(zip(kinds, entries, strict=True))
    rows = []
    for kind, entry, row in zip(kinds, entries, tables.audit_rows(entries), strict=True):
        if counts[kind] <= _MOST_OF_A_KIND or entry.action is Action.SIGNATURE:
            rows.append(row)
        elif entry is lasts[kind]:
            like = f"The last of {counts[kind]} such entries since {times.moment(entries[kinds.index(kind)].at)}"
            rows.append(row | {"Detail": f"{like}: {entry.detail}"})
    return rows


def trail_rows(record: Record, trail: Sequence[AuditEntry]) -> list[dict[str, str]]:
    """Oldest first, of a `trail` that is newest first. That of a record of many spans would fill pages."""
    changes = [entry for entry in reversed(trail) if entry.action is not Action.VIEW]
    if isinstance(record, DayRecord):
        return _folded([entry for entry in changes if not _is_on_another_day(entry, record)])
    return _folded(changes) if len(record.analysed.spans) > 1 else tables.audit_rows(changes)
