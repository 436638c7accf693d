from datetime import date
from functools import partial
from typing import Any

import streamlit as st

from neuroscan.findings import Conclusion
from neuroscan.labels import Label
from neuroscan.store.filing.worklist import NO_DIAGNOSIS, Query, ReviewState
from neuroscan.store.trail.codes import Code
from neuroscan.ui.common import record_list, widgets
from neuroscan.ui.common.downloads import download
from neuroscan.ui.common.navigation import forget_search, pager, search_key
from neuroscan.ui.common.state import remembered
from neuroscan.ui.patient import merging
from neuroscan.ui.shell import run_page
from neuroscan.workflows import browse, exports
from neuroscan.workflows.access import User

PAGE_SIZE = 15
_EARLIEST_DAY = date(1950, 1, 1)
_LATEST_DAY = date(2200, 1, 1)
_WORKLIST = "Worklist"
_BY_UPLOAD = "Newest upload"
_BY_RECORDING = "Newest recording"


def _remembered_filter(field: str) -> dict[str, Any]:
    """Widget options that keep a field's value while the user looks at a record. An address must not hold a name."""
    return {"key": search_key(field), "persist_state": "session"}


def _filter_box(label: str, choices: list[Any]) -> Any:
    return st.selectbox(label, choices, None, str.capitalize, placeholder="Any", **_remembered_filter(label))


def _query_from_filters() -> Query:
    with st.container(horizontal=True):
        text = st.text_input("Patient ID or name", autocomplete="off", width=220, **_remembered_filter("patient"))
        first_day = st.date_input(
            "From", None, _EARLIEST_DAY, _LATEST_DAY, format="YYYY-MM-DD", **_remembered_filter("from")
        )
        last_day = st.date_input(
            "To", None, _EARLIEST_DAY, _LATEST_DAY, format="YYYY-MM-DD", **_remembered_filter("to")
        )
        diagnosis = _filter_box("Diagnosis", [*Label, NO_DIAGNOSIS])
        conclusion = _filter_box("Conclusion", list(Conclusion))
        review_state = _filter_box("Review", list(ReviewState))
        order = st.selectbox("Order", [_WORKLIST, _BY_UPLOAD, _BY_RECORDING], **_remembered_filter("order"))
    with st.container(horizontal=True, vertical_alignment="center"):
        with_withdrawn = st.checkbox("Show withdrawn records too", **_remembered_filter("withdrawn"))
        st.button("Clear the search", type="tertiary", on_click=forget_search)
    return Query(
        patient_text=text,
        first_day=first_day,
        last_day=last_day,
        diagnosis=diagnosis,
        conclusion=conclusion,
        review_state=review_state,
        with_withdrawn=with_withdrawn,
        urgent_first=order == _WORKLIST,
        by_recording_date=order == _BY_RECORDING,
    )


def show(user: User) -> None:
    st.title("Records")
    remembered("viewed", None, lambda: browse.note_view(user, None, Code.RECORD_LIST_VIEWED))
    merging.mention_lookalikes(user)
    query = _query_from_filters()
    total = browse.count_records(user, query)
    if not total:
        any_at_all = browse.count_records(user, Query(with_withdrawn=True))
        st.info("No record matches." if any_at_all else "There are no records yet. Start on the Analyse page.")
        return
    rows = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        offset = pager(total, PAGE_SIZE, search_key(f"page {query}"))
        download(f"Export {total} as CSV", partial(exports.records_csv, user, query), "records.csv")
    with rows:
        record_list.show_records(browse.list_records(user, query, PAGE_SIZE, offset))
    widgets.note(
        "Until a record is reviewed, its diagnosis is the model's suggestion. The worklist puts possible status "
        "epilepticus first, then the unreviewed. From and To go by the upload, or by the recording in that order."
    )


run_page("records", show)
