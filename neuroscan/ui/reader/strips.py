"""The rows of the overview, each as bytes that the browser draws without knowing what they measure."""

import base64
from collections.abc import Iterable
from typing import Any

import numpy as np

from neuroscan.analysis.running import finer_tracks
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.tracks import Track
from neuroscan.dsp.spans import Span
from neuroscan.errors import InvalidValueError
from neuroscan.presentation.track_rows import Curve, Row, rows_of
from neuroscan.ui.reader.opened import Opened

Strip = dict[str, Any]
"""The `Strip` of `frontend/types.js`."""

NO_VALUE = 255
LONGEST_FINE_S = 3600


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


def _strip(row: Row) -> Strip:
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
    return [_strip(row) for row in rows_of(tracks)]


def fine_strips(source: Opened, span: Span) -> list[Strip]:
    """Those of a part of the recording. The stored ones of a whole day have a column for every 87 s."""
    recording = source.recording
    if not (0 <= span.start_s < span.stop_s <= recording.span_s and span.duration_s <= LONGEST_FINE_S):
        raise InvalidValueError(f"finer trends are for up to {LONGEST_FINE_S} s within the recording")
    return strips_of(finer_tracks(Signal(recording, span, source.trace_plan)))
