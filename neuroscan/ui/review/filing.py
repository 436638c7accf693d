"""Putting right a record that should not be where it is."""

import streamlit as st

from neuroscan import times
from neuroscan.store.filing.records import Record
from neuroscan.ui.common import patient_form, widgets
from neuroscan.ui.common.escaping import literal
from neuroscan.ui.common.failures import errors_shown
from neuroscan.ui.common.state import done, page_state
from neuroscan.workflows import administration, analyse
from neuroscan.workflows.access import Permission, User


def show_move(user: User, record: Record) -> None:
    """A move that the file's header contradicts takes a second press, for the same patient."""
    key = f"move {record.id} {record.summary.patient.code}"
    with st.expander("Filed under the wrong patient?"), st.form(key, border=False), errors_shown("move"):
        with st.container(horizontal=True):
            patient = patient_form.patient_fields(key)
        note = st.text_area("Indication and history", key=f"{key} note", height=68, max_chars=analyse.MAX_NOTE)
        widgets.note("The present indication and report text stay with the present patient, on their page.")
        pressed = st.form_submit_button("Move the record")
        warned_about, warnings = page_state().get(key, (None, []))
        if pressed:
            warned_about, warnings = patient, administration.header_warnings_for(user, record.id, patient)
            page_state()[key] = warned_about, warnings
        insisted = False
        if warnings:
            widgets.warnings(warnings)
            insisted = st.form_submit_button("Move it anyway")
        if insisted and patient != warned_about:
            del page_state()[key]
            st.info("The details changed after that warning. Press Move the record again.")
        elif insisted or (pressed and not warnings):
            administration.move_record(user, record.id, patient, note)
            page_state().pop(key)
            done("The record is moved.")


def show_withdraw(user: User, record: Record) -> None:
    """For a duplicate or a wrong file."""
    key = f"withdraw {record.id}"
    with st.expander("Withdraw the record"), st.form(key, border=False), errors_shown("withdrawal"):
        widgets.note("It leaves the worklist and the patient's history. Nothing is deleted, and it can be reinstated.")
        reason = st.text_input("Reason to withdraw it", key=f"{key} reason", autocomplete="off")
        if st.form_submit_button("Withdraw"):
            administration.withdraw_record(user, record.id, reason)
            done("The record is withdrawn.")


def show_withdrawal(user: User, record: Record) -> None:
    """Says so, if the record is withdrawn."""
    withdrawal = record.summary.withdrawal
    if withdrawal is None:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(literal(f"Withdrawn by {withdrawal.by} on {times.moment(withdrawal.at)}: {withdrawal.reason}"))
        if user.may(Permission.REINSTATE_RECORD) and st.button("Reinstate", key=f"reinstate {record.id}"):
            administration.reinstate_record(user, record.id)
            done("The record is reinstated.")
