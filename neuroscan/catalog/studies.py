"""What a study found, as it is kept in Models/Studies/<name>/results.json."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from neuroscan import paths
from neuroscan.catalog import library
from neuroscan.catalog.grid import Cell
from neuroscan.jsonio import from_json

FOLDER = "Studies"
RESULTS = "results.json"
_PUBLISHED_GRID_FILE = "published.json"


@dataclass(frozen=True)
class ResultTable:
    caption: str
    rows: list[dict[str, str]]


@dataclass(frozen=True)
class Matrix:
    caption: str
    labels: list[str]
    values: list[list[float]]


@dataclass(frozen=True)
class Curves:
    """Each curve's (x, y) points."""

    caption: str
    x_title: str
    y_title: str
    points: dict[str, list[tuple[float, float]]]


@dataclass(frozen=True, kw_only=True)
class StudyResults:
    """`deviations` says where the study departs from its paper; `findings` is worded from the figures."""

    format_version: Literal[1] = 1
    name: str
    paper: str
    command: str
    tables: list[ResultTable]
    findings: list[str] = field(default_factory=list)
    deviations: list[str] = field(default_factory=list)
    matrices: list[Matrix] = field(default_factory=list)
    curves: list[Curves] = field(default_factory=list)


def results_file(root: Path, name: str) -> Path:
    return root / FOLDER / name / RESULTS


def study_results() -> list[StudyResults]:
    """The user's own results take the place of the shipped ones."""
    found: dict[str, StudyResults] = {}
    for root in reversed(library.roots()):
        for file in root.glob(f"{FOLDER}/*/{RESULTS}"):
            with suppress(ValueError):
                found[file.parent.name] = from_json(StudyResults, file.read_bytes())
    return [found[name] for name in sorted(found)]


@dataclass(frozen=True)
class Published:
    """One cell as Soussi and Abidi (2025) report it, in percent and minutes."""

    accuracy: float
    sensitivity: float
    specificity: float
    minutes: float


def published(cells: list[Cell]) -> dict[Cell, Published]:
    table = from_json(
        dict[str, tuple[float, float, float, float]], (paths.bundled("Models") / _PUBLISHED_GRID_FILE).read_bytes()
    )
    return {cell: Published(*table[cell.path]) for cell in cells}
