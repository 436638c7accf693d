"""The tables of results and tracks. A record's first run has the number 1."""

from collections import defaultdict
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
from neuroscan.findings.continuing import carried_on, lengthens_one_cut_at
from neuroscan.findings.matching import is_dealt_with
from neuroscan.store.database import Connection, now
from neuroscan.store.results import documents, old_formats
from neuroscan.store.review import findings
from neuroscan.store.trail import seals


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


def _tracks_by_result(connection: Connection, record_id: int, number: int) -> dict[int, list[Track]]:
    packed = connection.execute(
        "SELECT id, layout, samples FROM results CROSS JOIN tracks ON result_id = id"
        " WHERE results.record_id = ? AND run = ? ORDER BY id, position",
        (record_id, number),
    )
    found = defaultdict(list)
    for result_id, layout, samples in packed:
        found[result_id].append(documents.track_from(layout, samples))
    return found


def _answer_from(row: Row, tracks: Sequence[Track]) -> Answer:
    analysis, span = ANALYSES.get(row["analysis"]), Span(row["start_s"], row["stop_s"])
    if analysis is None:
        raise StoreError(f"the record has an analysis {row['analysis']!r}, which this release lacks; upgrade NeuroScan")
    if row["document"] is None:
        return Failure(span, row["failure"])
    return documents.result_from(analysis, span, row["document"], tuple(tracks))


def get(connection: Connection, record_id: int, number: int, length_s: float = 0.0, *, is_growing: bool = False) -> Run:
    """`length_s` is the recording's. Raises ValueError for a run that is damaged."""
    answers: dict[str, list[Answer]] = {}
    which = (record_id, number)
    old = connection.execute("SELECT * FROM old_results WHERE record_id = ? AND run = ?", which).fetchone()
    if old:
        old_results = old_formats.results_from(old["suggestion"], old["probability"], old["trends"])
        answers = {name: [result] for name, result in old_results.items()}
    rows = connection.execute("SELECT * FROM results WHERE record_id = ? AND run = ? ORDER BY start_s", which)
    tracks = _tracks_by_result(connection, record_id, number)
    for row in rows:
        answers.setdefault(row["analysis"], []).append(_answer_from(row, tracks[row["id"]]))
    run = Run(answers, length_s, is_growing)
    if not any(isinstance(own, LeadingAnalysis) and run.results_of(own) for own in run.analyses):
        raise ValueError("the run lacks the result of its leading analysis")
    return run


def earlier(connection: Connection, record_id: int) -> list[EarlierRun]:
    """All but the latest, oldest first."""
    return [
        EarlierRun(number, datetime.fromisoformat(analysed_at), get(connection, record_id, number))
        for number, analysed_at in list(_analysed_at(connection, record_id).items())[:-1]
    ]


def _insert(
    connection: Connection, record_id: int, number: int, analysis: Analysis[Any], answer: Answer, is_late: bool
) -> int:
    result_id = connection.execute(
        "INSERT INTO results (record_id, run, analysis, start_s, stop_s, analysed_at, document, failure, is_late)"
        " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (
            record_id,
            number,
            analysis.name,
            float(answer.span.start_s),
            float(answer.span.stop_s),
            now().isoformat(),
            documents.document_of(analysis, answer) if isinstance(answer, Result) else None,
            answer.cause if isinstance(answer, Failure) else None,
            is_late,
        ),
    ).lastrowid
    assert result_id is not None
    for position, track in enumerate(answer.tracks if isinstance(answer, Result) else ()):
        connection.execute(
            "INSERT INTO tracks VALUES (?, ?, ?, ?, ?)",
            (record_id, result_id, position, *documents.packed_track(track)),
        )
    return result_id


def add(connection: Connection, record_id: int, number: int, run: Run) -> str:
    """Stores the answers for one span as part of run `number`, puts their findings up for review, and seals them.

    What findings with decisions already stand for is not suggested again.
    """
    earlier = findings.current(connection, record_id, number, findings.decisions(connection, record_id))
    with_decisions = [finding for finding in earlier if finding.decisions]
    is_late = not any(isinstance(analysis, LeadingAnalysis) for analysis in run.analyses)
    for analysis in run.analyses:
        (answer,) = run.answers[analysis.name]
        result_id = _insert(connection, record_id, number, analysis, answer, is_late)
        for finding in answer.findings if isinstance(answer, Result) else ():
            suggested = carried_on(finding, earlier) if answer.span.start_s else finding
            if suggested is None:
                continue
            goes_on = lengthens_one_cut_at(answer.span.start_s, suggested, earlier)
            if goes_on or not is_dealt_with(finding, with_decisions):
                findings.add(connection, record_id, suggested, result_number=number, result_id=result_id)
    return seals.of_span(connection, record_id, number, answer.span.start_s, is_late)


def reached_s(connection: Connection, record_id: int) -> float:
    """Where the record's results end."""
    number = latest_number(connection, record_id)
    (stop_s,) = connection.execute(
        "SELECT max(stop_s) FROM results WHERE record_id = ? AND run = ?", (record_id, number)
    ).fetchone()
    if stop_s is None and number:
        stop_s = get(connection, record_id, number).spans[-1].stop_s
    return float(stop_s or 0)
