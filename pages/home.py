import streamlit as st

from neuroscan.presentation.drafting import DISCLAIMER
from neuroscan.store.filing.worklist import Query
from neuroscan.store.site.settings import load_settings
from neuroscan.ui.common import record_list, widgets
from neuroscan.ui.common.failures import errors_shown
from neuroscan.ui.common.navigation import forget_search, go_to
from neuroscan.ui.shell import run_page
from neuroscan.words import counted
from neuroscan.workflows import browse, safekeeping
from neuroscan.workflows.access import Permission, User

_STEPS = {
    "1. Analyse": "Bring the EEG machine's file. NeuroScan takes the patient from its header, "
    "measures the background, and marks where seizures probably are.",
    "2. Read": "Page through the traces. Confirm or reject each suggestion, and mark what you see yourself.",
    "3. Report": "Give your conclusion, edit the drafted text and sign. "
    "The signed PDF is frozen, and a later change makes an amendment.",
}
_MOST_RECORDS_SHOWN = 6


def _open_demo(user: User) -> None:
    # Imported late, so that this page is drawn before the analysis code loads.
    from neuroscan.ui.analyse.storing import store_demo

    with errors_shown("demo"):
        go_to("review", record=store_demo(user))


def _open_demo_bed(user: User) -> None:
    from neuroscan.workflows.live import demo_bed

    with errors_shown("demo"):
        demo_bed.start(user)
        go_to("beds")


def _show_waiting(user: User) -> None:
    query = Query(is_signed=False, urgent_first=True)
    total = browse.count_records(user, query)
    if not total:
        return
    st.header("Waiting for review or signature")
    record_list.show_records(user, browse.list_records(user, query, _MOST_RECORDS_SHOWN))
    if total > _MOST_RECORDS_SHOWN:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"These are the {_MOST_RECORDS_SHOWN} most urgent of **{total}** that wait.", width="content")
            if st.button("Open the whole worklist"):
                forget_search()
                go_to("records")


def show(user: User) -> None:
    st.title("NeuroScan")
    widgets.note(load_settings().hospital or "Find, review and report seizures in EEG recordings.")
    unowned = safekeeping.unowned_recordings(user)
    if unowned:
        st.error(
            f"The data folder holds {counted(unowned, 'recording')} that no record owns, so the database may have "
            "been lost. Tell your administrator."
        )
    for column, (step, text) in zip(st.columns(3, border=True), _STEPS.items(), strict=True):
        column.subheader(step)
        column.write(text)
    with st.container(horizontal=True):
        if st.button("Analyse an EEG", type="primary"):
            go_to("analyse")
        if st.button("Open the records"):
            go_to("records")
        wants_demo = st.button("Try the demo")
        wants_bed = st.button("Watch a live demo bed", disabled=not user.may(Permission.MONITOR))
    if wants_demo:
        _open_demo(user)
    if wants_bed:
        _open_demo_bed(user)
    _show_waiting(user)
    widgets.note(DISCLAIMER)


run_page("home", show)
