import streamlit as st

from neuroscan.report.drafting import DISCLAIMER
from neuroscan.store.settings import load_settings
from neuroscan.store.worklist import Query, ReviewState
from neuroscan.ui import record_list, widgets
from neuroscan.workflows import browse
from neuroscan.workflows.access import User

_STEPS = {
    "1. Analyse": "Upload an EEG, or try the synthetic demo. NeuroScan shows what it read, "
    "then marks where seizures probably are.",
    "2. Review": "Check each suggestion against the traces. Confirm it, reject it, move its edges, "
    "or add one that was missed.",
    "3. Report": "Edit the drafted text and sign. The signed PDF is frozen, and a later change makes an amendment.",
}
_SHOWN = 6


def show(user: User) -> None:
    st.title("NeuroScan")
    widgets.note(load_settings().hospital or "Find, review and report seizures in EEG recordings.")
    for column, (step, text) in zip(st.columns(3, border=True), _STEPS.items(), strict=True):
        column.subheader(step)
        column.write(text)
    with st.container(horizontal=True):
        if st.button("Analyse an EEG", type="primary"):
            widgets.go_to("analyse")
        if st.button("Open the records"):
            widgets.go_to("records")
    if unsigned := [
        s
        for s in browse.list_records(user, Query(urgent_first=True), _SHOWN)
        if s.review_state is not ReviewState.SIGNED
    ]:
        st.header("Waiting for review or signature")
        record_list.show_records(unsigned)
    widgets.note(DISCLAIMER)
