"""Each drug as a line across the PDF's trends, with its label above them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes

from neuroscan.drawing.figures import LABEL_PT
from neuroscan.dsp.spans import Span
from neuroscan.findings.bedside import DRUG
from neuroscan.findings.treatment import Treatment
from neuroscan.presentation.treatment import brief_burden, drug_label
from neuroscan.report.fonts import drawable

_MOST_LEVELS = 8
_LONGEST_LABEL = 40
# The figure is laid out only when it is saved, so a letter's share of the axis is a generous estimate.
_LETTER_SHARE = 0.0105


@dataclass(frozen=True)
class DrugLabel:
    """Its words begin at its line, or end there if `is_left`. Level 0 is next to the trends."""

    at_s: float
    words: str
    level: int
    is_left: bool


def _labelled(treatment: Treatment, span: Span) -> Iterator[tuple[float, str]]:
    """The time and the words of each drug in the span. The last of them has the burden."""
    drugs = [drug for drug in treatment.drugs if span.start_s <= drug.span.start_s <= span.stop_s]
    burden = brief_burden(treatment)
    for drug in drugs:
        words = drug_label(drug)
        words = words if len(words) <= _LONGEST_LABEL else f"{words[: _LONGEST_LABEL - 1]}…"
        yield drug.span.start_s, f"{words}: {burden}" if burden and drug is drugs[-1] else words


def drug_labels(treatments: Sequence[Treatment], span: Span) -> list[DrugLabel]:
    """Each on the lowest level that has room. One that finds none is left to the report's text."""
    labels: list[DrugLabel] = []
    levels: list[list[Span]] = [[] for _ in range(_MOST_LEVELS)]
    for treatment in treatments:
        for at_s, words in _labelled(treatment, span):
            width_s = (len(words) + 2) * _LETTER_SHARE * span.duration_s
            is_left = at_s + width_s > span.stop_s
            room = Span(at_s - width_s, at_s) if is_left else Span(at_s, at_s + width_s)
            level = next((number for number, taken in enumerate(levels) if not any(map(room.overlaps, taken))), None)
            if level is not None:
                levels[level].append(room)
                labels.append(DrugLabel(at_s, words, level, is_left))
    return labels


def draw_labels(axes: Axes, labels: Sequence[DrugLabel]) -> None:
    """In axes of their own, one unit high for each level."""
    for label in labels:
        axes.vlines(label.at_s, 0, label.level + 0.9, color=DRUG.colour, linewidth=0.8)
        axes.annotate(
            drawable(label.words),
            (label.at_s, label.level + 0.5),
            xytext=(-2 if label.is_left else 2, 0),
            textcoords="offset points",
            ha="right" if label.is_left else "left",
            va="center",
            fontsize=LABEL_PT,
            color=DRUG.colour,
            parse_math=False,
            bbox={"facecolor": "white", "linewidth": 0, "pad": 0.5},
        ).set_in_layout(False)
    axes.set_ylim(0, max(label.level for label in labels) + 1)
    axes.set_axis_off()


def draw_lines(axes: Axes, treatments: Sequence[Treatment]) -> None:
    """Across one row."""
    times_s = [drug.span.start_s for treatment in treatments for drug in treatment.drugs]
    axes.vlines(times_s, 0, 1, transform=axes.get_xaxis_transform(), color=DRUG.colour, linewidth=0.8, zorder=3)
