"""The report's figures of a classified channel."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from neuroscan.analysis.display.preview import Preview
from neuroscan.analysis.segments.result import Classification, Explanation
from neuroscan.drawing import palette
from neuroscan.drawing.figures import LABEL_PT, legend_above, new_figure, tidy
from neuroscan.dsp.spectra import BANDS_HZ
from neuroscan.labels import Status
from neuroscan.words import confidence_wording


def _trace(axes: Axes, preview: Preview, title: str) -> None:
    axes.plot(preview.times_s, preview.microvolts, color=palette.INK, linewidth=0.4)
    axes.set_xlim(preview.span.start_s, preview.span.stop_s)
    axes.invert_yaxis()
    tidy(axes, title=title, x="Time (s)", y="µV (negative up)")


def _bars(axes: Axes, shares: dict[str, float], colours: list[str], title: str) -> None:
    bars = axes.barh(list(shares), list(shares.values()), color=colours, height=0.6)
    axes.bar_label(bars, [confidence_wording(share) for share in shares.values()], fontsize=LABEL_PT, padding=2)
    axes.set(xlim=(0, 1.4), xticks=[])
    axes.invert_yaxis()
    axes.spines["bottom"].set_visible(False)
    tidy(axes, title=title)


def signal_figure(preview: Preview, result: Classification) -> Figure:
    """The trace with its abnormal segments highlighted, the spectrum, and the class probabilities."""
    figure = new_figure(88)
    upper, lower = figure.subfigures(2, 1, squeeze=False)[:, 0]
    trace, (spectrum, classes) = upper.subplots(), lower.subplots(1, 2, width_ratios=[2, 1])
    _trace(trace, preview, preview.label)
    marks = [(span, "Not analysed", palette.NOT_ANALYSED) for span in result.not_analysed]
    for segment in result.segments:
        if segment.status is not Status.ACCEPTED:
            marks.append((segment.span, "Not judged", palette.RULE))
        elif segment.label.severity and result.diagnosis:
            marks.append((segment.span, f"Model: {segment.label.wording.lower()}", palette.of_label(segment.label)))
    for name, colour in dict.fromkeys(mark[1:] for mark in marks):
        ranges = [(span.start_s, span.duration_s) for span, own, _ in marks if own == name]
        trace.broken_barh(
            ranges,
            (0, 1),
            transform=trace.get_xaxis_transform(),
            color=colour,
            alpha=0.18,
            linewidth=0,
            label=name,
        )
    if marks:
        legend_above(trace, ncols=4, borderaxespad=0.2)

    shown = (preview.frequencies_hz > 0) & (preview.frequencies_hz <= 45)
    spectrum.semilogy(
        preview.frequencies_hz[shown], preview.density[shown].clip(1e-6), color=palette.ACCENT, linewidth=0.9
    )
    spectrum.set_xlim(0, 45)
    spectrum.margins(y=0.3)
    for number, (band, (low, high)) in enumerate(BANDS_HZ.items()):
        spectrum.axvspan(low, high, color=palette.RULE, alpha=0.2 + 0.25 * (number % 2), linewidth=0)
        text = f"{band}\n{preview.band_shares[band]:.0%}"
        spectrum.text(
            (low + high) / 2,
            0.98,
            text,
            transform=spectrum.get_xaxis_transform(),
            ha="center",
            va="top",
            fontsize=LABEL_PT - 1.5,
        )
    tidy(spectrum, title="Spectrum (Welch, Hann window)", x="Frequency (Hz)", y="µV²/Hz")
    if result.status is Status.OUT_OF_DOMAIN:
        classes.axis("off")
        classes.text(
            0.5,
            0.5,
            "No class probabilities:\nthe signal is unlike\nthe training data.",
            ha="center",
            va="center",
            fontsize=LABEL_PT + 1,
        )
    else:
        shares = {label.capitalize(): share for label, share in result.probabilities.items()}
        _bars(
            classes,
            shares,
            [palette.of_label(label) for label in result.probabilities],
            "Model's probabilities",
        )
    return figure


def explanation_figure(preview: Preview, explanation: Explanation) -> Figure:
    """Where the network looked in the deciding segment, and its answer without each band."""
    figure = new_figure(44)
    trace, bands = figure.subplots(1, 2, width_ratios=[2.6, 1])
    _trace(
        trace,
        preview,
        "Where the network looked (Grad-CAM)" if explanation.relevance else "The deciding segment",
    )
    if explanation.relevance:
        extent = (*trace.get_xlim(), *trace.get_ylim())
        trace.imshow(np.array([explanation.relevance]), extent=extent, aspect="auto", cmap="Oranges", vmin=0, vmax=2.5)
    colours = [palette.ACCENT] * len(explanation.without_band)
    _bars(bands, explanation.without_band, colours, f"“{explanation.label.capitalize()}” without a band")
    return figure
