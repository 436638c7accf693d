"""The seizure burden over time, and before and after each drug."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from neuroscan.dsp.spans import Span, joined, uncovered
from neuroscan.findings.burden import HOUR_S
from neuroscan.findings.finding import Finding

LEAST_ANALYSED_S = 300.0
"""Less gives no figure. So drugs that follow each other more closely than this are taken together."""


class _Cover:
    """Says how much of any stretch of time lies in some spans, however many they are."""

    def __init__(self, spans: Iterable[Span]) -> None:
        edges = np.array([(span.start_s, span.stop_s) for span in joined(spans)] or [(0.0, 0.0)], float)
        lengths_s = edges[:, 1] - edges[:, 0]
        self._edges_s = edges.ravel()
        self._so_far_s = np.stack([lengths_s.cumsum() - lengths_s, lengths_s.cumsum()], axis=1).ravel()

    def within(self, starts_s: np.ndarray | float, stops_s: np.ndarray | float) -> np.ndarray:
        until_start, until_stop = (np.interp(at_s, self._edges_s, self._so_far_s) for at_s in (starts_s, stops_s))
        return np.asarray(until_stop - until_start).round(6)


@dataclass(frozen=True)
class Measured:
    """The burden in a span.

    Attributes:
        share: Of the analysed time, from 0 to 1. None if too little was analysed.
        has_undecided: Whether suggestions that nobody has decided on count towards it.
    """

    span: Span
    analysed_s: float
    share: float | None
    has_undecided: bool


class SeizureTime:
    """Which of the time in `span` was analysed, and which of that was seizure."""

    def __init__(self, span: Span, holes: Sequence[Span], confirmed: Sequence[Span], undecided: Sequence[Span]) -> None:
        self.span = span

        def outside(spans: Iterable[Span]) -> list[Span]:
            return uncovered(spans, span.stop_s, start_s=span.start_s)

        self._analysed = _Cover(outside(holes))
        self._seizure = _Cover(outside([*holes, *outside([*confirmed, *undecided])]))
        self._undecided = _Cover(outside([*holes, *confirmed, *outside(undecided)]))

    def measure(self, start_s: float, stop_s: float) -> Measured:
        """Between these times, as far as they lie in the span."""
        start_s, stop_s = np.clip([start_s, stop_s], self.span.start_s, self.span.stop_s).tolist()
        analysed_s = float(self._analysed.within(start_s, stop_s))
        share = float(self._seizure.within(start_s, stop_s)) / analysed_s if analysed_s >= LEAST_ANALYSED_S else None
        return Measured(Span(start_s, stop_s), analysed_s, share, bool(self._undecided.within(start_s, stop_s)))

    def trend(self, window_s: float, step_s: float) -> np.ndarray:
        """For each step, the share of the window that ends with it. NaN where too little of either was analysed.

        A window that looked ahead would show the burden falling before the drug was given.
        """
        starts_s = np.arange(self.span.start_s, self.span.stop_s, step_s)
        stops_s = starts_s + step_s
        seizure_s, analysed_s = (cover.within(stops_s - window_s, stops_s) for cover in (self._seizure, self._analysed))
        # A few seconds of seizure at the start, or after a gap, would otherwise stand for a whole window.
        has_enough = analysed_s >= min(window_s / 2, LEAST_ANALYSED_S)
        is_analysed = has_enough & (self._analysed.within(starts_s, stops_s) > 0)
        return np.divide(seizure_s, analysed_s, out=np.full(len(starts_s), np.nan), where=is_analysed)


@dataclass(frozen=True)
class Treatment:
    """A drug, or several within minutes, with the burden before the first and after the last."""

    drugs: tuple[Finding, ...]
    before: Measured
    after: Measured


def treatments(drugs: Sequence[Finding], seizure_time: SeizureTime) -> list[Treatment]:
    """Of drugs in time order. Each side is an hour, or less where the span ends or another drug comes."""
    together: list[list[Finding]] = []
    for drug in drugs:
        if together and drug.span.start_s - together[-1][-1].span.start_s < LEAST_ANALYSED_S:
            together[-1].append(drug)
        else:
            together.append([drug])
    firsts_s = [*(own[0].span.start_s for own in together), np.inf]
    lasts_s = [-np.inf, *(own[-1].span.start_s for own in together)]
    return [
        Treatment(
            tuple(own),
            seizure_time.measure(max(firsts_s[number] - HOUR_S, lasts_s[number]), firsts_s[number]),
            seizure_time.measure(lasts_s[number + 1], min(lasts_s[number + 1] + HOUR_S, firsts_s[number + 1])),
        )
        for number, own in enumerate(together)
    ]
