"""Checks the tables against the audit trail, which notes each change to them as it is made.

This reads the wording of the entries. Stores keep their old entries for good, so every pattern here must stay.
"""

import hashlib
import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from neuroscan.findings import WHOLE_RECORD, Decision, Verdict
from neuroscan.store.database import Connection
from neuroscan.store.filing import records
from neuroscan.store.filing.records import Record
from neuroscan.store.filing.worklist import ReviewState
from neuroscan.store.trail import audit, seals
from neuroscan.store.trail.audit import Action, AuditEntry

Entries = Sequence[AuditEntry]

_HASH = "SHA-256 ([0-9a-f]{64})"
# What version 1 wrote for a decision. Later entries end in a seal.
_UNSEALED_DECISION = r"(event \d+ (?:confirmed|rejected)|finding recorded)$"


def _matching(entries: Entries, action: Action, pattern: str) -> list[tuple[AuditEntry, re.Match[str]]]:
    matches = [(entry, re.match(pattern, entry.detail)) for entry in entries if entry.action is action]
    return [(entry, match) for entry, match in matches if match]


def _seals(entries: Entries, action: Action) -> list[str]:
    found = [seals.seal_in(entry.detail) for entry in entries if entry.action is action]
    return [seal for seal in found if seal]


def missing_records(connection: Connection) -> Iterator[str]:
    """The records that were stored and never erased, yet are not there."""
    rows = connection.execute(
        "SELECT record_id FROM audit WHERE action = ?"
        " EXCEPT SELECT record_id FROM audit WHERE action = ? AND detail LIKE 'record erased%'"
        " EXCEPT SELECT id FROM records",
        (Action.UPLOAD, Action.DELETION),
    )
    for (record_id,) in rows:
        yield f"record {record_id}: it is missing, though it was never erased"


def _upload_faults(connection: Connection, record: Record, entries: Entries) -> Iterator[str]:
    hashes = [match[1] for _, match in _matching(entries, Action.UPLOAD, _HASH)]
    if not hashes:
        yield "the audit trail lacks its upload"
    elif hashes != [record.summary.file_sha256] or any(
        seal != seals.of_files(connection, record.id) for seal in _seals(entries, Action.UPLOAD)
    ):
        yield "its recording is not the one that was uploaded"


def _filing_faults(connection: Connection, record: Record, entries: Entries) -> Iterator[str]:
    (patient_id,) = connection.execute("SELECT patient_id FROM records WHERE id = ?", (record.id,)).fetchone()
    filings = [
        *_matching(entries, Action.UPLOAD, r".*, patient number (\d+)"),
        *_matching(entries, Action.CORRECTION, r"(?:moved to|merged into) patient number (\d+)"),
    ]
    named = [int(match[1]) for _, match in filings][-1:]
    if record.summary.review_state is ReviewState.SIGNED:
        signed_for = "SELECT patient_id FROM signed_reports WHERE record_id = ? ORDER BY version DESC LIMIT 1"
        named += [row[0] for row in connection.execute(signed_for, (record.id,))]
    if any(number != patient_id for number in named):
        yield "it is filed under another patient than the audit trail says"
    withdrawals = [match[1] for _, match in _matching(entries, Action.CORRECTION, "record (withdrawn|reinstated)")]
    if (withdrawals[-1:] == ["withdrawn"]) != (record.summary.withdrawal is not None):
        yield "it was withdrawn or reinstated without an entry in the audit trail"


def _result_faults(connection: Connection, record: Record, entries: Entries) -> Iterator[str]:
    results = connection.execute(
        "SELECT number, suggestion FROM earlier_results WHERE record_id = :id UNION ALL"
        " SELECT :number, suggestion FROM analyses WHERE record_id = :id AND suggestion IS NOT NULL ORDER BY 1",
        {"id": record.id, "number": record.result_number},
    ).fetchall()
    noted = [entry for entry, _ in _matching(entries, Action.ANALYSIS, f".*, {_HASH}")]
    if len(results) != len(noted):
        yield "its analyses are not those in the audit trail"
        return
    for (number, suggestion), entry in zip(results, noted, strict=True):
        if seals.seal_in(entry.detail) not in (None, seals.of_result(connection, record.id, number, suggestion)):
            yield "its result has changed since it was analysed"


