"""Pages of EEG as charts: a file's first, before it is stored, and the onset of a seizure. Negative is up."""

import plotly.graph_objects as go

from neuroscan.analysis.display.eeg_page import EegPage
from neuroscan.drawing import palette
from neuroscan.findings import SEIZURE, Finding
from neuroscan.ui.charts.base import Spec, axis, figure, plain

_ROW_PX = 24
ROW_MM = _ROW_PX * 25.4 / 96


def _traces(page: EegPage, microvolts_per_row: float, zero_s: float = 0.0) -> list[Spec]:
    return [
        {
            "x": row.times_s - zero_s,
            "y": row.heights(microvolts_per_row),
            "mode": "lines",
            "line": {"color": palette.SIDES[row.side] if row.is_eeg else palette.ECG, "width": 0.8},
            "hoverinfo": "skip",
        }
        for row in page.rows
    ]


def _names(page: EegPage, in_bold: tuple[str, ...] = ()) -> Spec:
    return axis(
        range=[page.depth, 0],
        tickvals=[row.level for row in page.rows],
        ticktext=[f"<b>{plain(row.name)}</b>" if row.name in in_bold else plain(row.name) for row in page.rows],
        showgrid=False,
    )


def _height_px(page: EegPage) -> int:
    return round(80 + _ROW_PX * page.depth)


def first_page_chart(page: EegPage) -> go.Figure:
    """At a sensitivity that keeps the traces apart."""
    microvolts_per_row = page.fitting_sensitivity(ROW_MM) * ROW_MM
    return figure(
        _traces(page, microvolts_per_row),
        _height_px(page),
        f"The first page. {page.montage}; {microvolts_per_row:.0f} µV between rows, negative up",
        xaxis=axis("Time (s)", range=[page.span.start_s, page.span.stop_s], dtick=1),
        yaxis=_names(page),
    )


def onset_chart(page: EegPage, seizure: Finding, shown_s: tuple[float, float], microvolts_per_row: float) -> go.Figure:
    """Its time, and `shown_s`, count from the onset. The traces that are most involved are named in bold."""
    onset = {"type": "line", "x0": 0, "x1": 0, "y0": 0, "y1": 1, "yref": "paper"}
    return figure(
        _traces(page, microvolts_per_row, seizure.span.start_s),
        _height_px(page),
        xaxis=axis("Seconds from the onset", range=list(shown_s), dtick=1),
        yaxis=_names(page, seizure.channels),
        shapes=[onset | {"line": {"color": SEIZURE.colour, "width": 1}}],
    )
