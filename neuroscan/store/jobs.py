"""The queue of work in the background.

A job belongs to one process, its owner, which alone runs it. It passes to another only once the owner has ended.
"""

from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from sqlite3 import Row

from neuroscan.store import owners
from neuroscan.store.database import Connection, now

_UNFINISHED = "state IN ('waiting', 'running')"


class JobState(StrEnum):
    """INTERRUPTED is never stored: it is WAITING or RUNNING whose owner is gone."""

    WAITING = "waiting"
    RUNNING = "running"
    INTERRUPTED = "interrupted"
    FAILED = "failed"
    DONE = "done"


@dataclass(frozen=True)
class Job:
    """One piece of work.

    Attributes:
        payload, asked_by: As JSON.
        progress: The share of the present attempt that is done, 0 to 1.
        failure: Its cause, in words for the user.
        attempts: How often it has been started, but for the starts that an orderly stop cut short.
    """

    id: int
    kind: str
    payload: str
    asked_by: str
    record_id: int | None
    state: JobState
    progress: float
    failure: str | None
    attempts: int

    @property
    def is_active(self) -> bool:
        """Whether a living process is running it, or will."""
        return self.state in (JobState.WAITING, JobState.RUNNING)


def _job(row: Row) -> Job:
    state = JobState(row["state"])
    if state in (JobState.WAITING, JobState.RUNNING) and not owners.is_alive(row["owner"]):
        state = JobState.INTERRUPTED
    return Job(
        id=row["id"],
        kind=row["kind"],
        payload=row["payload"],
        asked_by=row["asked_by"],
        record_id=row["record_id"],
        state=state,
        progress=row["progress"],
        failure=row["failure"],
        attempts=row["attempts"],
    )


def add(
    connection: Connection, kind: str, payload: str, asked_by: str, record_id: int | None, not_before: datetime
) -> None:
    """A waiting job of this process."""
    connection.execute(
        "INSERT INTO jobs (kind, payload, asked_by, record_id, state, owner, not_before) VALUES (?, ?, ?, ?, ?, ?, ?)",
        (
            kind,
            payload,
            asked_by,
            record_id,
            JobState.WAITING,
            owners.own_token(),
            not_before.astimezone(UTC).isoformat(timespec="seconds"),
        ),
    )


def newest(connection: Connection, kind: str, record_id: int) -> Job | None:
    """The record's last job of this kind."""
    row = connection.execute(
        "SELECT * FROM jobs WHERE record_id = ? AND kind = ? ORDER BY id DESC LIMIT 1", (record_id, kind)
    ).fetchone()
    return _job(row) if row else None


def interrupted(connection: Connection) -> list[Job]:
    """Oldest first."""
    unfinished = map(_job, connection.execute(f"SELECT * FROM jobs WHERE {_UNFINISHED} ORDER BY id"))
    return [job for job in unfinished if job.state is JobState.INTERRUPTED]


def take_over(connection: Connection, job_id: int) -> None:
    """Makes an interrupted job a waiting one of this process."""
    connection.execute(
        "UPDATE jobs SET state = ?, owner = ?, progress = 0 WHERE id = ?",
        (JobState.WAITING, owners.own_token(), job_id),
    )


def start_next(connection: Connection) -> Job | None:
    """Marks this process's oldest job that is due as running, and counts the attempt."""
    due = connection.execute(
        "SELECT id FROM jobs WHERE state = ? AND owner = ? AND not_before <= ? ORDER BY id LIMIT 1",
        (JobState.WAITING, owners.own_token(), now().isoformat()),
    ).fetchone()
    if due is None:
        return None
    connection.execute("UPDATE jobs SET state = ?, attempts = attempts + 1 WHERE id = ?", (JobState.RUNNING, due["id"]))
    return _job(connection.execute("SELECT * FROM jobs WHERE id = ?", (due["id"],)).fetchone())


def put_back_running(connection: Connection) -> None:
    """This process's running job waits again, as if it had not been started."""
    connection.execute(
        "UPDATE jobs SET state = ?, progress = 0, attempts = attempts - 1 WHERE state = ? AND owner = ?",
        (JobState.WAITING, JobState.RUNNING, owners.own_token()),
    )


def next_due(connection: Connection) -> datetime | None:
    """When the first of this process's waiting jobs may start; None if it has none."""
    (earliest,) = connection.execute(
        "SELECT min(not_before) FROM jobs WHERE state = ? AND owner = ?", (JobState.WAITING, owners.own_token())
    ).fetchone()
    return datetime.fromisoformat(earliest) if earliest else None


def set_progress(connection: Connection, job_id: int, share: float) -> bool:
    """False if the job is gone, as it is once its record has been erased."""
    return bool(connection.execute("UPDATE jobs SET progress = ? WHERE id = ?", (share, job_id)).rowcount)


def end(connection: Connection, job_id: int, failure: str | None) -> bool:
    """The job is done, or has failed for this cause. False if it is gone."""
    state = JobState.DONE if failure is None else JobState.FAILED
    ended = connection.execute(
        "UPDATE jobs SET state = ?, owner = NULL, failure = ? WHERE id = ?", (state, failure, job_id)
    )
    return bool(ended.rowcount)


def fail_unfinished(connection: Connection, failure: str) -> None:
    """Whichever process they belong to."""
    connection.execute(
        f"UPDATE jobs SET state = ?, owner = NULL, failure = ? WHERE {_UNFINISHED}", (JobState.FAILED, failure)
    )


def remove(connection: Connection, job_id: int) -> None:
    """For a job that nobody is running."""
    connection.execute("DELETE FROM jobs WHERE id = ?", (job_id,))
