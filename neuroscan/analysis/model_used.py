"""Which model made a result."""

from dataclasses import dataclass

from neuroscan.catalog.grid import Cell
from neuroscan.notices import warning


@dataclass(frozen=True)
class ModelUsed:
    """`path` is relative to Models/. `performance` words the card's measured figures as one sentence."""

    path: str
    sha256: str
    title: str
    performance: str
    cell: Cell | None = None


FALLBACK = warning("fallback_model", "{reason}")
"""Another model answered than the one that was asked for."""
