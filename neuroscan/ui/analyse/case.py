"""Whose recording a card is, and why it was made."""

from dataclasses import dataclass, fields

import streamlit as st

from neuroscan.store.filing.patients import MAX_AGE, Patient
from neuroscan.ui.analyse.draft import Draft
from neuroscan.ui.common import patient_form
from neuroscan.ui.common.answers import Answers
from neuroscan.workflows import analyse

TYPED = {"code": "ID", "name": "name", "birth_date": "date of birth", "indication": "indication"}
_DETAILS = [detail.name for detail in fields(Patient)]


@dataclass(frozen=True)
class Case:
    patient: Patient
    age_years: int | None
    age_months: int | None
    indication: str


def case_of(answers: Answers, header: Patient) -> Case:
    """What was not typed is as the file's header has it."""
    proposed = patient_form.plausible(header)
    patient = Patient(**{detail: answers.get(detail, getattr(proposed, detail)) for detail in _DETAILS})
    years = None if patient.birth_date else answers.get("age")
    return Case(patient, years, answers.get("months") if years == 0 else None, answers.get("indication", ""))


def adopt(answers: Answers, case: Case) -> None:
    """Makes another card's case this one's own."""
    given = {"age": case.age_years, "months": case.age_months, "indication": case.indication}
    for name, value in (vars(case.patient) | given).items():
        answers.set(name, value)


def ask_case(answers: Answers, case: Case) -> None:
    """Draws the fields of the case that `case_of` gave."""
    has_birth_date = bool(case.patient.birth_date)
    with st.container(horizontal=True):
        patient_form.fields_with_keys(lambda detail: answers.key(detail, getattr(case.patient, detail)))
        st.number_input("Or age in years", 0, MAX_AGE, None, key=answers.key("age"), disabled=has_birth_date, width=130)
        # What is normal changes month by month in the first year.
        if case.age_years == 0:
            st.number_input("Age in months", 0, 11, None, key=answers.key("months"), width=130)
    st.text_area("Indication and history", key=answers.key("indication", ""), height=68, max_chars=analyse.MAX_NOTE)


def _outlasted(answers: Answers, name: str, value: object, subject: object) -> bool:
    """Whether a value has stayed since it was typed, while what it was typed for has changed."""
    earlier_value, earlier_subject = answers.get(f"{name} was typed for", (None, None))
    if value != earlier_value or not earlier_subject:
        answers.set(f"{name} was typed for", (value, subject))
        return False
    return value not in (None, "") and bool(subject) and subject != earlier_subject


def typed_for_another(draft: Draft, case: Case) -> list[str]:
    """Notices what stayed while the ID or the recording changed. It is not wiped: that may have been a correction."""
    answers, code, indication = draft.answers, case.patient.code.strip().casefold(), case.indication.strip()
    concerns = [
        f"The {name} was typed for another patient ID. Check that it is this patient's."
        for name, value in (("indication", indication), ("age", case.age_years))
        if _outlasted(answers, name, value, code)
    ]
    typed = {name: answers.get(name) or None for name in TYPED}
    outlasted = [_outlasted(answers, f"recording's {name}", value, draft.lineage) for name, value in typed.items()]
    if any(outlasted):
        concerns.append("The recording has changed since the details were typed. Check that they are this patient's.")
    return concerns
