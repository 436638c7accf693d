"""Runs the jobs of `store.jobs` in a thread, one after another, to bound the memory that they take."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from neuroscan.analysis.progress import CancelledError, Progress
from neuroscan.errors import NeuroScanError, StoreError, cause_of
from neuroscan.jsonio import from_json, to_json
from neuroscan.logs import log_error
from neuroscan.store import jobs
from neuroscan.store.database import Connection, now, reading, writing
from neuroscan.store.jobs import Job
from neuroscan.workflows.access import User

THREAD_NAME = "jobs"
# A job may itself be what ends the process, as when it runs out of memory.
MAX_ATTEMPTS = 3
_SAVE_PROGRESS_EVERY_S = 1.0
_RETRY_STORE_AFTER_S = 10.0


@dataclass(frozen=True, kw_only=True)
class Handler:
    """How one kind of job is done.

    Attributes:
        kind: Stored with each job, so it must stay the same.
        run: Does the work. What it raises is the job's failure.
        take_up: Called for a job whose process has ended, in the transaction that takes it over. Says whether the
            work is still to be done: the process may have ended just after it stored the result.
        note_failure: Called with what was raised, in the transaction that marks the job as failed.
    """

    kind: str
    run: Callable[[Job, Progress], None]
    take_up: Callable[[Connection, Job], bool]
    note_failure: Callable[[Connection, Job, Exception], None] | None = None


class TooManyAttemptsError(NeuroScanError):
    """Each attempt at a job ended with its process."""


class _LeaveJobError(CancelledError):
    """Raised through a job's progress once its record has been erased, or the app is stopping."""


_handlers: dict[str, Handler] = {}
_stopping = threading.Event()


def register(handler: Handler) -> None:
    """Call this before `resume`, which leaves the jobs of other kinds as they are."""
    _handlers[handler.kind] = handler


def enqueue(
    connection: Connection,
    kind: str,
    asked_by: User,
    payload: object = None,
    *,
    record_id: int | None = None,
    not_before: datetime | None = None,
) -> None:
    """Adds a job in the caller's transaction. It runs once that has been committed."""
    jobs.add(connection, kind, to_json(payload), to_json(asked_by), record_id, not_before or now())
    # The thread looks for jobs in a transaction of its own, which waits for this one.
    _runner.wake()


def asker_of(job: Job) -> User:
    """Who asked for the job, with the role that they had then."""
    return from_json(User, job.asked_by)


def resume() -> None:
    """Takes over the jobs of processes that have ended, and runs them."""
    _stopping.clear()
    with writing() as connection:
        for job in jobs.interrupted(connection):
            if job.kind not in _handlers:
                continue
            try:
                _take_up(connection, job)
            except Exception as error:
                # One damaged record must not keep the app from starting.
                log_error(error, job.kind)
                jobs.end(connection, job.id, cause_of(error))


def stop() -> None:
    """For a process that is about to end in good order. Its jobs wait for the next `resume`, and lose no attempt."""
    _stopping.set()
    with writing() as connection:
        jobs.put_back_running(connection)


def _take_up(connection: Connection, job: Job) -> None:
    if not _handlers[job.kind].take_up(connection, job):
        jobs.remove(connection, job.id)
    elif job.attempts >= MAX_ATTEMPTS:
        cause = f"NeuroScan stopped {job.attempts} times while it ran, perhaps for lack of memory"
        _end(connection, job, TooManyAttemptsError(cause))
    else:
        jobs.take_over(connection, job.id)
        _runner.wake()


def _end(connection: Connection, job: Job, error: Exception | None) -> None:
    is_still_there = jobs.end(connection, job.id, None if error is None else cause_of(error))
    note_failure = _handlers[job.kind].note_failure
    if is_still_there and error is not None and note_failure:
        note_failure(connection, job, error)


def _progress_saver(job: Job) -> Progress:
    saved_at = -_SAVE_PROGRESS_EVERY_S

    def save(share: float) -> None:
        nonlocal saved_at
        if _stopping.is_set():
            raise _LeaveJobError
        if time.monotonic() - saved_at < _SAVE_PROGRESS_EVERY_S:
            return
        saved_at = time.monotonic()
        # The work is worth more than the news of it.
        with suppress(StoreError), writing() as connection:
            if not jobs.set_progress(connection, job.id, min(float(share), 1.0)):
                raise _LeaveJobError

    return save


def _run(job: Job) -> None:
    failure = None
    try:
        _handlers[job.kind].run(job, _progress_saver(job))
    except Exception as error:
        # What goes wrong while Python shuts down is no fault of the job.
        if isinstance(error, _LeaveJobError) or _stopping.is_set():
            return
        log_error(error, job.kind)
        failure = error
    # Until its end is stored, which a full disk can hold up, the job passes for running.
    while True:
        with suppress(StoreError):
            with writing() as connection:
                _end(connection, job, failure)
            return
        time.sleep(_RETRY_STORE_AFTER_S)


def _run_due_jobs() -> float | None:
    """Returns the seconds until the next job is due; None if no job is waiting."""
    while True:
        with writing() as connection:
            if _stopping.is_set():
                return None
            job = jobs.start_next(connection)
        if job is None:
            break
        _run(job)
    with reading() as connection:
        due = jobs.next_due(connection)
    return None if due is None else (due - now()).total_seconds()


class _Runner:
    """The thread, which lives only while this process has jobs."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._has_news = threading.Event()
        self._is_running = False

    def wake(self) -> None:
        with self._lock:
            self._has_news.set()
            if not self._is_running:
                threading.Thread(target=self._work, name=THREAD_NAME, daemon=True).start()
                self._is_running = True

    def _work(self) -> None:
        while True:
            self._has_news.clear()
            try:
                pause_s = _run_due_jobs()
            except Exception as error:
                log_error(error, "jobs")
                pause_s = _RETRY_STORE_AFTER_S
            with self._lock:
                if pause_s is None and not self._has_news.is_set():
                    self._is_running = False
                    return
            self._has_news.wait(pause_s)


_runner = _Runner()
