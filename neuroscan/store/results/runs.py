"""The tables of results and tracks. A record's first run has the number 1."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from sqlite3 import Row
from typing import Any

from neuroscan.analysis.contract import Analysis, LeadingAnalysis
from neuroscan.analysis.registry import ANALYSES
from neuroscan.analysis.result import Answer, Failure, Result
from neuroscan.analysis.run import Run
from neuroscan.analysis.tracks import Track
from neuroscan.dsp.spans import Span
from neuroscan.errors import StoreError
from neuroscan.findings import Finding
from neuroscan.findings.matching import is_dealt_with
from neuroscan.store.database import Connection, now
from neuroscan.store.results import documents, old_formats
from neuroscan.store.review import findings


@dataclass(frozen=True, eq=False)
class EarlierRun:
    """A run that a later one replaced."""

    number: int
    analysed_at: datetime
    run: Run


def _analysed_at(connection: Connection, record_id: int) -> dict[int, str]:
    """When each run last had a result added, by its number, oldest first."""
    rows = connection.execute(
        "SELECT run, max(analysed_at) FROM (SELECT run, analysed_at FROM old_results WHERE record_id = :id"
        " UNION ALL SELECT run, analysed_at FROM results WHERE record_id = :id) GROUP BY run ORDER BY run",
        {"id": record_id},
    )
    return dict(map(tuple, rows))


def latest_number(connection: Connection, record_id: int) -> int:
    """0 for a record that has no result yet."""
    (number,) = connection.execute(
        "SELECT coalesce((SELECT max(run) FROM results WHERE record_id = :id),"
        " (SELECT max(run) FROM old_results WHERE record_id = :id), 0)",
        {"id": record_id},
    ).fetchone()
    return int(number)


def tracks_since(connection: Connection, record_id: int, since_s: float) -> list[Track]:
    """Those of the latest run's results that end after that time, in time order."""
    packed = connection.execute(
        "SELECT layout, samples FROM results CROSS JOIN tracks ON result_id = id"
        " WHERE results.record_id = ? AND run = ? AND stop_s > ? ORDER BY start_s, id, position",
        (record_id, latest_number(connection, record_id), since_s),
    )
    return [documents.track_from(layout, samples) for layout, samples in packed]


def _answer_from(connection: Connection, row: Row) -> Answer:
    analysis, span = ANALYSES.get(row["analysis"]), Span(row["start_s"], row["stop_s"])
    if analysis is None:
        raise StoreError(f"the record has an analysis {row['analysis']!r}, which this release lacks; upgrade NeuroScan")
    if row["document"] is None:
        return Failure(span, row["failure"])
    packed = connection.execute(
        "SELECT layout, samples FROM tracks WHERE result_id = ? ORDER BY position", (row["id"],)
    )
    tracks = tuple(documents.track_from(layout, samples) for layout, samples in packed)
    return documents.result_from(analysis, span, row["document"], tracks)


def get(connection: Connection, record_id: int, number: int, length_s: float = 0.0) -> Run:
    """`length_s` is the recording's. Raises ValueError for a run that is damaged."""
    answers: dict[str, list[Answer]] = {}
    which = (record_id, number)
    old = connection.execute("SELECT * FROM old_results WHERE record_id = ? AND run = ?", which).fetchone()
    if old:
        old_results = old_formats.results_from(old["suggestion"], old["probability"], old["trends"])
        answers = {name: [result] for name, result in old_results.items()}
    for row in connection.execute("SELECT * FROM results WHERE record_id = ? AND run = ? ORDER BY start_s", which):
        answers.setdefault(row["analysis"], []).append(_answer_from(connection, row))
    run = Run(answers, length_s)
    if not any(isinstance(own, LeadingAnalysis) and run.results_of(own) for own in run.analyses):
        raise ValueError("the run lacks the result of its leading analysis")
    return run


def earlier(connection: Connection, record_id: int) -> list[EarlierRun]:
    """All but the latest, oldest first."""
    return [
        EarlierRun(number, datetime.fromisoformat(analysed_at), get(connection, record_id, number))
        for number, analysed_at in list(_analysed_at(connection, record_id).items())[:-1]
    ]


def _insert(connection: Connection, record_id: int, number: int, analysis: Analysis[Any], answer: Answer) -> int:
    result_id = connection.execute(
        "INSERT INTO results (record_id, run, analysis, start_s, stop_s, analysed_at, document, failure)"
        " VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        (
            record_id,
            number,
            analysis.name,
            float(answer.span.start_s),
            float(answer.span.stop_s),
            now().isoformat(),
            documents.document_of(analysis, answer) if isinstance(answer, Result) else None,
            answer.cause if isinstance(answer, Failure) else None,
        ),
    ).lastrowid
    assert result_id is not None
    for position, track in enumerate(answer.tracks if isinstance(answer, Result) else ()):
        connection.execute(
            "INSERT INTO tracks VALUES (?, ?, ?, ?, ?)",
            (record_id, result_id, position, *documents.packed_track(track)),
        )
    return result_id


def add(connection: Connection, record_id: int, number: int, run: Run, with_decisions: Sequence[Finding]) -> None:
    """Stores the answers for one span as part of run `number`, and puts their findings up for review.

    What the findings `with_decisions` already stand for is not suggested again.
    """
    for analysis in run.analyses:
        (answer,) = run.answers[analysis.name]
        result_id = _insert(connection, record_id, number, analysis, answer)
        for finding in answer.findings if isinstance(answer, Result) else ():
            if not is_dealt_with(finding, with_decisions):
                findings.add(connection, record_id, finding, result_number=number, result_id=result_id)
