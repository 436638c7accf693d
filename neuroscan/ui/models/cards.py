"""Any model's card."""

from collections.abc import Sequence

import streamlit as st

from neuroscan.catalog import library
from neuroscan.catalog.cards import BaseCard, Metrics, SpikeCard
from neuroscan.catalog.figures import percent
from neuroscan.catalog.grid import ModelChoice
from neuroscan.catalog.selection import wanted_path
from neuroscan.catalog.studies import Curves, Matrix
from neuroscan.io.wording import shown_unit
from neuroscan.ui.charts import models as charts
from neuroscan.ui.common import widgets


def _by_class(classes: Sequence[str], confusion: Sequence[Sequence[int]]) -> tuple[str, str]:
    """Sensitivity and specificity, class by class. With two classes, the second alone says it all."""
    total = sum(map(sum, confusion))
    sensitivities, specificities = [], []
    for own in range(len(classes) == 2, len(classes)):
        members, answered, right = sum(confusion[own]), sum(row[own] for row in confusion), confusion[own][own]
        others = total - members
        sensitivities.append(f"{classes[own]} {percent(right / members if members else None)}")
        specificities.append(f"{classes[own]} {percent(1 - (answered - right) / others if others else None)}")
    return ", ".join(sensitivities), ", ".join(specificities)


def metric_fields(metrics: Metrics, classes: Sequence[str]) -> dict[str, str]:
    """The main test figures, as text under their names. A mean over the classes would hide a missed seizure."""
    low, high = map(percent, metrics.accuracy_interval)
    sensitivity, specificity = _by_class(classes, metrics.confusion)
    return {
        "Accuracy": f"{percent(metrics.accuracy)} ({low} to {high})",
        "Sensitivity": sensitivity,
        "Specificity": specificity,
    }


def show_card(path: str, card: BaseCard) -> None:
    """What every card says: the data, the recipe and the hash."""
    classes = getattr(card, "classes", ())
    widgets.fields(
        {
            "Model": f"{card.title} ({path})",
            **({"Classes": ", ".join(classes)} if classes else {}),
            "Input": f"{card.input_length} values, from {shown_unit(card.unit)} at {card.rate_hz:g} Hz",
            "Trained on": card.training_data,
            "Split": card.split,
            "Recipe": f"{card.recipe}; seed {card.seed}",
            "Size": f"{card.parameters:,} parameters, trained in {card.train_seconds:.0f} s",
            "SHA-256": card.sha256,
        }
    )


def show_cards() -> None:
    """The card of the model that the user picks, with its confusion matrix and ROC curve."""
    cards = {entry.path: entry.card for entry in library.installed(BaseCard)}
    if not cards:
        return
    default = wanted_path(ModelChoice())
    path = st.selectbox("Model", list(cards), list(cards).index(default) if default in cards else 0)
    show_card(path, cards[path])
    if isinstance(card := cards[path], SpikeCard):
        widgets.note(card.performance)
    if isinstance(metrics := getattr(cards[path], "metrics", None), Metrics):
        classes = list(getattr(cards[path], "classes", ()))
        mean = " (mean over the classes)" if len(classes) > 2 else ""
        widgets.table(
            [
                metric_fields(metrics, classes)
                | {
                    f"AUROC{mean}": f"{metrics.auroc or 0:.3f}",
                    "Calibration error": percent(metrics.calibration_error),
                }
            ]
        )
        left, right = st.columns(2)
        with left:
            widgets.chart(
                charts.matrix_chart(
                    Matrix(
                        "Confusion (rows: truth; columns: answer)",
                        classes,
                        [list(row) for row in metrics.confusion],
                    )
                ),
                "confusion",
            )
        with right:
            widgets.chart(
                charts.curves_chart(
                    Curves(f"ROC{mean}", "False positive rate", "True positive rate", {"": metrics.roc})
                ),
                "roc",
            )
