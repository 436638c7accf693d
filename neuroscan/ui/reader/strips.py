"""The rows of the overview, each as bytes that the browser draws without knowing what they measure."""

import base64
from collections.abc import Iterable
from typing import Any

import numpy as np

from neuroscan.analysis.running import finer_tracks
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.tracks import Track, condensed
from neuroscan.dsp.spans import Span
from neuroscan.errors import InvalidValueError
from neuroscan.presentation.track_rows import Curve, Row, rows_of
from neuroscan.store.filing.records import Record
from neuroscan.ui.reader.opened import Opened

Strip = dict[str, Any]
"""The `Strip` of `frontend/types.js`."""

NO_VALUE = 255
_LONGEST_MADE_ANEW_S = 3600
_MOST_COLUMNS = 3600
_MOST_TAIL_COLUMNS = 900


def _packed(shares: np.ndarray) -> str:
    """Values from 0 to 1 as one byte each."""
    levels = np.where(np.isnan(shares), NO_VALUE, np.rint(np.clip(shares, 0, 1) * (NO_VALUE - 1)))
    return base64.b64encode(levels.astype(np.uint8).tobytes()).decode()


def _series(curve: Curve) -> dict[str, Any]:
    return {
        "colour": curve.colour,
        "top": _packed(curve.top),
        "foot": None if curve.foot is None else _packed(curve.foot),
    }


def strip_of(row: Row) -> Strip:
    """One row."""
    return {
        "name": row.title,
        "start_s": row.start_s,
        "step_s": row.step_s,
        "ticks": row.ticks,
        "usual": row.is_shown_at_first,
        "series": [_series(curve) for curve in row.curves],
        "image": None if row.image is None else {"rows": len(row.image), "levels": _packed(row.image)},
        "rule": row.rule,
        "legend": [[words, colour] for words, colour in row.legend.items()],
    }


def strips_of(tracks: Iterable[Track]) -> list[Strip]:
    """From top to foot."""
    return [strip_of(row) for row in rows_of(tracks)]


def stored_strips(record: Record, span: Span | None = None) -> list[Strip]:
    """Those of the record's results, over all of it or a span. Their size does not grow with its length."""
    run = record.run
    results = [result for analysis in run.analyses for result in run.results_of(analysis)] if run else []
    return strips_of(condensed((track for result in results for track in result.tracks), _MOST_COLUMNS, span))


def tail_strips(tracks: Iterable[Track], span: Span) -> list[Strip]:
    """They are sent every few seconds, and so are coarser."""
    return strips_of(condensed(tracks, _MOST_TAIL_COLUMNS, span))


def fine_strips(source: Opened, record: Record, span: Span) -> list[Strip]:
    """Those of a part of the recording. A day's stored trends have a column for every 87 s, so some are made anew."""
    recording = source.recording
    if not 0 <= span.start_s < span.stop_s <= recording.span_s:
        raise InvalidValueError(f"finer trends are for a span within the recording, which lasts {recording.span_s:g} s")
    is_short = span.duration_s <= _LONGEST_MADE_ANEW_S
    fresh = strips_of(finer_tracks(Signal(recording, span, source.trace_plan))) if is_short else []
    names = {strip["name"] for strip in fresh}
    return [*fresh, *(strip for strip in stored_strips(record, span) if strip["name"] not in names)]
