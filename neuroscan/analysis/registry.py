"""The analyses, and the kinds of finding that they and the reader can make."""

from importlib import import_module
from typing import Any

from neuroscan.analysis.contract import Analysis, LeadingAnalysis
from neuroscan.analysis.plan import Kind
from neuroscan.analysis.tracks import TrackKind
from neuroscan.errors import not_allowed
from neuroscan.findings import ANNOTATION, CANDIDATE, SEIZURE, FindingKind
from neuroscan.findings.bedside import BEDSIDE_KINDS
from neuroscan.findings.marks import MARKS

# Each is a package here whose analysis.py has an `ANALYSIS`. They run, and are shown, in this order.
_PACKAGES = (
    "seizures",
    "spikes",
    "trends",
    "background",
    "patterns",
    "segments",
)

ANALYSES: dict[str, Analysis[Any]] = {}
KINDS: dict[str, FindingKind] = {}
"""In the order that menus and legends show them."""
TRACK_KINDS: dict[str, TrackKind] = {}


def register(analysis: Analysis[Any]) -> None:
    """Adds an analysis after those that it needs. The store, the reader, the PDF and the exports follow."""
    if analysis.name in ANALYSES:
        raise ValueError(f"two analyses have the name {analysis.name!r}")
    if lacking := [name for name in analysis.needs if name not in ANALYSES]:
        raise ValueError(f"{analysis.name!r} needs {lacking[0]!r}, which must be registered before it")
    _add_kinds(analysis.finding_kinds)
    TRACK_KINDS.update({kind.name: kind for kind in analysis.track_kinds})
    ANALYSES[analysis.name] = analysis


def _add_kinds(kinds: tuple[FindingKind, ...]) -> None:
    for kind in kinds:
        if KINDS.setdefault(kind.name, kind) is not kind:
            raise ValueError(f"two kinds of finding have the name {kind.name!r}")


def analyses_of(kind: Kind) -> list[Analysis[Any]]:
    """Those that may be part of such a record, in their order."""
    return [analysis for analysis in ANALYSES.values() if analysis.kind is kind]


def lead_of(kind: Kind) -> LeadingAnalysis[Any]:
    """The analysis that gives such a record its diagnosis."""
    return next(analysis for analysis in analyses_of(kind) if isinstance(analysis, LeadingAnalysis))


def kind_named(name: str) -> FindingKind:
    """The kind of finding that the store and the browser know by `name`."""
    if name not in KINDS:
        raise not_allowed("kind of finding", name, KINDS)
    return KINDS[name]


# The order of the marks gives them their keys, whichever analyses also suggest them.
_add_kinds((SEIZURE, CANDIDATE, *MARKS))
for _package in _PACKAGES:
    register(import_module(f"neuroscan.analysis.{_package}.analysis").ANALYSIS)
_add_kinds((*BEDSIDE_KINDS, ANNOTATION))
