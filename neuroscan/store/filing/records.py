"""Whole records."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path

import numpy as np

from neuroscan.analysis.trends.measure import Trends
from neuroscan.dsp.types import Floats
from neuroscan.errors import InvalidValueError, StoreError
from neuroscan.findings import WHOLE_RECORD, Decision, Finding, Verdict
from neuroscan.findings.matching import is_dealt_with
from neuroscan.jsonio import from_json, to_json
from neuroscan.store import owners
from neuroscan.store.analyses import INTERPRETERS
from neuroscan.store.analyses.base import Findings, Interpreter, Outcome
from neuroscan.store.database import Connection, now
from neuroscan.store.documents import Submission, Suggestion
from neuroscan.store.filing import recordings, worklist
from neuroscan.store.filing.recordings import StoredFile
from neuroscan.store.filing.worklist import ReviewState, State, Summary, Withdrawal
from neuroscan.store.review import findings, reviews
from neuroscan.store.review.reviews import Signature, Wording
from neuroscan.store.trail import seals


@dataclass(frozen=True, eq=False)
class Analysis:
    """All that the models made of a recording. The probability and the trends come with a scan."""

    suggestion: Suggestion
    probability: Floats | None = None
    trends: Trends | None = None


@dataclass(frozen=True, eq=False)
class EarlierResult:
    """A result that a later scan replaced. The first has `number` 1."""

    number: int
    analysed_at: datetime
    suggestion: Suggestion
    probability: Floats | None


@dataclass(frozen=True, eq=False)
class Record:
    """A recording with all that is stored about it.

    Attributes:
        files: The recording's files, with the one to open first.
        stored_findings: With the marks that were removed; `findings` is what the record says now.
        result_number: 1, and one more for each time that the recording was scanned again.
    """

    summary: Summary
    submission: Submission
    files: tuple[StoredFile, ...]
    analysis: Analysis | None
    decisions: list[Decision]
    wordings: dict[str, Wording]
    signatures: list[Signature]
    stored_findings: list[Finding]
    result_number: int

    @property
    def id(self) -> int:
        """The record's number, which is never used again."""
        return self.summary.id

    @property
    def file(self) -> Path:
        """The recording's first file."""
        return self.files[0].path

    @property
    def analysed(self) -> Analysis:
        """The analysis, or a refusal if there is none yet."""
        if self.analysis is None:
            raise InvalidValueError(
                f"record {self.id} has no result, as its analysis is {self.summary.state}; run it first"
            )
        return self.analysis

    @property
    def suggestion(self) -> Suggestion:
        """What the models said, or a refusal if the record is not analysed."""
        return self.analysed.suggestion

    @property
    def interpreter(self) -> Interpreter:
        """Knows what this record's kind of result means."""
        return INTERPRETERS[self.summary.kind]

    @cached_property
    def findings(self) -> Findings:
        """The suggestions and marks, as the decisions have left them."""
        found = tuple(finding for finding in self.stored_findings if finding.verdict is not Verdict.REMOVED)
        overall = next((made for made in reversed(self.decisions) if made.item == WHOLE_RECORD), None)
        if self.analysis is None:
            return Findings(None, None, found)
        return self.interpreter.findings(self.suggestion, found, overall)

    @property
    def outcome(self) -> Outcome:
        """What `findings` come to, for lists."""
        return self.interpreter.outcome(self.suggestion, self.findings)

    @property
    def header_warnings(self) -> tuple[str, ...]:
        """Where the file's header contradicts the patient whom the record is filed under now."""
        return self.submission.header_warnings

    @property
    def warnings(self) -> tuple[str, ...]:
        """Everything that qualifies the result."""
        return (
            *self.interpreter.leading_warnings(self.suggestion),
            *self.submission.warnings,
            *self.interpreter.warnings(self.suggestion),
            *self.suggestion.notes,
        )


