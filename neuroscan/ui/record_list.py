"""Records as rows, each with a way in."""

from collections.abc import Sequence
from html import escape

import streamlit as st

from neuroscan import times
from neuroscan.report import palette
from neuroscan.report.drafting import confidence_wording
from neuroscan.store.worklist import State, Summary
from neuroscan.ui import widgets

_COLUMNS = {"Patient ID": 26, "Upload date": 19, "Diagnosis": 31, "Confidence": 11, "Review": 13}


def _line(cells: Sequence[str], tag: str) -> None:
    row = "".join(
        f'<{tag} style="width: {share}%">{cell}</{tag}>' for cell, share in zip(cells, _COLUMNS.values(), strict=True)
    )
    st.html(f'<table class="ns-table" style="table-layout: fixed"><tr>{row}</tr></table>')


def show_records(summaries: Sequence[Summary]) -> None:
    with st.container(gap="xxsmall"):
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            _line(list(_COLUMNS), "th")
            st.html('<table class="ns-table"><tr><th>View signal</th></tr></table>', width=110)
        for summary in summaries:
            with st.container(horizontal=True, wrap=False, vertical_alignment="center", key=f"row-{summary.id}"):
                name = f' <span class="ns-note">{escape(summary.patient.name)}</span>'
                weight = 700 if summary.possible_status else 500
                cells = [
                    escape(summary.patient.code) + name,
                    times.moment(summary.uploaded_at),
                    f'<span style="color: {palette.of_label(summary.diagnosis)}; font-weight: '
                    f'{weight}">{summary.wording}</span>',
                    confidence_wording(summary.confidence) if summary.confidence else "–",
                    summary.review_state.capitalize() if summary.state is State.DONE else "–",
                ]
                _line(cells, "td")
                if st.button("View signal", key=f"open {summary.id}", width=110):
                    widgets.go_to("review", record=summary.id)
