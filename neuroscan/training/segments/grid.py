"""Plans and runs any part of the grid. Finished cells are skipped, so a stopped run can be started again."""

from collections.abc import Sequence

from neuroscan.analysis.progress import Progress
from neuroscan.parallel import Workers
from neuroscan.training.segments.cell_job import CellJob


def _train(job: CellJob) -> None:
    from neuroscan.training.segments.fit import train_cell

    train_cell(job)


def train_grid(jobs: Sequence[CellJob], workers: Workers, progress: Progress) -> int:
    """Returns how many cells were trained."""
    waiting = [job for job in jobs if not job.is_done()]
    for finished, _ in enumerate(workers.results(_train, waiting), len(jobs) - len(waiting) + 1):
        progress(finished / len(jobs))
    return len(waiting)
