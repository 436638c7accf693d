"""An analysis that is running, or that did not finish."""

import streamlit as st

from neuroscan.store.filing.records import Record
from neuroscan.store.filing.worklist import State
from neuroscan.ui.common.escaping import literal
from neuroscan.ui.common.failures import errors_shown
from neuroscan.ui.server import guard
from neuroscan.workflows import analyse, browse, worker
from neuroscan.workflows.access import User

# Each redraw ends in a garbage collection, which is slow while TensorFlow loads. More often would hold up the analysis.
_POLL_S = 4


def _is_running(record: Record) -> bool:
    return record.summary.state is State.RUNNING or worker.is_rescanning(record.id)


@st.fragment(run_every=_POLL_S)
def _follow(user: User, record_id: int) -> None:
    with errors_shown("progress"):
        if not _is_running(browse.get_record(guard.renewed(user, counts_as_activity=False), record_id)):
            st.rerun()
        share = worker.progress_of(record_id)
        doing = "Waiting to be analysed" if share is None else "Analysing"
        st.progress(min(share or 0.0, 1.0), f"{doing}. You can read meanwhile, or leave this page.")


def _offer_restart(user: User, record: Record) -> None:
    if record.summary.failure:
        cause = f"failed ({record.summary.failure})"
    else:
        cause = "was interrupted (NeuroScan was stopped while it ran)"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.error(literal(f"Not analysed: the analysis {cause}. The recording is stored."))
        if st.button("Run the analysis again", type="primary", key=f"restart {record.id}"):
            analyse.restart(user, record.id)
            worker.complete_later(user, record.id)
            st.rerun()


def show_progress(user: User, record: Record) -> None:
    """Draws nothing for a record whose analysis is done."""
    failure = worker.rescan_failure(record.id)
    if _is_running(record):
        _follow(user, record.id)
    elif record.analysis is None:
        _offer_restart(user, record)
    elif failure:
        st.error(literal(f"The new scan failed ({failure}). This is still the earlier result."))
