"""How long work tells how far it has come, also when it runs on several cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from threadpoolctl import threadpool_limits

from neuroscan.parallel import cores

_MAX_THREADS = 4

Task = TypeVar("Task")
Result = TypeVar("Result")

Progress = Callable[[float], None]
"""Called with the share of the work that is done, 0 to 1."""


def no_progress(share: float) -> None:
    """For callers that show none."""


def map_in_threads(work: Callable[[Task], Result], tasks: Sequence[Task], progress: Progress) -> list[Result]:
    """The results in order, worked out on several cores."""
    results = []
    with ThreadPoolExecutor(min(cores(), _MAX_THREADS)) as pool, threadpool_limits(1, "blas"):
        for result in pool.map(work, tasks):
            results.append(result)
            progress(len(results) / len(tasks))
    return results
