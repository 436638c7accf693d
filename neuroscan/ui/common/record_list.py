"""Records as a table, each with a way in. One element, because a widget a row is slow to draw."""

from collections.abc import Sequence
from html import escape

import streamlit as st

from neuroscan import times
from neuroscan.presentation.days import numbered
from neuroscan.presentation.headline import headline_colour
from neuroscan.store.filing.worklist import State, Summary
from neuroscan.ui.common.navigation import go_to
from neuroscan.ui.common.state import remembered
from neuroscan.words import confidence_wording
from neuroscan.workflows import periods
from neuroscan.workflows.access import User

_WIDTH_PERCENT_BY_HEADING = {
    "Record": 5,
    "Patient ID": 20,
    "Recorded": 11,
    "Length": 8,
    "Upload date": 8,
    "Diagnosis": 24,
    "Confidence": 7,
    "Review": 8,
    "": 9,
}
_SHOW_AND_LISTEN = """export default ({parentElement, data, setTriggerValue}) => {
    const figure = parentElement.querySelector("figure");
    if (figure.markup !== data) figure.innerHTML = figure.markup = data;
    figure.onclick = ({target}) => { if (target.value) setTriggerValue("pressed", target.value); };
}"""


def _days_that_wait(user: User, summary: Summary) -> str:
    inputs = summary.revision, summary.is_followed
    to_sign, to_amend = remembered(("waiting days", summary.id), inputs, lambda: periods.waiting_days(user, summary))
    return "".join(
        f'<div class="ns-to-decide">{task}: {numbered(numbers).lower()}</div>'
        for task, numbers in (("To sign", to_sign), ("To amend", to_amend))
        if numbers
    )


def _row(user: User, summary: Summary) -> str:
    style = f"color: {headline_colour(summary)}; font-weight: {700 if summary.possible_status else 500}"
    waiting = f'<div class="ns-to-decide">To decide: {escape(summary.to_decide)}</div>' if summary.to_decide else ""
    bed = f' <span class="ns-note">{escape(summary.bed)}</span>' if summary.bed else ""
    progress = summary.progress.capitalize() if summary.state is State.DONE else "–"
    cells = [
        str(summary.id),
        f'{escape(summary.patient.code)} <span class="ns-note">{escape(summary.patient.name)}</span>',
        times.start_wording(summary.recorded_at),
        times.duration(summary.duration_s) if summary.duration_s else "–",
        f'<span title="{times.moment(summary.uploaded_at)}">{summary.uploaded_at.astimezone():%Y-%m-%d}</span>',
        f'<span style="{style}">{escape(summary.wording)}</span>{bed}{waiting}{_days_that_wait(user, summary)}',
        confidence_wording(summary.confidence) if summary.confidence and not summary.is_open_question else "–",
        f'<span class="ns-to-decide">{progress}</span>' if summary.needs_amendment else progress,
        f'<button value="{summary.id}">View signal</button>',
    ]
    return "<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>"


def show_records(user: User, summaries: Sequence[Summary]) -> None:
    """The table. Its buttons open the Review page."""
    heads = "".join(f'<th style="width: {share}%">{name}</th>' for name, share in _WIDTH_PERCENT_BY_HEADING.items())
    rows = "".join(_row(user, summary) for summary in summaries)
    table = f'<table class="ns-table ns-rows ns-records"><tr>{heads}</tr>{rows}</table>'
    mount = st.components.v2.component(
        "records", html='<figure style="margin: 0"></figure>', js=_SHOW_AND_LISTEN, isolate_styles=False
    )
    chosen = mount(data=table, key="records", on_pressed_change=lambda: None).get("pressed")
    if chosen:
        go_to("review", record=chosen)
