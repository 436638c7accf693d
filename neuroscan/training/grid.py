"""Plans and runs any part of the grid. Finished cells are skipped, so a stopped run can be started again."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from neuroscan.analysis.results import Progress
from neuroscan.catalog.grid import Architecture, Cell
from neuroscan.catalog.library import read_entry
from neuroscan.errors import ModelUnavailableError
from neuroscan.parallel import Workers

# The dense network goes on gaining from updates, and they cost it a third as much.
STEPS = {Architecture.ANN: 3600, Architecture.CNN: 900, Architecture.CNN_LSTM: 900}


class Size(StrEnum):
    COMPACT = "compact"
    PAPER = "paper"


@dataclass(frozen=True)
class CellJob:
    """`steps` counts updates at compact size, and caps the epochs at the paper's."""

    cell: Cell
    data: Path
    out: Path
    size: Size
    steps: int
    seed: int

    @property
    def path(self) -> Path:
        return self.out / self.cell.path

    @property
    def recipe(self) -> str:
        if self.size is Size.PAPER:
            cap = f", at most {self.steps} epochs" if self.steps < 100 else ""
            return f"the paper's network and protocol: whole segments, batches of 32, early stopping{cap}"
        return f"compact: {self.steps} updates on 40 random 5 s crops, cosine decay, temperature from validation"

    def is_done(self) -> bool:
        try:
            entry = read_entry(self.out, self.cell.path)
            entry.verify()
        except ModelUnavailableError:
            return False
        return (entry.card.recipe, entry.card.seed) == (self.recipe, self.seed)


def _train(job: CellJob) -> None:
    from neuroscan.training.segment_models import train_cell

    train_cell(job)


def train_grid(jobs: Sequence[CellJob], workers: Workers, progress: Progress) -> int:
    """Returns how many cells were trained."""
    waiting = [job for job in jobs if not job.is_done()]
    for finished, _ in enumerate(workers.results(_train, waiting), len(jobs) - len(waiting) + 1):
        progress(finished / len(jobs))
    return len(waiting)
