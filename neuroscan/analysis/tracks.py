"""Values over time, each with the one description of how the reader and the PDF draw it."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto

import numpy as np

from neuroscan.dsp.spans import Span
from neuroscan.dsp.types import Floats

LEFT = "Left"
RIGHT = "Right"
ALL = "All"
"""With LEFT and RIGHT, the names of series that are drawn in the usual colours."""


class Style(Enum):
    """How a track is drawn, and the shape that its values have for that."""

    LINES = auto()
    """(series, columns)."""
    BANDS = auto()
    """(series, 2, columns): the lower and the upper margin."""
    STACKED = auto()
    """(series, columns), each on top of the one before."""
    BALANCE = auto()
    """(1, columns), filled from zero: in the left's colour where negative, and in the right's where positive."""
    HEATMAP = auto()
    """(series, levels, columns), with the lowest level first. Each series gets a row of its own."""
    NOT_DRAWN = auto()
    """(series, columns), for the exports alone."""


@dataclass(frozen=True, kw_only=True)
class TrackKind:
    """What a track measures, and how it is drawn.

    Attributes:
        name: What the store calls it. It can never change once released.
        title: Names its row, also in users' stored displays. A heatmap's may hold "{series}".
        unit: Of the values. It is empty for shares and probabilities.
        axis: What lies at the foot and at the top of the row. For a heatmap, these are its levels' outer edges.
        ticks: The axis's labels, and the value at which each stands.
        end_labels: For the axis's foot and top, where there is room for them, as on paper.
        caption: Stands above the row on paper, where the reader cannot ask what it rests on.
        logarithmic_above: The value up to which the axis is linear, and above which each tenfold takes as much room.
        colour_range_db: For a heatmap, the decibels at the two ends of the colour scale.
        colours: Of the series that are not sides. They get a legend.
        is_shown_at_first: Whether the reader shows it to a user who has not chosen.
        peak_page_title: If given, a draft with no other page of EEG prints the one where this track is highest.
    """

    name: str
    title: str
    unit: str = ""
    style: Style = Style.LINES
    axis: tuple[float, float] = (0, 1)
    ticks: Mapping[str, float] = field(default_factory=dict, compare=False)
    end_labels: tuple[str, str] | None = None
    caption: str = ""
    logarithmic_above: float | None = None
    colour_range_db: tuple[float, float] = (0, 1)
    colours: Mapping[str, str] = field(default_factory=dict, compare=False)
    is_shown_at_first: bool = True
    peak_page_title: str = ""


@dataclass(frozen=True, kw_only=True, eq=False)
class Track:
    """One column of values for every `step_s` from `start_s` on, with NaN where there is none.

    Attributes:
        values: In the shape that the kind's style asks for.
        series: The name of each series.
        rule: A value at which a line is drawn across, such as a threshold.
    """

    kind: TrackKind
    start_s: float
    step_s: float
    values: Floats
    series: tuple[str, ...] = (ALL,)
    rule: float | None = None

    @property
    def stop_s(self) -> float:
        """Where the last column ends."""
        return self.start_s + self.step_s * self.values.shape[-1]


def _as_one(pieces: Sequence[Track]) -> Track:
    """At the finest of their steps, so that no column is lost."""
    if len(pieces) == 1:
        return pieces[0]
    first, step_s = pieces[0], min(piece.step_s for piece in pieces)
    middles_s = np.arange(first.start_s + step_s / 2, max(piece.stop_s for piece in pieces), step_s)
    values = np.full((*first.values.shape[:-1], len(middles_s)), np.nan, np.float32)
    for piece in pieces:
        covered = slice(*np.searchsorted(middles_s, [piece.start_s, piece.stop_s]))
        columns = ((middles_s[covered] - piece.start_s) // piece.step_s).astype(int)
        values[..., covered] = piece.values.take(columns, axis=-1, mode="clip")
    return replace(first, step_s=step_s, values=values)


def _grouped(tracks: Iterable[Track]) -> Iterable[list[Track]]:
    pieces: dict[tuple[TrackKind, tuple[str, ...]], list[Track]] = {}
    for track in tracks:
        pieces.setdefault((track.kind, track.series), []).append(track)
    return pieces.values()


def joined(tracks: Iterable[Track]) -> list[Track]:
    """Makes one track of those of successive spans that have the same kind and series. Give them in time order."""
    return [_as_one(pieces) for pieces in _grouped(tracks)]


def _cut(track: Track, span: Span) -> Track:
    """The columns that reach into the span."""
    first = max(math.floor((span.start_s - track.start_s) / track.step_s), 0)
    stop = max(math.ceil((span.stop_s - track.start_s) / track.step_s), 0)
    return replace(track, start_s=track.start_s + first * track.step_s, values=track.values[..., first:stop])


def _shares_of(pieces: Sequence[Track], edges_s: np.ndarray) -> Iterator[tuple[Track, slice, np.ndarray]]:
    """Each piece, the merged columns that it reaches into, and where each of those begins among its own."""
    for piece in pieces:
        merged = slice(np.searchsorted(edges_s, piece.start_s, "right") - 1, np.searchsorted(edges_s, piece.stop_s))
        firsts = ((edges_s[merged] - piece.start_s) // piece.step_s).astype(int)
        yield piece, merged, firsts.clip(0, piece.values.shape[-1] - 1)


def _extremes(pieces: Sequence[Track], edges_s: np.ndarray, pick: np.ufunc) -> Floats:
    values = np.full((*pieces[0].values.shape[:-1], len(edges_s)), np.nan, np.float32)
    for piece, merged, firsts in _shares_of(pieces, edges_s):
        values[..., merged] = pick(values[..., merged], pick.reduceat(piece.values, firsts, axis=-1))
    return values


def _means(pieces: Sequence[Track], edges_s: np.ndarray) -> Floats:
    sums, weights = np.zeros((2, *pieces[0].values.shape[:-1], len(edges_s)), np.float32)
    for piece, merged, firsts in _shares_of(pieces, edges_s):
        unknown = np.isnan(piece.values)
        if unknown.any():
            values, counts = np.where(unknown, 0, piece.values), np.add.reduceat(~unknown, firsts, -1, np.float32)
        else:
            values, counts = piece.values, np.add.reduceat(np.ones(unknown.shape[-1]), firsts)
        sums[..., merged] += piece.step_s * np.add.reduceat(values, firsts, axis=-1)
        weights[..., merged] += piece.step_s * counts
    return np.divide(sums, weights, out=np.full_like(sums, np.nan), where=weights > 0)


def _condensed(pieces: Sequence[Track], most_columns: int) -> Track:
    first, finest_s = pieces[0], min(piece.step_s for piece in pieces)
    start_s, stop_s = min(piece.start_s for piece in pieces), max(piece.stop_s for piece in pieces)
    step_s = finest_s * math.ceil((stop_s - start_s) / finest_s / most_columns)
    if step_s == finest_s:
        return _as_one(pieces)
    edges_s = np.arange(start_s, stop_s, step_s)
    if first.kind.style is Style.LINES:
        values = _extremes(pieces, edges_s, np.fmax)
    elif first.kind.style is Style.BANDS:
        values = np.stack([_extremes(pieces, edges_s, np.fmin)[:, 0], _extremes(pieces, edges_s, np.fmax)[:, 1]], 1)
    else:
        values = _means(pieces, edges_s)
    return replace(first, start_s=start_s, step_s=step_s, values=values)


def condensed(tracks: Iterable[Track], most_columns: int, span: Span | None = None) -> list[Track]:
    """As `joined`, for drawing days at a time: only what reaches into `span`, in no more than so many columns.

    Where columns are merged, a line keeps its highest value and a band its outer margins, so that a short seizure
    still shows. The rest are averaged.
    """
    if span:
        tracks = (_cut(track, span) for track in tracks)
    return [_condensed(pieces, most_columns) for pieces in _grouped(track for track in tracks if track.values.size)]
