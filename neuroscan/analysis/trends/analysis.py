"""The trends as an analysis: tracks, and nothing else."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from neuroscan.analysis.contract import Analysis, Needed
from neuroscan.analysis.plan import Plan
from neuroscan.analysis.progress import Progress
from neuroscan.analysis.result import Result
from neuroscan.analysis.tracks import Style, Track, TrackKind
from neuroscan.analysis.trends.result import FREQUENCIES_HZ, Trends
from neuroscan.dsp.spans import Span

if TYPE_CHECKING:
    from neuroscan.analysis.signal.shared import Signal

SPECTROGRAM = TrackKind(
    name="spectrogram",
    title="{series} (Hz)",
    unit="µV²/Hz",
    style=Style.HEATMAP,
    axis=(FREQUENCIES_HZ[0] - 0.25, FREQUENCIES_HZ[-1] + 0.25),
    ticks={"5": 5, "15": 15},
    colour_range_db=(-10, 35),
)
ASYMMETRY = TrackKind(
    name="asymmetry",
    title="Asymmetry",
    style=Style.BALANCE,
    axis=(0.8, -0.8),
    ticks={"L": -0.45, "R": 0.45},
    is_shown_at_first=False,
)
AMPLITUDE = TrackKind(
    name="aeeg",
    title="aEEG (µV)",
    unit="µV",
    style=Style.BANDS,
    axis=(0, 1000),
    ticks={"10": 10, "100": 100},
    end_labels=("0", "1000"),
    logarithmic_above=10,
)
SUPPRESSION = TrackKind(
    name="suppression", title="Suppression", ticks={"50%": 0.5}, end_labels=("0", "100%"), is_shown_at_first=False
)
RHYTHMICITY = TrackKind(
    name="rhythmicity", title="Rhythmicity", ticks={"50%": 0.5}, end_labels=("0", "100%"), is_shown_at_first=False
)
RHYTHM_FREQUENCY = TrackKind(name="rhythm_frequency", title="Rhythm", unit="Hz", style=Style.NOT_DRAWN)


def _tracks(trends: Trends, start_s: int) -> Iterator[Track]:
    def of_sides(kind: TrackKind, values: np.ndarray) -> Track:
        return Track(kind=kind, start_s=start_s, step_s=trends.step_s, values=values, series=trends.sides)

    yield of_sides(SPECTROGRAM, trends.power)
    if len(trends.sides) == 2:
        yield Track(kind=ASYMMETRY, start_s=start_s, step_s=trends.step_s, values=trends.asymmetry[None], rule=0.0)
    yield of_sides(AMPLITUDE, trends.amplitude)
    optional = {SUPPRESSION: trends.suppression, RHYTHMICITY: trends.rhythmicity, RHYTHM_FREQUENCY: trends.rhythm_hz}
    yield from (of_sides(kind, values) for kind, values in optional.items() if values is not None)


def result_of(trends: Trends, span: Span) -> Result[None]:
    """The trends of that span, as records keep them."""
    return Result(span=span, details=None, tracks=tuple(_tracks(trends, math.floor(span.start_s))))


class TrendsOfSides(Analysis[None]):
    """The spectrogram, aEEG, suppression and rhythmicity of each side, and their asymmetry."""

    name = "trends"
    title = "Trends"
    when_failed = "The trends were not drawn"
    effort = 2.0
    track_kinds = (SPECTROGRAM, ASYMMETRY, AMPLITUDE, SUPPRESSION, RHYTHMICITY, RHYTHM_FREQUENCY)
    can_zoom = True

    def run(self, signal: "Signal", plan: Plan, needed: Needed, progress: Progress) -> Result[None]:
        from neuroscan.analysis.trends.measure import compute_trends

        return result_of(compute_trends(signal, progress), signal.span)


ANALYSIS = TrendsOfSides()
