"""Which model made a result."""

from dataclasses import dataclass

from neuroscan.catalog.grid import Cell


@dataclass(frozen=True)
class ModelUsed:
    """`path` is relative to Models/. `performance` words the card's measured figures as one sentence."""

    path: str
    sha256: str
    title: str
    performance: str
    cell: Cell | None = None
