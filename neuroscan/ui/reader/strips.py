"""The rows of the overview, each as bytes that the browser draws without knowing what they measure."""

import base64
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from neuroscan.analysis.patterns.result import Patterns
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.trends.measure import FREQUENCIES_HZ, Trends, compute_trends
from neuroscan.dsp.spans import Span
from neuroscan.dsp.types import Floats
from neuroscan.errors import InvalidValueError
from neuroscan.io.recording import Recording
from neuroscan.labels import Pattern
from neuroscan.presentation import palette
from neuroscan.presentation.pattern_trend import shares_over_time
from neuroscan.store.filing.records import Record

Strip = dict[str, Any]
NO_VALUE = 255
LONGEST_FINE_S = 3600
_AEEG_TOP = 3.0


def _packed(shares: np.ndarray) -> str:
    """Values from 0 to 1 as one byte each."""
    levels = np.where(np.isnan(shares), NO_VALUE, np.rint(np.clip(shares, 0, 1) * (NO_VALUE - 1)))
    return base64.b64encode(levels.astype(np.uint8).tobytes()).decode()


def _series(colour: str, top: np.ndarray, foot: np.ndarray | None = None) -> dict[str, Any]:
    """A line, or with `foot` a band. Both are shares of the row's height."""
    return {"colour": colour, "top": _packed(top), "foot": None if foot is None else _packed(foot)}


def _strip(name: str, step_s: float, ticks: dict[str, float], *, usual: bool, **content: Any) -> Strip:
    """`ticks` gives each axis label its share of the row's height. A `usual` row is shown to a new user."""
    plain: Strip = {"start_s": 0, "series": [], "image": None, "rule": None, "legend": []}
    return {"name": name, "step_s": step_s, "ticks": ticks, "usual": usual} | plain | content


def _aeeg_share(microvolts: np.ndarray) -> np.ndarray:
    """Linear to 10 µV and logarithmic above, as an aEEG is drawn."""
    return np.where(microvolts < 10, microvolts / 10, np.log10(np.maximum(microvolts, 10))) / _AEEG_TOP


def _by_side(colours: Sequence[str], shares: np.ndarray) -> list[dict[str, Any]]:
    return [_series(colour, side) for colour, side in zip(colours, shares, strict=True)]


def _trend_strips(trends: Trends) -> Iterator[Strip]:
    step_s, (low_db, high_db) = trends.step_s, palette.SPECTROGRAM_DB
    top_hz = float(FREQUENCIES_HZ[-1])
    for side, decibels in zip(trends.sides, trends.decibels, strict=True):
        image = {"rows": len(decibels), "levels": _packed((decibels[::-1] - low_db) / (high_db - low_db))}
        yield _strip(f"{side} (Hz)", step_s, {"5": 5 / top_hz, "15": 15 / top_hz}, usual=True, image=image)

    colours = (palette.LEFT, palette.RIGHT) if len(trends.sides) == 2 else (palette.INK,)
    if len(trends.sides) == 2:
        share, middle = 0.5 - trends.asymmetry / 1.6, np.full(len(trends.asymmetry), 0.5)
        left, right = np.where(share > 0.5, share, np.nan), np.where(share < 0.5, share, np.nan)
        series = [_series(palette.LEFT, left, middle), _series(palette.RIGHT, middle, right)]
        yield _strip("Asymmetry", step_s, {"L": 0.78, "R": 0.22}, usual=False, series=series, rule=0.5)
    margins = zip(colours, _aeeg_share(trends.amplitude), strict=True)
    bands = [_series(colour, upper, lower) for colour, (lower, upper) in margins]
    yield _strip("aEEG (µV)", step_s, {"10": 1 / _AEEG_TOP, "100": 2 / _AEEG_TOP}, usual=True, series=bands)
    for name, shares in (("Suppression", trends.suppression), ("Rhythmicity", trends.rhythmicity)):
        if shares is not None:
            yield _strip(name, step_s, {"50%": 0.5}, usual=False, series=_by_side(colours, shares))


def _pattern_strip(patterns: Patterns, span_s: float) -> Strip:
    """The patterns' probabilities, stacked. What is left of the row is "other"."""
    shown = [pattern for pattern in Pattern if pattern is not Pattern.OTHER]
    step_s, all_shares = shares_over_time(patterns, span_s, most_columns=4000)
    shares = all_shares[[pattern in shown for pattern in Pattern]]
    tops = shares.cumsum(axis=0)
    colours = [palette.of_pattern(pattern) for pattern in shown]
    series = [_series(colour, top, top - own) for colour, top, own in zip(colours, tops, shares, strict=True)]
    legend = [[pattern.wording, colour] for pattern, colour in zip(shown, colours, strict=True)]
    return _strip("ICU patterns", step_s, {"50%": 0.5}, usual=True, series=series, legend=legend)


def strips_of(record: Record) -> list[Strip]:
    """From top to foot. A record that was not scanned has none."""
    if record.analysis is None:
        return []
    analysis, strips = record.analysis, []
    if analysis.suggestion.scan and analysis.probability is not None:
        series, rule = [_series(palette.INK, analysis.probability)], analysis.suggestion.scan.threshold
        strips.append(_strip("Seizure prob.", 1, {"0.5": 0.5}, usual=True, series=series, rule=rule))
    if analysis.trends:
        strips += _trend_strips(analysis.trends)
    if analysis.suggestion.patterns:
        strips.append(_pattern_strip(analysis.suggestion.patterns, record.submission.span_s))
    return strips


@dataclass(frozen=True)
class _Later:
    """A recording's samples, counted from a later time."""

    recording: Recording
    start_s: float

    def samples(self, indices: Sequence[int], first: int, count: int) -> Floats:
        skipped = round(self.start_s * self.recording.channels[indices[0]].rate_hz)
        return self.recording.source.samples(indices, first + skipped, count)


def fine_strips(recording: Recording, span: Span) -> list[Strip]:
    """The trends of a part of the recording. The stored ones of a whole day have a column for every 87 s."""
    if not (0 <= span.start_s < span.stop_s <= recording.span_s and span.duration_s <= LONGEST_FINE_S):
        raise InvalidValueError(f"finer trends are for up to {LONGEST_FINE_S} s within the recording")
    within = [gap for gap in recording.gaps if gap.start_s < span.stop_s and gap.stop_s > span.start_s]
    gaps = [Span(max(gap.start_s - span.start_s, 0), min(gap.stop_s, span.stop_s) - span.start_s) for gap in within]
    part = replace(recording, source=_Later(recording, span.start_s), span_s=span.duration_s, gaps=tuple(gaps))
    return [strip | {"start_s": span.start_s} for strip in _trend_strips(compute_trends(Signal(part)))]
