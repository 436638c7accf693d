"""A result and its tracks as they are stored. A new field needs a default, and no field may be renamed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from neuroscan.analysis.contract import Analysis
from neuroscan.analysis.model_used import ModelUsed
from neuroscan.analysis.registry import TRACK_KINDS
from neuroscan.analysis.result import Result, Statement
from neuroscan.analysis.tracks import Track
from neuroscan.dsp.spans import Span
from neuroscan.errors import StoreError
from neuroscan.findings import Source
from neuroscan.jsonio import from_json, from_plain, to_json, to_plain
from neuroscan.notices import Notice
from neuroscan.store.review import findings

_SAMPLE_TYPE = "<f4"


@dataclass(frozen=True)
class _Suggested:
    kind: str
    source: Source
    span: Span
    details: dict[str, Any]


@dataclass(frozen=True)
class _Document:
    findings: tuple[_Suggested, ...]
    statements: tuple[Statement, ...]
    notices: tuple[Notice, ...]
    model: ModelUsed | None
    details: Any


@dataclass(frozen=True)
class _Layout:
    kind: str
    start_s: float
    step_s: float
    shape: tuple[int, ...]
    series: tuple[str, ...]
    rule: float | None


def document_of(analysis: Analysis[Any], result: Result[Any]) -> str:
    """All of a result but its span and its tracks."""
    suggested = tuple(
        _Suggested(found.kind.name, found.source, found.span, findings.details_of(found)) for found in result.findings
    )
    details = to_plain(result.details, analysis.details_type)
    return to_json(_Document(suggested, result.statements, result.notices, result.model, details))


def result_from(analysis: Analysis[Any], span: Span, document: str, tracks: tuple[Track, ...]) -> Result[Any]:
    """The reverse of `document_of`. Raises ValueError for a document that is damaged."""
    stored = from_json(_Document, document)
    return Result(
        span=span,
        details=from_plain(analysis.details_type, stored.details),
        findings=tuple(findings.finding_from(own.kind, own.source, own.span, own.details) for own in stored.findings),
        tracks=tracks,
        statements=stored.statements,
        notices=stored.notices,
        model=stored.model,
    )


def packed_track(track: Track) -> tuple[str, bytes]:
    """Its layout and its samples."""
    layout = _Layout(track.kind.name, track.start_s, track.step_s, track.values.shape, track.series, track.rule)
    return to_json(layout), track.values.astype(_SAMPLE_TYPE).tobytes()


def track_from(layout: str, samples: bytes) -> Track:
    """The reverse of `packed_track`."""
    stored = from_json(_Layout, layout)
    kind = TRACK_KINDS.get(stored.kind)
    if kind is None:
        raise StoreError(f"the record has a trend {stored.kind!r}, which this release lacks; upgrade NeuroScan")
    return Track(
        kind=kind,
        start_s=stored.start_s,
        step_s=stored.step_s,
        values=np.frombuffer(samples, _SAMPLE_TYPE).reshape(stored.shape),
        series=stored.series,
        rule=stored.rule,
    )
