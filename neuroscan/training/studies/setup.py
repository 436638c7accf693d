"""What every study is given, and how it keeps its models."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol, TypeVar

from neuroscan.analysis.progress import Progress, no_progress
from neuroscan.catalog import studies
from neuroscan.catalog.cards import BaseCard
from neuroscan.errors import not_allowed
from neuroscan.parallel import Workers
from neuroscan.training.saving import save_model
from neuroscan.words import counted


class _HasName(Protocol):
    @property
    def name(self) -> str: ...


Named = TypeVar("Named", bound=_HasName)


@dataclass(frozen=True)
class Setup:
    """`epochs`, `folds` and the detector's `steps` override the usual ones.

    Models larger than `max_mb` are measured but not kept. `only` names the variants to run, if not all.
    """

    name: str
    data: Path
    out: Path
    seed: int = 0
    epochs: int | None = None
    folds: int | None = None
    steps: int | None = None
    max_mb: float | None = None
    select_channels: bool = False
    # It chooses among the jobs and changes none, so it is left out of their keys.
    only: tuple[str, ...] = field(default=(), repr=False)

    def keep(self, model: Any, variant: str, card_for: Callable[[str], BaseCard]) -> None:
        """Saves the model as Studies/<study>/<variant>.keras, unless it is larger than `max_mb`."""
        if self.max_mb is None or 4 * model.count_params() <= self.max_mb * 1e6:
            save_model(model, self.out / studies.FOLDER / self.name / f"{variant}.keras", card_for)

    def chosen(self, variants: Sequence[Named]) -> list[Named]:
        """Those that `only` names, or all."""
        names = [variant.name for variant in variants]
        for name in self.only:
            if name not in names:
                raise not_allowed("variant", name, names)
        return [variant for variant in variants if variant.name in self.only or not self.only]

    def shortening(self, usual_epochs: int) -> list[str]:
        """The deviation to report if `epochs` was given, or none."""
        if not self.epochs:
            return []
        return [f"{counted(self.epochs, 'epoch')} in place of {usual_epochs}."]

    @property
    def command(self) -> str:
        """The command line that repeats the run."""
        given = {"seed": self.seed, "epochs": self.epochs, "folds": self.folds, "steps": self.steps}
        flags = [f"--{name} {value}" for name, value in given.items() if value]
        flags += [f"--only {name}" for name in self.only]
        if self.select_channels:
            flags.append("--select-channels")
        return " ".join(["neuroscan study", self.name, "--data", self.data.name, *flags])


@dataclass(frozen=True)
class Resources:
    """Where a study runs, which does not change what comes out."""

    workers: Workers = field(default_factory=Workers)
    progress: Progress = no_progress