def _as_version_1_noted(record: Record, decision: Decision) -> str | None:
    """None for a decision that version 1 cannot have made."""
    if decision.item != WHOLE_RECORD:
        return f"event {decision.item + 1} {decision.verdict}"
    # Its entry does not give the verdict, but that followed from the class.
    overrules = False
    if not record.interpreter.has_timeline:
        suggested = record.interpreter.findings(record.suggestion, (), None).diagnosis
        overrules = suggested is not None and decision.label is not suggested
    expected = Verdict.REJECTED if overrules else Verdict.CONFIRMED
    return "finding recorded" if decision.verdict is expected and decision.conclusion is None else None


def _decision_faults(connection: Connection, record: Record, entries: Entries) -> Iterator[str]:
    unsealed = [(made.decided_by, _as_version_1_noted(record, made)) for made in record.decisions if not made.step]
    noted = [(entry.actor, match[1]) for entry, match in _matching(entries, Action.REVIEW, _UNSEALED_DECISION)]
    steps = [step for step, _ in groupby(made.step for made in record.decisions) if step]
    sealed = [seals.of_step(connection, record.id, step) for step in steps]
    if unsealed != noted or sealed != _seals(entries, Action.REVIEW):
        yield "its decisions are not those in the audit trail"


def _report_faults(connection: Connection, record: Record, entries: Entries) -> Iterator[str]:
    signatures = _matching(entries, Action.SIGNATURE, rf"version (\d+), {_HASH}")
    noted = {int(match[1]): (entry.actor, match[2]) for entry, match in signatures}
    for _, match in _matching(entries, Action.DELETION, r"report version (\d+) erased"):
        noted.pop(int(match[1]), None)
    rows = connection.execute(
        "SELECT version, signed_by, sha256, pdf FROM signed_reports WHERE record_id = ?", (record.id,)
    )
    for version, signed_by, sha256, pdf in rows:
        if version not in noted:
            yield f"the audit trail lacks the signature of version {version} of its report"
        elif noted.pop(version) != (signed_by, sha256) or not _has_hash(pdf, sha256):
            yield f"version {version} of its report has changed since it was signed"
    for version in noted:
        yield f"version {version} of its report is missing"


def _has_hash(content: object, sha256: str) -> bool:
    return isinstance(content, bytes) and hashlib.sha256(content).hexdigest() == sha256


def _signature_holds(entries: Entries) -> bool:
    """Whether a report was signed, and no decision was made after that."""
    signed = [entry.id for entry in entries if entry.action is Action.SIGNATURE]
    decided = [entry.id for entry, _ in _matching(entries, Action.REVIEW, f"{_UNSEALED_DECISION}|.*, seal ")]
    return max(signed, default=0) > max(decided, default=0)


def _summary_faults(record: Record, entries: Entries) -> Iterator[str]:
    if record.analysis is None:
        return
    summary = record.summary
    if summary.review_state is ReviewState.SIGNED:
        state_holds = _signature_holds(entries)
    else:
        state_holds = summary.review_state is records.unsigned_state(record)
    if not state_holds or not summary.outcome.agrees_with(record.outcome):
        yield "the list of records does not say what its result and its decisions do"


def record_faults(connection: Connection, record: Record) -> list[str]:
    """Where a record differs from what its entries in the audit trail say."""
    entries = audit.entries(connection, record.id)[::-1]
    return [
        *_upload_faults(connection, record, entries),
        *_filing_faults(connection, record, entries),
        *_result_faults(connection, record, entries),
        *_decision_faults(connection, record, entries),
        *_report_faults(connection, record, entries),
        *_summary_faults(record, entries),
    ]
