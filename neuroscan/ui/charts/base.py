"""What all charts share."""

from collections.abc import Iterable
from html import escape
from typing import Any

import plotly.graph_objects as go

from neuroscan.drawing import palette
from neuroscan.dsp.spans import Span

Spec = dict[str, Any]


def plain(text: str) -> str:
    """Plotly reads tags and $...$ in text."""
    return escape(text, quote=False).replace("$", "&#36;")


def axis(title: str = "", /, **options: Any) -> Spec:
    """An axis; `options` are Plotly's."""
    return {
        "title": {"text": title, "standoff": 6},
        "gridcolor": palette.PANEL,
        "zeroline": False,
        "automargin": True,
        **options,
    }


def shade(span: Span, colour: str, opacity: float, **options: Any) -> Spec:
    """A band over the chart's whole height."""
    edges = {"x0": span.start_s, "x1": span.stop_s, "y0": 0, "y1": 1, "yref": "paper"}
    return {"type": "rect", **edges, "fillcolor": colour, "opacity": opacity, "line": {"width": 0}, **options}


def label(text: str, x: float, y: float, **options: Any) -> Spec:
    """Text at a point."""
    return {"text": text, "x": x, "y": y, "showarrow": False, "font": {"size": 11}, **options}


def figure(traces: Iterable[Spec], height: int, title: str = "", /, **layout: Any) -> go.Figure:
    """A chart in the app's style, `height` pixels tall."""
    defaults = {
        "template": {},
        "height": height,
        "title": {"text": plain(title), "x": 0, "xref": "paper", "font": {"size": 14}},
        "font": {"family": "Source Sans, sans-serif", "size": 12, "color": palette.INK},
        "margin": {"l": 55, "r": 10, "t": 34 if title else 8, "b": 38},
        "plot_bgcolor": "white",
        "showlegend": False,
        "legend": {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"},
    }
    return go.Figure(list(traces), defaults | layout)
