"""The fields that describe a patient."""

from dataclasses import replace
from datetime import date
from typing import Any

import streamlit as st

from neuroscan.store.filing.patients import MAX_AGE, MAX_TEXT, Patient, Sex


def patient_fields(key: str, proposed: Patient | None = None, **options: Any) -> Patient:
    """Four fields, for a horizontal container. What is typed belongs to `key`; `options` go to every widget."""
    proposed = proposed or Patient("")
    earliest = date(date.today().year - MAX_AGE, 1, 1)
    if proposed.birth_date and not earliest <= proposed.birth_date <= date.today():
        proposed = replace(proposed, birth_date=None)  # anonymised files carry made-up dates
    # Not given as the widgets' defaults, because a date or a choice that has a default cannot be emptied.
    for detail, value in vars(proposed).items():
        st.session_state.setdefault(f"{key} {detail}", value)
    text: dict[str, Any] = {"max_chars": MAX_TEXT, "autocomplete": "off", **options}
    return Patient(
        st.text_input("Patient ID", key=f"{key} code", **text),
        st.text_input("Name", key=f"{key} name", **text),
        st.date_input(
            "Date of birth", None, earliest, "today", f"{key} birth_date", format="YYYY-MM-DD", width=170, **options
        ),
        st.selectbox(
            "Sex", list(Sex), None, str.capitalize, f"{key} sex", placeholder="Not given", width=150, **options
        ),
    )


def described(patient: Patient) -> str:
    """The details that are known, on one line."""
    born = f"born {patient.birth_date}" if patient.birth_date else ""
    return ", ".join(filter(None, [patient.code, patient.name, born, patient.sex]))
