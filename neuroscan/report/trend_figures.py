"""The report's figures of a whole scanned recording."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from neuroscan import times
from neuroscan.analysis.patterns.result import Patterns
from neuroscan.analysis.trends.measure import FREQUENCIES_HZ, Trends
from neuroscan.dsp.decimation import min_max
from neuroscan.dsp.types import Floats
from neuroscan.labels import Pattern
from neuroscan.presentation import palette
from neuroscan.presentation.pattern_trend import shares_over_time
from neuroscan.report.figures import LABEL_PT, new_figure, tidy
from neuroscan.store.filing.records import Record

_MOST_NUMBERED = 20
_MOST_COLUMNS = 600


def _legend_above(axes: Axes) -> None:
    axes.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=6,
        fontsize=LABEL_PT,
        frameon=False,
        borderpad=0,
        columnspacing=0.8,
    )


def _time_axis(axes: Axes, span_s: float) -> None:
    marks = times.ticks(0, span_s)
    axes.set_xticks(marks, [times.elapsed(mark) for mark in marks])
    axes.set_xlim(0, span_s)
    axes.set_xlabel("Elapsed time (h:mm:ss)", fontsize=LABEL_PT)


def _probability(axes: Axes, record: Record) -> None:
    scan, probability = record.suggestion.scan, record.analysed.probability
    assert scan is not None and probability is not None
    seconds, values = min_max(probability, 2000)
    axes.plot(seconds + 0.5, values, color=palette.INK, linewidth=0.7)
    axes.axhline(scan.threshold, color=palette.MUTED, linewidth=0.5, linestyle="--")
    holes = [(hole.span.start_s, hole.span.duration_s) for hole in scan.not_analysed]
    if holes:
        axes.broken_barh(holes, (0, 1.05), color=palette.NOT_ANALYSED, alpha=0.45, linewidth=0, label="Not analysed")
    found = record.findings
    shown = [finding for finding in [*found.confirmed, *found.undecided] if finding.kind.severity]
    for wording, colour in dict.fromkeys((finding.wording, finding.colour) for finding in shown):
        spans = [(finding.span.start_s, finding.span.duration_s) for finding in shown if finding.wording == wording]
        axes.broken_barh(spans, (0, 1.05), color=colour, alpha=0.35, linewidth=0.6, label=wording)
    if len(found.seizures) <= _MOST_NUMBERED:
        for number, event in enumerate(found.seizures, 1):
            axes.text((event.span.start_s + event.span.stop_s) / 2, 0.06, str(number), ha="center", fontsize=LABEL_PT)
    axes.set(ylim=(0, 1.05), yticks=[0, 0.5, 1])
    tidy(axes, title="Trends", y="Seizure\nprobability")
    if shown or holes:
        _legend_above(axes)


def _colours(trends: Trends) -> tuple[str, ...]:
    return (palette.LEFT, palette.RIGHT) if len(trends.sides) == 2 else (palette.INK,)


def _share_row(axes: Axes, trends: Trends, name: str, shares: Floats) -> None:
    for colour, of_side in zip(_colours(trends), shares, strict=True):
        axes.plot(trends.times_s, 100 * of_side, color=colour, linewidth=0.5)
    axes.set(ylim=(-5, 105), yticks=[0, 50, 100])
    tidy(axes, y=f"{name}\n(%)")


def _trend_rows(rows: list[Axes], trends: Trends) -> None:
    extent = (0, len(trends.asymmetry) * trends.step_s, FREQUENCIES_HZ[0] - 0.25, FREQUENCIES_HZ[-1] + 0.25)
    low, high = palette.SPECTROGRAM_DB
    for axes, side, decibels in zip(rows, trends.sides, trends.decibels, strict=False):
        axes.imshow(
            decibels,
            origin="lower",
            aspect="auto",
            extent=extent,
            cmap=palette.SPECTROGRAM,
            vmin=low,
            vmax=high,
            interpolation="none",
        )
        tidy(axes, y=f"{side}\n(Hz)")
    colours = _colours(trends)
    if len(trends.sides) == 2:
        for colour, part in zip(
            colours, (np.minimum(trends.asymmetry, 0), np.maximum(trends.asymmetry, 0)), strict=True
        ):
            rows[2].fill_between(trends.times_s, part, color=colour, linewidth=0)
        rows[2].set_yticks([-0.7, 0, 0.7], ["Left", "", "Right"])
        rows[2].set_ylim(1, -1)
        tidy(rows[2], y="Asymmetry")
    for colour, (lower, upper) in zip(colours, trends.amplitude, strict=True):
        rows[-1].fill_between(trends.times_s, lower, upper, color=colour, alpha=0.5, linewidth=0.6)
    rows[-1].set_yscale("symlog", linthresh=10)
    rows[-1].set_yticks([0, 10, 100, 1000], ["0", "10", "100", "1000"])
    rows[-1].yaxis.set_minor_locator(NullLocator())
    tidy(rows[-1], y="aEEG\n(µV)")


def trend_figure(record: Record) -> Figure:
    """The seizure probability with the findings on it, over the trends of each side."""
    trends = record.analysed.trends
    assert trends is not None
    # Records of the first release have neither of these.
    shares = {"Suppressed": trends.suppression, "Rhythmic": trends.rhythmicity}
    known = {name: values for name, values in shares.items() if values is not None}
    spectral = 4 if len(trends.sides) == 2 else 2
    count = 1 + spectral + len(known)
    figure = new_figure(12 + 15 * count)
    first, *rows = figure.subplots(count, sharex=True)
    _probability(first, record)
    _trend_rows(rows[:spectral], trends)
    for axes, (name, values) in zip(rows[spectral:], known.items(), strict=True):
        _share_row(axes, trends, name, values)
    _time_axis(rows[-1], record.submission.span_s)
    return figure


def pattern_figure(patterns: Patterns, span_s: float) -> Figure:
    """The probabilities of the ICU patterns over time, stacked. What was not judged stays white."""
    figure = new_figure(48)
    axes = figure.subplots()
    step_s, shares = shares_over_time(patterns, span_s, _MOST_COLUMNS)
    edges_s, tops = step_s * np.arange(shares.shape[1] + 1), np.nan_to_num(shares).cumsum(axis=0)
    for pattern, top, own in zip(Pattern, tops, np.nan_to_num(shares), strict=True):
        colour = palette.of_pattern(pattern)
        axes.stairs(top, edges_s, baseline=top - own, fill=True, color=colour, linewidth=0, label=pattern.wording)
    _legend_above(axes)
    axes.set_ylim(0, 1.05)
    tidy(axes, y="Probability")
    _time_axis(axes, span_s)
    return figure
