"""Charts of one channel and its classification."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from neuroscan.analysis.display.preview import Preview
from neuroscan.analysis.segments.result import Classification, Explanation
from neuroscan.drawing import palette
from neuroscan.dsp.decimation import min_max
from neuroscan.dsp.spans import Span
from neuroscan.dsp.spectra import BANDS_HZ
from neuroscan.dsp.transforms import SEGMENT_RATE_HZ
from neuroscan.dsp.types import Floats
from neuroscan.labels import Status
from neuroscan.ui.charts.base import Spec, axis, figure, label, shade
from neuroscan.words import confidence_wording

_TRACE_LINE_STYLE = {"color": palette.INK, "width": 0.9}


def _trace(preview: Preview, title: str, shapes: Sequence[Spec] = ()) -> go.Figure:
    return figure(
        [
            {
                "x": preview.times_s,
                "y": preview.microvolts,
                "mode": "lines",
                "line": _TRACE_LINE_STYLE,
                "hovertemplate": "%{x:.2f} s, %{y:.0f} µV<extra></extra>",
            }
        ],
        230,
        title,
        xaxis=axis("Time (s)", range=[preview.span.start_s, preview.span.stop_s]),
        yaxis=axis("µV (negative up)", autorange="reversed"),
        shapes=list(shapes),
    )


def trace_chart(preview: Preview) -> go.Figure:
    """The channel over time, negative up."""
    return _trace(preview, f"Trace of {preview.label}")


def spectrum_chart(preview: Preview) -> go.Figure:
    """The power up to 70 Hz, with the bands shaded."""
    shown = (preview.frequencies_hz > 0) & (preview.frequencies_hz <= 70)
    bands = list(enumerate(BANDS_HZ.values()))
    return figure(
        [
            {
                "x": preview.frequencies_hz[shown],
                "y": preview.density[shown],
                "mode": "lines",
                "line": {"color": palette.ACCENT},
            }
        ],
        230,
        "Spectrum (Welch, Hann window)",
        xaxis=axis("Frequency (Hz)", rangemode="tozero", showgrid=False),
        yaxis=axis("µV²/Hz", type="log", exponentformat="power", dtick=2),
        shapes=[shade(Span(*band), palette.RULE, 0.2 + 0.25 * (number % 2), layer="below") for number, band in bands],
        annotations=[
            label("δθαβγ"[number], sum(band) / 2, 0, yref="paper", yanchor="bottom") for number, band in bands
        ],
    )


def transform_chart(parts: Mapping[str, Floats], span: Span | None) -> go.Figure:
    """Without a `span`, the rows are spectra."""
    title = "Time (s)" if span else "Frequency (Hz)"
    span = span or Span(0, SEGMENT_RATE_HZ / 2)
    axes: Spec = {}
    traces, names = [], []
    for row, (name, values) in enumerate(parts.items()):
        kept, points = min_max(values, 2000)
        top = 1 - row / len(parts)
        number = str(row + 1) if row else ""  # Plotly names its axes y, y2, y3
        traces.append(
            {
                "x": span.start_s + kept / len(values) * span.duration_s,
                "y": points,
                "yaxis": f"y{number}",
                "mode": "lines",
                "line": _TRACE_LINE_STYLE,
            }
        )
        axes[f"yaxis{number}"] = axis(
            domain=[max(top - 0.85 / len(parts), 0), top],
            nticks=3,
            autorange="reversed" if title == "Time (s)" else True,
        )
        names.append(label(name, 0, top, xref="paper", yref="paper", xanchor="left", yanchor="top", bgcolor="white"))
    return figure(
        traces,
        110 + 55 * len(parts),
        xaxis=axis(title, anchor=traces[-1]["yaxis"]),
        annotations=names,
        **axes,
    )


def bar_chart(shares: Mapping[str, float], colours: Sequence[str], title: str) -> go.Figure:
    """A bar for each share, from 0 to 1."""
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": list(shares.values()),
        "y": list(shares),
        "marker": {"color": list(colours)},
    }
    texts = {
        "text": list(map(confidence_wording, shares.values())),
        "textposition": "outside",
        "hoverinfo": "skip",
    }
    return figure(
        [bars | texts],
        85 + 29 * len(shares),
        title,
        xaxis={"range": [0, 1.3], "visible": False},
        yaxis=axis(autorange="reversed"),
    )


def timeline_chart(preview: Preview, result: Classification) -> go.Figure:
    """The trace, with each segment tinted by its class."""
    shapes = [shade(span, palette.NOT_ANALYSED, 0.5) for span in result.not_analysed]
    for segment in result.segments:
        judged = segment.status is Status.ACCEPTED and result.status is not Status.OUT_OF_DOMAIN
        shapes.append(shade(segment.span, palette.of_label(segment.label if judged else None), 0.13, layer="below"))
    return _trace(
        preview,
        f"{preview.label} by segment (green: healthy pattern; amber to red: epileptic or seizure; grey: not judged)",
        shapes,
    )


def relevance_chart(preview: Preview, explanation: Explanation) -> go.Figure:
    """The trace, tinted where the network looked."""
    relevance = explanation.relevance or ()
    edges = np.linspace(explanation.span.start_s, explanation.span.stop_s, len(relevance) + 1).tolist()
    shapes = [
        shade(Span(a, b), "#f07f16", 0.45 * value, layer="below")
        for a, b, value in zip(edges, edges[1:], relevance, strict=False)
    ]
    return _trace(preview, "Where the network looked (Grad-CAM)", shapes)