def find_request(connection: Connection, request_key: str | None) -> int | None:
    """The record that the request with this key made."""
    row = connection.execute("SELECT id FROM records WHERE request_key = ?", (request_key,)).fetchone()
    return row["id"] if row else None


def insert(
    connection: Connection,
    patient_id: int,
    files: Sequence[StoredFile],
    submission: Submission,
    actor: str,
    request_key: str | None,
) -> int:
    """A record whose analysis this process is about to run."""
    record_id = connection.execute(
        "INSERT INTO records (request_key, patient_id, uploaded_at, uploaded_by, stored_as, file_sha256, kind, "
        "state, owner, recorded_at, duration_s) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (
            request_key,
            patient_id,
            now().isoformat(),
            actor,
            files[0].stored_as,
            recordings.identifying_hash([file.path for file in files]),
            submission.plan.kind,
            State.RUNNING,
            owners.own_token(),
            submission.started.isoformat() if submission.started else None,
            submission.duration_s,
        ),
    ).lastrowid
    assert record_id is not None
    recordings.attach(connection, record_id, files)
    connection.execute("INSERT INTO analyses (record_id, submission) VALUES (?, ?)", (record_id, to_json(submission)))
    return record_id


def set_state(connection: Connection, record_id: int, state: State, failure: str | None = None) -> None:
    """A running analysis is noted as this process's, so that others can tell if it is interrupted."""
    owner = owners.own_token() if state is State.RUNNING else None
    connection.execute(
        "UPDATE records SET state = ?, owner = ?, failure = ? WHERE id = ?",
        (state, owner, failure, record_id),
    )


def set_analysis(connection: Connection, record_id: int, analysis: Analysis) -> str:
    """Stores a result with the findings that it suggests, and returns their seal.

    A result that was there is kept as an earlier one. Its findings stay if they have decisions, and the new result
    does not suggest those again.
    """
    connection.execute(
        "INSERT INTO earlier_results (record_id, number, analysed_at, suggestion, probability)"
        " SELECT id, ?, analysed_at, suggestion, probability FROM records JOIN analyses ON record_id = id"
        " WHERE id = ? AND suggestion IS NOT NULL",
        (_result_number(connection, record_id), record_id),
    )
    suggestion = to_json(analysis.suggestion)
    probability = None if analysis.probability is None else analysis.probability.astype("<f4").tobytes()
    connection.execute(
        "UPDATE analyses SET suggestion = ?, probability = ?, trends = ? WHERE record_id = ?",
        (suggestion, probability, analysis.trends.to_bytes() if analysis.trends else None, record_id),
    )
    connection.execute(
        "UPDATE records SET analysed_at = ?, model_sha256 = ? WHERE id = ?",
        (now().isoformat(), analysis.suggestion.result.model.sha256, record_id),
    )
    record = get(connection, record_id)
    for finding in record.interpreter.suggested(record.suggestion):
        if not is_dealt_with(finding, record.stored_findings):
            findings.add(connection, record_id, finding, result_number=record.result_number)
    set_state(connection, record_id, State.DONE)
    note_change(connection, record_id)
    return seals.of_result(connection, record_id, record.result_number, suggestion)


def unsigned_state(record: Record) -> ReviewState:
    """How far the review has come, leaving signatures aside."""
    if record.findings.reviewed:
        return ReviewState.REVIEWED
    return ReviewState.IN_REVIEW if record.decisions else ReviewState.UNREVIEWED


def note_change(connection: Connection, record_id: int) -> None:
    """Brings the record's row in line with its findings. A signed record needs signing again."""
    record = get(connection, record_id)
    if record.analysis is None:
        connection.execute("UPDATE records SET revision = revision + 1 WHERE id = ?", (record_id,))
        return
    connection.execute(
        "UPDATE records SET revision = revision + 1, review_state = :review_state, diagnosis = :diagnosis,"
        " confidence = :confidence, seizure_count = :seizure_count, burden = :burden,"
        " possible_status = :possible_status, unscanned_regions = :unscanned_regions, conclusion = :conclusion"
        " WHERE id = :id",
        {**vars(record.outcome), "review_state": unsigned_state(record), "id": record_id},
    )


