"""The EEG page on screen. Millimetres are the browser's: 96 pixels to the inch."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from neuroscan import times
from neuroscan.analysis.eeg_page import EegPage
from neuroscan.dsp.spans import Span
from neuroscan.io.recording import Recording
from neuroscan.report import palette
from neuroscan.store.findings import ReviewedEvent
from neuroscan.ui.charts.base import Spec, axis, figure, label, plain, shade

_PIXELS_PER_MM = 96 / 25.4
_MARGIN = {"l": 72, "r": 26, "t": 16, "b": 34}
_TALLEST_ROW_PX = 110
_CALIBRATION_MM = 10


def row_mm(page: EegPage, height_px: int) -> float:
    return min((height_px - _MARGIN["t"] - _MARGIN["b"]) / page.depth, _TALLEST_ROW_PX) / _PIXELS_PER_MM


def _locator(span: Span, total_s: float, colour: str) -> Spec:
    """A mark on the thin bar above the page, which stands for the whole recording."""
    where = Span(span.start_s / total_s, min(span.stop_s / total_s, 1))
    return shade(
        where,
        colour,
        1,
        xref="paper",
        ysizemode="pixel",
        yanchor=1,
        y0=6,
        y1=11,
        line={"color": colour, "width": 1},
    )


def _marks(
    page: EegPage, recording: Recording, events: Sequence[ReviewedEvent], holes: Sequence[tuple[Span, str]]
) -> tuple[list[Spec], list[Spec]]:
    start_s, stop_s = page.span.start_s, page.span.stop_s
    stretches = [(e.span, f"Event {e.number}, {e.standing}", palette.EVENTS[e.standing], 0.12) for e in events]
    stretches += [(span, f"Not analysed: {reason}", palette.NOT_ANALYSED, 0.25) for span, reason in holes]
    shapes, labels = [], []
    for span, text, colour, opacity in stretches:
        if span.start_s < stop_s and span.stop_s > start_s:
            shapes.append(shade(span, colour, opacity, layer="below"))
            labels.append(
                label(
                    text,
                    max(span.start_s, start_s),
                    1,
                    yref="paper",
                    xanchor="left",
                    yanchor="top",
                    bgcolor="white",
                    bordercolor=colour,
                )
            )
    for note in [note for note in recording.annotations if start_s <= note.onset_s < stop_s][:30]:
        shapes.append(
            shade(
                Span(note.onset_s, note.onset_s),
                palette.ECG,
                1,
                line={"color": palette.ECG, "width": 1, "dash": "dot"},
            )
        )
        labels.append(
            label(
                plain(note.text[:80]),
                note.onset_s,
                0,
                yref="paper",
                xanchor="left",
                yanchor="bottom",
                bgcolor="#e4f3ea",
            )
        )
    shapes.append(_locator(Span(0, recording.span_s), recording.span_s, palette.PANEL))
    shapes += [_locator(e.span, recording.span_s, palette.EVENTS[e.standing]) for e in events[:100]]
    shapes.append(_locator(page.span, recording.span_s, palette.ACCENT))
    return shapes, labels


def eeg_chart(
    page: EegPage,
    recording: Recording,
    *,
    sensitivity: int,
    height_px: int,
    events: Sequence[ReviewedEvent] = (),
    holes: Sequence[tuple[Span, str]] = (),
    involved: Sequence[str] = (),
) -> go.Figure:
    millimetres = row_mm(page, height_px)
    traces, names = [], []
    for row in page.rows:
        colour, stands_out = palette.ECG if row.is_ecg else palette.SIDES[row.side], row.name in involved
        line = {"color": colour, "width": 1.3 if stands_out else 0.8, "simplify": False}
        traces.append(
            {
                "x": row.times_s,
                "y": row.heights(sensitivity * millimetres),
                "mode": "lines",
                "line": line,
                "hoverinfo": "skip",
            }
        )
        name = f"<b>● {plain(row.name)}</b>" if stands_out else plain(row.name)
        names.append(f'<span style="color:{colour}">{name}</span>')

    foot, bar_s = page.depth - 1.5 / millimetres, page.span.stop_s - 1 - page.span.duration_s / 60
    bar = {"x": [bar_s, bar_s, bar_s + 1], "y": [foot - _CALIBRATION_MM / millimetres, foot, foot]}
    traces.append(bar | {"mode": "lines", "line": {"color": "black", "width": 2}, "hoverinfo": "skip"})
    shapes, labels = _marks(page, recording, events, holes)
    labels.append(
        label(
            f"{sensitivity * _CALIBRATION_MM} µV, 1 s",
            bar_s,
            foot,
            xanchor="left",
            yanchor="bottom",
            xshift=3,
            yshift=2,
            bgcolor="white",
        )
    )
    marks = times.ticks(page.span.start_s, page.span.stop_s)
    texts = [f"{times.elapsed(mark)}<br>{times.clock(recording.start, mark)}" for mark in marks]
    every_second = {
        "tickvals": np.arange(np.ceil(page.span.start_s), page.span.stop_s),
        "showgrid": True,
        "gridcolor": palette.RULE,
    }
    fixed: Spec = {"fixedrange": True, "automargin": False, "tickfont": {"size": 11}}
    return figure(
        traces,
        round(millimetres * _PIXELS_PER_MM * page.depth) + _MARGIN["t"] + _MARGIN["b"],
        margin=_MARGIN,
        xaxis=axis(
            range=[page.span.start_s, page.span.stop_s],
            tickvals=marks,
            ticktext=texts,
            tickangle=0,
            gridcolor=palette.RULE,
            minor=every_second,
            **fixed,
        ),
        yaxis=axis(
            range=[page.depth, 0],
            tickvals=[row.level for row in page.rows],
            ticktext=names,
            showgrid=False,
            **fixed | {"automargin": "left"},
        ),
        shapes=shapes,
        annotations=labels,
    )
