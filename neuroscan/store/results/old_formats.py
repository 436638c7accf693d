"""Reads the results and submissions of database versions 1 to 4. Only this module knows their fields and wordings.

Those results were one JSON document a run, with the probability and the trends beside it, and warnings as sentences.
"""

import io
import json
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from neuroscan.analysis.background import analysis as background
from neuroscan.analysis.background.result import Background
from neuroscan.analysis.model_used import ModelUsed
from neuroscan.analysis.patterns import analysis as patterns
from neuroscan.analysis.patterns.kinds import KIND_OF_PATTERN
from neuroscan.analysis.patterns.result import Patterns, PatternWindow
from neuroscan.analysis.result import Result
from neuroscan.analysis.segments import analysis as segments
from neuroscan.analysis.segments.result import Classification, Explanation
from neuroscan.analysis.seizures import analysis as seizures
from neuroscan.analysis.seizures.result import Scan, ScanDetails, ScanSummary
from neuroscan.analysis.trends import analysis as trends
from neuroscan.analysis.trends.result import Trends
from neuroscan.dsp.spans import Span
from neuroscan.findings import CANDIDATE, SEIZURE, Finding, FindingKind, Source
from neuroscan.findings.burden import Burden
from neuroscan.jsonio import from_plain, to_plain
from neuroscan.labels import Pattern
from neuroscan.notices import Notice, NoticeKind, Place, warning

_BORDERLINE_BEGINS = "Borderline activity"
_HEADER_WARNING_ENDS = "Check that it is the right patient."

_SENTENCE = warning("old.sentence", "{text}")
_HEADER_SENTENCE = NoticeKind(
    "old.header_sentence", {Place.WARNING: "{text}", Place.BANNER_ALERT: "The file's header names another patient"}
)


@dataclass(frozen=True)
class _Event:
    span: Span
    confidence: float
    channels: tuple[str, ...]
    involvement: dict[str, float] = field(default_factory=dict)
    onset_side: str | None = None
    onset_region: str | None = None
    start_hz: float | None = None
    end_hz: float | None = None
    rank: int | None = None

    def as_finding(self, kind: FindingKind) -> Finding:
        return Finding(
            kind=kind,
            span=self.span,
            source=Source.MODEL,
            channels=self.channels,
            confidence=self.confidence,
            side=self.onset_side,
            region=self.onset_region,
            frequency_hz=self.start_hz,
            end_frequency_hz=self.end_hz,
            involvement=self.involvement,
            rank=self.rank,
        )


@dataclass(frozen=True)
class _Scan:
    """The same object also holds the fields of `ScanDetails`."""

    events: tuple[_Event, ...]
    burden: Burden
    model: ModelUsed
    warnings: tuple[str, ...] = ()
    candidates: tuple[_Event, ...] = ()


@dataclass(frozen=True)
class _Episode:
    pattern: Pattern
    span: Span
    confidence: float
    side: str | None = None
    frequency_hz: float | None = None
    channels: tuple[str, ...] = ()

    def as_finding(self) -> Finding:
        return Finding(
            kind=KIND_OF_PATTERN[self.pattern],
            span=self.span,
            source=Source.MODEL,
            channels=self.channels,
            confidence=self.confidence,
            side=self.side,
            frequency_hz=self.frequency_hz,
        )


@dataclass(frozen=True)
class _Patterns:
    windows: tuple[PatternWindow, ...]
    model: ModelUsed
    episodes: tuple[_Episode, ...] = ()
    warnings: tuple[str, ...] = ()


def _notices(sentences: Iterable[str]) -> tuple[Notice, ...]:
    return tuple(_SENTENCE(text=text) for text in sentences)


def _scan(stored: dict[str, Any], probability: bytes | None) -> Scan:
    old: _Scan = from_plain(_Scan, stored["scan"])
    # Where the candidates are findings, the sentence that lists them would outlive the reader's decisions.
    warnings = [text for text in old.warnings if not (old.candidates and text.startswith(_BORDERLINE_BEGINS))]
    summary = ScanSummary(
        **vars(from_plain(ScanDetails, stored["scan"])),
        events=tuple(event.as_finding(SEIZURE) for event in old.events),
        candidates=tuple(event.as_finding(CANDIDATE) for event in old.candidates),
        burden=old.burden,
        model=old.model,
        notices=_notices([*warnings, *stored.get("notes", ())]),
    )
    return Scan(summary, np.frombuffer(probability or b"", "<f4"))


def _trends(packed: bytes) -> Trends:
    with np.load(io.BytesIO(packed), allow_pickle=False) as saved:
        arrays = {name: saved[name] for name in saved.files}
    return Trends(int(arrays.pop("step_s")), tuple(arrays.pop("sides").tolist()), **arrays)


def _background(stored: dict[str, Any]) -> Background:
    measures: Background = from_plain(Background, stored)
    return replace(measures, notices=_notices(stored.get("warnings", ())))


def _patterns(stored: dict[str, Any]) -> Patterns:
    old: _Patterns = from_plain(_Patterns, stored)
    episodes = tuple(episode.as_finding() for episode in old.episodes)
    return Patterns(old.windows, old.model, episodes, _notices(old.warnings))


def _scanned(stored: dict[str, Any], probability: bytes | None, packed_trends: bytes | None) -> dict[str, Result[Any]]:
    scan = _scan(stored, probability)
    span = Span(0.0, scan.summary.span_s)
    results: dict[str, Result[Any]] = {seizures.ANALYSIS.name: seizures.result_of(scan, span)}
    if packed_trends:
        results[trends.ANALYSIS.name] = trends.result_of(_trends(packed_trends), span)
    if stored.get("background"):
        results[background.ANALYSIS.name] = background.result_of(_background(stored["background"]), span)
    if stored.get("patterns"):
        results[patterns.ANALYSIS.name] = patterns.result_of(_patterns(stored["patterns"]), span)
    return results


def _classified(stored: dict[str, Any]) -> dict[str, Result[Any]]:
    found: Classification = from_plain(Classification, stored["classification"])
    found = replace(found, notices=_notices([*stored["classification"].get("warnings", ()), *stored.get("notes", ())]))
    stop_s = max(span.stop_s for span in [*(segment.span for segment in found.segments), *found.not_analysed])
    explanation = from_plain(Explanation | None, stored.get("explanation"))
    return {segments.ANALYSIS.name: segments.result_of(found, explanation, Span(0.0, stop_s))}


def results_from(suggestion: str, probability: bytes | None, packed_trends: bytes | None) -> dict[str, Result[Any]]:
    """A row of `old_results` as today's results, by analysis. Raises ValueError for one that is damaged."""
    stored = from_plain(dict[str, Any], json.loads(suggestion))
    try:
        return _scanned(stored, probability, packed_trends) if stored.get("scan") else _classified(stored)
    except (KeyError, zipfile.BadZipFile) as error:
        raise ValueError("an old result is damaged") from error


def upgraded_submission(stored: dict[str, Any]) -> dict[str, Any]:
    """The plain form of a submission of any version, as today's."""
    if "header_notices" in stored:
        return stored
    plan, warnings = stored.get("plan", {}), stored.get("warnings", ())
    of_header = [text for text in warnings if text.endswith(_HEADER_WARNING_ENDS)]
    return stored | {
        "plan": plan | {"extras": [patterns.ANALYSIS.name] if plan.get("patterns") else []},
        "header_notices": [to_plain(_HEADER_SENTENCE(text=text)) for text in of_header],
        "warnings": [text for text in warnings if text not in of_header],
    }
