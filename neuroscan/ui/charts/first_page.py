"""A page of EEG as a chart, for a look at a file before it is stored."""

import plotly.graph_objects as go

from neuroscan.analysis.display.eeg_page import EegPage
from neuroscan.drawing import palette
from neuroscan.ui.charts.base import axis, figure, plain

_ROW_PX = 24
_MM_PER_PX = 25.4 / 96


def first_page_chart(page: EegPage) -> go.Figure:
    """Negative up, at a sensitivity that keeps the traces apart."""
    row_mm = _ROW_PX * _MM_PER_PX
    microvolts_per_row = page.fitting_sensitivity(row_mm) * row_mm
    traces = [
        {
            "x": row.times_s,
            "y": row.heights(microvolts_per_row),
            "mode": "lines",
            "line": {"color": palette.SIDES[row.side] if row.is_eeg else palette.ECG, "width": 0.8},
            "hoverinfo": "skip",
        }
        for row in page.rows
    ]
    return figure(
        traces,
        round(80 + _ROW_PX * page.depth),
        f"The first page. {page.montage}; {microvolts_per_row:.0f} µV between rows, negative up",
        xaxis=axis("Time (s)", range=[page.span.start_s, page.span.stop_s], dtick=1),
        yaxis=axis(
            range=[page.depth, 0],
            tickvals=[row.level for row in page.rows],
            ticktext=[plain(row.name) for row in page.rows],
            showgrid=False,
        ),
    )
