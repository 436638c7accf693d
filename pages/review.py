import streamlit as st

from neuroscan.store.filing.records import Record
from neuroscan.ui.by_kind.registry import VIEWS
from neuroscan.ui.common.navigation import go_to, record_in_address
from neuroscan.ui.common.state import remembered, turn_to
from neuroscan.ui.reader.component import show_reader
from neuroscan.ui.review import filing, progress, record_view, report_view, switch, unsaved
from neuroscan.ui.review.banner import show_banner
from neuroscan.ui.shell import run_page
from neuroscan.workflows import browse
from neuroscan.workflows.access import User


def _show_eeg(user: User, record: Record) -> None:
    if record.run is None:
        show_reader(user, record)
    elif VIEWS[record.summary.kind].show_result(user, record):
        switch.open_view(switch.REPORT)
        st.rerun()


_VIEWS = {switch.EEG: _show_eeg, switch.REPORT: report_view.show_report, switch.DETAILS: record_view.show_record}


def show(user: User) -> None:
    record_id = record_in_address()
    if "record" not in st.query_params:
        record_id = st.session_state.get("last record")
    if record_id is None:
        st.title("Review")
        st.info("Choose a record on the Records page.")
        return
    record = browse.get_record(user, record_id)
    st.session_state["last record"] = record.id
    turn_to((record.id, record.summary.moves))
    remembered("viewed", record.id, lambda: browse.note_view(user, record.id))
    with st.container(key="banner", horizontal=True, vertical_alignment="center", wrap=False):
        show_banner(user, record)
        view = switch.choose_view([view for view in _VIEWS if record.run or record.followed or view != switch.REPORT])
        if st.button("Patient's page", type="tertiary"):
            go_to("patient", record=record.id)
    # In one container, so that the view below keeps its place, and its state, as these come and go.
    with st.container(key="notices"):
        filing.show_withdrawal(user, record)
        progress.show_progress(user, record)
    if view == switch.REPORT and record.run is None:
        st.info("There is nothing to report on yet. The first results are stored after a few minutes of usable signal.")
        return
    if view == switch.REPORT and unsaved.holds_up_the_report(user, record):
        return
    _VIEWS[view](user, record)


run_page("review", show)
