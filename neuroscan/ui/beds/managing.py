"""The dialog of one bed: answering why it has stopped, renaming it, and ending its recording."""

import streamlit as st

from neuroscan import times
from neuroscan.ui.beds import follow_form
from neuroscan.ui.common import patient_form, widgets
from neuroscan.ui.common.escaping import literal
from neuroscan.ui.common.failures import errors_shown
from neuroscan.ui.common.state import done, page_state
from neuroscan.ui.server import guard
from neuroscan.workflows.access import User
from neuroscan.workflows.live import beds, demo_bed, following, intake, monitor
from neuroscan.workflows.live.beds import Bed

_MANAGED = "managed bed"


def open_for(record_id: int) -> None:
    page_state()[_MANAGED] = record_id


def _close() -> None:
    page_state().pop(_MANAGED, None)


def _finish(message: str) -> None:
    _close()
    done(message)


def _show_facts(bed: Bed) -> None:
    widgets.fields(
        {
            "Patient": patient_form.described(bed.summary.patient),
            "Record": f"{bed.summary.id}, with {times.duration(bed.span_s)} so far",
            "Started": times.start_wording(bed.started),
            "Source": following.shown_path(bed.followed.source),
        }
    )
    if bed.followed.problem:
        st.warning(literal(f"{bed.followed.problem} It is tried again every few seconds."))


def _ask_about_hold(user: User, bed: Bed, reason: str) -> None:
    """The buttons belong to this reason, so that an answer is never taken for a question that came since."""
    record_id, key = bed.summary.id, f"{bed.summary.id} {reason}"
    st.error(literal(f"{reason} No signal is taken in, and no seizure is looked for, until you answer."))
    if bed.has_question and (header := following.newest_header(user, record_id)):
        widgets.fields({"The newest header gives": patient_form.described(header) or "nobody"})
    anew = (
        "Another patient: end this record, and begin theirs" if bed.has_question else "End it, and begin a new record"
    )
    if st.button(anew, key=f"other {key}", width="stretch"):
        monitor.end(user, record_id)
        unwatched = f"Record {record_id} is ended. Nothing is watching its bed until you follow it again."
        if following.is_offered(bed.followed.source):
            follow_form.open_form(bed.followed.source, bed.followed.bed, unwatched)
        _finish(unwatched)
    if bed.has_question and st.button("The same patient: go on with this record", key=f"same {key}", width="stretch"):
        intake.confirm_same_patient(user, record_id)
        _finish(f"{bed.name} goes on.")


def _ask_name(user: User, bed: Bed) -> None:
    with st.form(f"rename {bed.summary.id}", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Bed", bed.followed.bed, intake.MAX_BED, autocomplete="off")
        is_pressed = st.form_submit_button("Rename")
    if is_pressed:
        following.rename_bed(user, bed.summary.id, name)
        _finish("The bed is renamed.")


def _show_body(user: User, record_id: int) -> None:
    with errors_shown("bed"):
        user = guard.renewed(user)
        bed = beds.one_bed(user, record_id)
        if bed is None or bed.followed.is_ending:
            st.info(f"The recording of record {record_id} has been ended.")
            return
        _show_facts(bed)
        with errors_shown("bed"):
            if bed.followed.held:
                _ask_about_hold(user, bed, bed.followed.held)
            elif bed.followed.bed != demo_bed.BED:
                _ask_name(user, bed)
        widgets.note("Once it is ended, this bed raises no more alerts. The record stays, to be read and signed.")
        if st.button("End the recording", key=f"end {record_id}"):
            monitor.end(user, record_id)
            _finish(f"{bed.name} is ended. Its record is {record_id}.")


def show_dialog(user: User) -> None:
    """If a bed's is open."""
    record_id = page_state().get(_MANAGED)
    bed = beds.one_bed(user, record_id) if record_id else None
    if bed is None:
        _close()
        return
    st.dialog(literal(bed.name), width="medium", on_dismiss=_close)(_show_body)(user, bed.summary.id)
