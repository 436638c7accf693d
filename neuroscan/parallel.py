"""Runs independent tasks in this process, on local cores, or on a Dask cluster."""

import multiprocessing
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

from neuroscan.errors import InvalidValueError, NeuroScanError
from neuroscan.extras import missing_extra

Task = TypeVar("Task")
Result = TypeVar("Result")

_THREAD_SETTINGS = (
    "TF_NUM_INTRAOP_THREADS",
    "TF_NUM_INTEROP_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
)
_CONNECT_TIMEOUT_S = 10


def cores() -> int:
    """How many cores this process should keep busy."""
    allowed = os.environ.get("OMP_NUM_THREADS", "")
    if allowed.isdigit():
        return max(int(allowed), 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Workers:
    """`jobs` local processes, or the cluster whose scheduler is at `scheduler`."""

    jobs: int = 1
    scheduler: str | None = None

    def runs_here(self, tasks: int) -> bool:
        return not self.scheduler and min(self.jobs, tasks) <= 1

    def run(self, work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[tuple[Task, Result | Exception]]:
        """Each task with its result or what it raised, as they finish."""
        if self.runs_here(len(tasks)):
            return ((task, _result_or_error(work, task)) for task in tasks)
        if self.scheduler:
            return _on_cluster(work, tasks, self.scheduler)
        return _on_cores(work, tasks, min(self.jobs, len(tasks)))

    def results(self, work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[tuple[Task, Result]]:
        """As `run`, but the first failure is raised."""
        for task, outcome in self.run(work, tasks):
            if isinstance(outcome, Exception):
                raise outcome
            yield task, outcome


def _result_or_error(work: Callable[[Task], Result], task: Task) -> Result | Exception:
    try:
        return work(task)
    except Exception as error:
        return error


@contextmanager
def _threads_per_worker(count: int) -> Iterator[None]:
    """Numerical libraries read these as they load, so the workers must inherit them."""
    before = dict(os.environ)
    os.environ.update(dict.fromkeys(_THREAD_SETTINGS, str(count)))
    try:
        yield
    finally:
        for name in _THREAD_SETTINGS:
            del os.environ[name]
        os.environ.update(before)


def _on_cores(
    work: Callable[[Task], Result], tasks: Sequence[Task], jobs: int
) -> Iterator[tuple[Task, Result | Exception]]:
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"))
    try:
        with _threads_per_worker(max(cores() // jobs, 1)):
            futures = {pool.submit(work, task): task for task in tasks}
        for future in as_completed(futures):
            try:
                yield futures[future], future.result()
            except BrokenProcessPool:
                yield futures[future], NeuroScanError("a worker process died; run the command again to go on")
            except Exception as error:
                yield futures[future], error
    finally:
        pool.shutdown(cancel_futures=True)


def _on_cluster(
    work: Callable[[Task], Result], tasks: Sequence[Task], address: str
) -> Iterator[tuple[Task, Result | Exception]]:
    try:
        import distributed
    except ImportError as error:
        raise missing_extra("--scheduler", "cluster") from error
    try:
        client = distributed.Client(address, timeout=_CONNECT_TIMEOUT_S)
    except (OSError, ValueError) as error:
        raise InvalidValueError(f"no Dask scheduler answers at {address}; check the address") from error
    with client:
        futures = {client.submit(work, task, pure=False): task for task in tasks}
        for future in distributed.as_completed(futures):
            yield futures[future], _result_or_error(distributed.Future.result, future)
