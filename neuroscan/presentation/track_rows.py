"""Tracks as rows of a chart. The reader's overview and the PDF both draw these, and know nothing of what they mean.

Every height is a share of the row, from 0 at its foot to 1 at its top.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from neuroscan.analysis.tracks import LEFT, RIGHT, Style, Track, TrackKind
from neuroscan.drawing import palette

_SIDE_COLOURS = {LEFT: palette.LEFT, RIGHT: palette.RIGHT}
_LEAST_POWER = 1e-3


@dataclass(frozen=True, eq=False)
class Curve:
    """A line, or with `foot` a band. NaN leaves a hole."""

    colour: str
    top: np.ndarray
    foot: np.ndarray | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Row:
    """One row, with a column for every `step_s` from `start_s` on.

    Attributes:
        ticks: The axis's labels, and their heights.
        end_labels, caption: As in `TrackKind`.
        rule: The height of a line across.
        image: (levels, columns) from the top down, as shares of the colour scale.
        legend: Words, and the colour that each stands for.
    """

    title: str
    start_s: float
    step_s: float
    ticks: dict[str, float]
    end_labels: tuple[str, str] | None
    caption: str
    rule: float | None
    curves: tuple[Curve, ...]
    image: np.ndarray | None
    legend: dict[str, str]
    is_shown_at_first: bool


def _along_axis(kind: TrackKind, values: np.ndarray) -> np.ndarray:
    if kind.logarithmic_above is None:
        return values
    relative = values / kind.logarithmic_above
    return np.where(relative < 1, relative, 1 + np.log10(np.maximum(relative, 1)))


def _heights(kind: TrackKind, values: np.ndarray | float) -> np.ndarray:
    foot, top = _along_axis(kind, np.array(kind.axis, float))
    return (_along_axis(kind, np.asarray(values)) - foot) / (top - foot)


def _curves(track: Track) -> list[Curve]:
    kind, values = track.kind, track.values
    colours = [kind.colours.get(name) or _SIDE_COLOURS.get(name, palette.INK) for name in track.series]
    if kind.style is Style.BALANCE:
        zero = _heights(kind, np.zeros(values.shape[1]))
        left, right = (_heights(kind, np.where(side, values, np.nan))[0] for side in (values <= 0, values >= 0))
        return [
            Curve(colour, np.maximum(side, zero), np.minimum(side, zero))
            for colour, side in ((palette.LEFT, left), (palette.RIGHT, right))
        ]
    if kind.style is Style.LINES:
        return [Curve(colour, line) for colour, line in zip(colours, _heights(kind, values), strict=True)]
    if kind.style is Style.STACKED:
        tops = values.cumsum(axis=0)
        values = np.stack([tops - values, tops], axis=1)
    return [Curve(colour, top, foot) for colour, (foot, top) in zip(colours, _heights(kind, values), strict=True)]


def _image(kind: TrackKind, power: np.ndarray) -> np.ndarray:
    low_db, high_db = kind.colour_range_db
    return (10 * np.log10(np.maximum(power[::-1], _LEAST_POWER)) - low_db) / (high_db - low_db)


def _row(track: Track, title: str, curves: Iterable[Curve] = (), image: np.ndarray | None = None) -> Row:
    kind = track.kind
    return Row(
        title=title,
        start_s=track.start_s,
        step_s=track.step_s,
        ticks={label: float(_heights(kind, value)) for label, value in kind.ticks.items()},
        end_labels=kind.end_labels,
        caption=kind.caption,
        rule=None if track.rule is None else float(_heights(kind, track.rule)),
        curves=tuple(curves),
        image=image,
        legend={name: kind.colours[name] for name in track.series if name in kind.colours},
        is_shown_at_first=kind.is_shown_at_first,
    )


def rows_of(tracks: Iterable[Track]) -> Iterator[Row]:
    """From top to foot."""
    for track in tracks:
        if track.kind.style is Style.HEATMAP:
            for name, power in zip(track.series, track.values, strict=True):
                yield _row(track, track.kind.title.format(series=name), image=_image(track.kind, power))
        elif track.kind.style is not Style.NOT_DRAWN:
            yield _row(track, track.kind.title, _curves(track))
