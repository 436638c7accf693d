"""Offers to merge stored patients whose IDs differ only in case, such as mrn1001 and MRN1001."""

import streamlit as st

from neuroscan.io.wording import listed
from neuroscan.store.filing.patients import Patient
from neuroscan.store.filing.worklist import Query
from neuroscan.ui.common import patient_form, widgets
from neuroscan.ui.common.escaping import literal
from neuroscan.ui.common.failures import errors_shown
from neuroscan.ui.common.state import done, remembered
from neuroscan.words import counted
from neuroscan.workflows import administration, browse
from neuroscan.workflows.access import Permission, User


def mention_lookalikes(user: User) -> None:
    """Names every such pair in the store."""
    groups = remembered("lookalikes", None, lambda: browse.lookalike_patients(user))
    if groups:
        pairs = [" / ".join(patient.code for patient in group) for group in groups]
        widgets.warnings([f"These IDs differ only in case: {listed(pairs, 5)}. The Patient page can merge them."])


def _offer_merge(user: User, kept: Patient, other: Patient) -> None:
    records = browse.count_records(user, Query(patient_code=other.code, with_withdrawn=True))
    differences = kept.contradictions(other)
    key = f"merge {other} into {kept}"
    with st.form(key), errors_shown("merge"):
        widgets.warnings(
            [
                f"Another ID differs only in case: {patient_form.described(other)}; {counted(records, 'record')}. "
                "If this is the same person, merge them, which cannot be undone. If not, correct one of the IDs."
            ]
        )
        insisted = False
        if differences:
            label = f"It is the same person, despite the other {' and '.join(differences)}"
            insisted = st.checkbox(label, key=f"{key} despite")
        if st.form_submit_button(
            literal(f"Merge {other.code} into {kept.code}"), disabled=not user.may(Permission.MERGE_PATIENTS)
        ):
            administration.merge_patients(user, kept.code, other.code, despite_differences=insisted)
            done("The two patients are merged.")


def offer_merges(user: User, patient: Patient) -> None:
    """For each patient whose ID looks like this one's."""
    for group in browse.lookalike_patients(user):
        for other in group:
            if patient in group and other != patient:
                _offer_merge(user, patient, other)
