"""The plain look of a report's figures."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from neuroscan.drawing import palette

WIDTH_MM = 174
LABEL_PT = 7


def new_figure(height_mm: float) -> Figure:
    """An empty figure as wide as the report's text."""
    return Figure(figsize=(WIDTH_MM / 25.4, height_mm / 25.4), layout="constrained")


def set_title(axes: Axes, title: str) -> None:
    """At the upper left."""
    axes.set_title(title, loc="left", fontsize=LABEL_PT + 1, pad=3)


def legend_above(axes: Axes, **options: Any) -> None:
    """At the upper right, level with the title. `options` are those of `Axes.legend`."""
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), fontsize=LABEL_PT, frameon=False, borderpad=0, **options)


def tidy(axes: Axes, *, title: str = "", x: str = "", y: str = "") -> None:
    """Gives the axes their labels and the report's plain look."""
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[:].set(color=palette.MUTED, linewidth=0.5)
    axes.tick_params(labelsize=LABEL_PT - 0.5, length=2, width=0.5, color=palette.MUTED)
    set_title(axes, title)
    axes.set_xlabel(x, fontsize=LABEL_PT)
    axes.set_ylabel(y, fontsize=LABEL_PT)
