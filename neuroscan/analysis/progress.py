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


class CancelledError(Exception):
    """Raised by a `Progress` whose caller no longer wants the work. It is no fault of an analysis."""


def no_progress(share: float) -> None:
    """For callers that show none."""


def part_of(progress: Progress, first_share: float, last_share: float) -> Progress:
    """For a step that takes the whole work from one share to the other."""
    return lambda share: progress(first_share + share * (last_share - first_share))


def map_in_threads(work: Callable[[Task], Result], tasks: Sequence[Task], progress: Progress) -> list[Result]:
    """The results in order, worked out on several cores."""
    results = []
    with ThreadPoolExecutor(min(cores(), _MAX_THREADS)) as pool, threadpool_limits(1, "blas"):
        for result in pool.map(work, tasks):
            results.append(result)
            progress(len(results) / len(tasks))
    return results