def mark_signed(connection: Connection, record_id: int) -> None:
    """It stays so until the next `note_change`."""
    connection.execute(
        "UPDATE records SET revision = revision + 1, review_state = ? WHERE id = ?",
        (ReviewState.SIGNED, record_id),
    )


def move(connection: Connection, record_id: int, patient_id: int) -> None:
    """Files a record under another patient. The caller then calls `note_change`."""
    connection.execute("UPDATE records SET patient_id = ? WHERE id = ?", (patient_id, record_id))


def set_submission(connection: Connection, record_id: int, submission: Submission) -> None:
    """Replaces what was asked for. The caller then calls `note_change` or `set_analysis`."""
    connection.execute("UPDATE analyses SET submission = ? WHERE record_id = ?", (to_json(submission), record_id))
    connection.execute("UPDATE records SET kind = ? WHERE id = ?", (submission.plan.kind, record_id))


def set_withdrawal(connection: Connection, record_id: int, withdrawal: Withdrawal | None) -> None:
    """None puts the record back. Its reports stay signed, since nothing in them changes."""
    values = (withdrawal.by, withdrawal.at.isoformat(), withdrawal.reason) if withdrawal else (None, None, None)
    connection.execute(
        "UPDATE records SET revision = revision + 1, withdrawn_by = ?, withdrawn_at = ?, withdrawal_reason = ?"
        " WHERE id = ?",
        (*values, record_id),
    )


def submission_of(connection: Connection, record_id: int) -> Submission:
    """Without loading the rest of the record."""
    row = connection.execute("SELECT submission FROM analyses WHERE record_id = ?", (record_id,)).fetchone()
    return from_json(Submission, row["submission"])


def _probability(stored: bytes | None) -> Floats | None:
    return None if stored is None else np.frombuffer(stored, "<f4")


def earlier_results(connection: Connection, record_id: int) -> list[EarlierResult]:
    """Oldest first."""
    rows = connection.execute("SELECT * FROM earlier_results WHERE record_id = ? ORDER BY number", (record_id,))
    return [
        EarlierResult(
            row["number"],
            datetime.fromisoformat(row["analysed_at"]),
            from_json(Suggestion, row["suggestion"]),
            _probability(row["probability"]),
        )
        for row in rows
    ]


def summary_of(connection: Connection, record_id: int) -> Summary:
    """The record as lists show it, which is far quicker to load than the whole."""
    summary = worklist.summary(connection, record_id)
    if summary is None:
        raise InvalidValueError(f"there is no record {record_id}; choose one from the list of records")
    return summary


def _result_number(connection: Connection, record_id: int) -> int:
    return (
        1 + connection.execute("SELECT count(*) FROM earlier_results WHERE record_id = ?", (record_id,)).fetchone()[0]
    )


def get(connection: Connection, record_id: int) -> Record:
    """The whole record, or a refusal if there is none with this number."""
    summary = summary_of(connection, record_id)
    row = connection.execute("SELECT * FROM analyses WHERE record_id = ?", (record_id,)).fetchone()
    if row is None:
        raise StoreError(f"the analysis of record {record_id} is missing from the store; run `neuroscan verify`")
    analysis = row["suggestion"] and Analysis(
        from_json(Suggestion, row["suggestion"]),
        _probability(row["probability"]),
        row["trends"] and Trends.from_bytes(row["trends"]),
    )
    decisions, result_number = findings.decisions(connection, record_id), _result_number(connection, record_id)
    return Record(
        summary,
        from_json(Submission, row["submission"]),
        recordings.files_of(connection, record_id),
        analysis,
        decisions,
        reviews.wordings(connection, record_id),
        reviews.signatures(connection, record_id),
        findings.current(connection, record_id, result_number, decisions),
        result_number,
    )
