"""Whole records."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from neuroscan.analysis.trends import Trends
from neuroscan.dsp.types import Floats
from neuroscan.errors import InvalidValueError, StoreError
from neuroscan.jsonio import from_json, to_json
from neuroscan.store import owners, recordings, reviews, worklist
from neuroscan.store.database import Connection, now
from neuroscan.store.documents import Submission, Suggestion
from neuroscan.store.findings import Findings, findings_of
from neuroscan.store.recordings import StoredFile
from neuroscan.store.reviews import Decision, Section, Signature, Wording
from neuroscan.store.worklist import ReviewState, State, Summary


@dataclass(frozen=True, eq=False)
class Analysis:
    """All that the models made of a recording. The probability and the trends come with a scan."""

    suggestion: Suggestion
    probability: Floats | None = None
    trends: Trends | None = None


@dataclass(frozen=True, eq=False)
class Record:
    summary: Summary
    submission: Submission
    file: Path
    analysis: Analysis | None
    decisions: list[Decision]
    wordings: dict[Section, Wording]
    signatures: list[Signature]

    @property
    def id(self) -> int:
        return self.summary.id

    @property
    def analysed(self) -> Analysis:
        if self.analysis is None:
            raise InvalidValueError(
                f"record {self.id} has no result, as its analysis is {self.summary.state}; run it first"
            )
        return self.analysis

    @property
    def suggestion(self) -> Suggestion:
        return self.analysed.suggestion

    @cached_property
    def findings(self) -> Findings:
        return findings_of(self.suggestion, self.decisions)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Everything that qualifies the result."""
        fallback = self.suggestion.classification.fallback if self.suggestion.classification else None
        return (
            *filter(None, [fallback]),
            *self.submission.warnings,
            *self.suggestion.result.warnings,
            *self.suggestion.notes,
        )


def find_request(connection: Connection, request_key: str | None) -> int | None:
    row = connection.execute("SELECT id FROM records WHERE request_key = ?", (request_key,)).fetchone()
    return row["id"] if row else None


def insert(
    connection: Connection,
    patient_id: int,
    file: StoredFile,
    submission: Submission,
    actor: str,
    request_key: str | None,
) -> int:
    """A record whose analysis this process is about to run."""
    if not connection.execute("DELETE FROM loose_files WHERE stored_as = ?", (file.name,)).rowcount:
        raise StoreError("the store was cleaned while the file was being copied, so nothing was stored; try again")
    record_id: int = connection.execute(
        "INSERT INTO records (request_key, patient_id, uploaded_at, uploaded_by, stored_as, file_sha256, kind, "
        "state, owner) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING id",
        (
            request_key,
            patient_id,
            now().isoformat(),
            actor,
            file.name,
            file.sha256,
            submission.plan.kind,
            State.RUNNING,
            owners.own_token(),
        ),
    ).fetchall()[0]["id"]
    connection.execute("INSERT INTO analyses (record_id, submission) VALUES (?, ?)", (record_id, to_json(submission)))
    return record_id


def set_state(connection: Connection, record_id: int, state: State, failure: str | None = None) -> None:
    owner = owners.own_token() if state is State.RUNNING else None
    connection.execute(
        "UPDATE records SET state = ?, owner = ?, failure = ? WHERE id = ?",
        (state, owner, failure, record_id),
    )


def set_analysis(connection: Connection, record_id: int, analysis: Analysis) -> None:
    probability = None if analysis.probability is None else analysis.probability.astype("<f4").tobytes()
    connection.execute(
        "UPDATE analyses SET suggestion = ?, probability = ?, trends = ? WHERE record_id = ?",
        (
            to_json(analysis.suggestion),
            probability,
            analysis.trends and analysis.trends.to_bytes(),
            record_id,
        ),
    )
    connection.execute(
        "UPDATE records SET analysed_at = ?, model_sha256 = ? WHERE id = ?",
        (now().isoformat(), analysis.suggestion.result.model.sha256, record_id),
    )
    set_state(connection, record_id, State.DONE)
    note_change(connection, record_id)


def note_change(connection: Connection, record_id: int) -> None:
    """Brings the record's row in line with its findings. A signed record needs signing again."""
    record = get(connection, record_id)
    if record.analysis is None:
        return
    found = record.findings
    begun = ReviewState.IN_REVIEW if record.decisions else ReviewState.UNREVIEWED
    load = found.burden
    scanned = (len(found.seizures), load.peak_share, load.possible_status_epilepticus) if load else (None, None, False)
    connection.execute(
        "UPDATE records SET revision = revision + 1, review_state = ?, diagnosis = ?, confidence = ?,"
        " seizure_count = ?, burden = ?, possible_status = ? WHERE id = ?",
        (
            ReviewState.REVIEWED if found.reviewed else begun,
            found.diagnosis,
            found.confidence,
            *scanned,
            record_id,
        ),
    )


def mark_signed(connection: Connection, record_id: int) -> None:
    connection.execute(
        "UPDATE records SET revision = revision + 1, review_state = ? WHERE id = ?",
        (ReviewState.SIGNED, record_id),
    )


def move(connection: Connection, record_id: int, patient_id: int) -> None:
    connection.execute("UPDATE records SET patient_id = ? WHERE id = ?", (patient_id, record_id))
    note_change(connection, record_id)


def submission_of(connection: Connection, record_id: int) -> Submission:
    row = connection.execute("SELECT submission FROM analyses WHERE record_id = ?", (record_id,)).fetchone()
    return from_json(Submission, row["submission"])


def get(connection: Connection, record_id: int) -> Record:
    summary = worklist.summary(connection, record_id)
    row = connection.execute(
        "SELECT stored_as, analyses.* FROM records JOIN analyses ON record_id = id WHERE id = ?", (record_id,)
    ).fetchone()
    if summary is None or row is None:
        raise InvalidValueError(f"there is no record {record_id}; choose one from the list of records")
    analysis = row["suggestion"] and Analysis(
        from_json(Suggestion, row["suggestion"]),
        None if row["probability"] is None else np.frombuffer(row["probability"], "<f4"),
        row["trends"] and Trends.from_bytes(row["trends"]),
    )
    return Record(
        summary,
        from_json(Submission, row["submission"]),
        recordings.path_of(row["stored_as"]),
        analysis,
        reviews.decisions(connection, record_id),
        reviews.wordings(connection, record_id),
        reviews.signatures(connection, record_id),
    )
