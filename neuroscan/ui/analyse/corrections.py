"""The fields that correct how a file is read, and keeping the corrections for its machine."""

from dataclasses import replace

import streamlit as st

from neuroscan.dsp.layouts import Layout
from neuroscan.io.channels.describe import distinct
from neuroscan.io.recording import Recording
from neuroscan.io.wording import shown_unit
from neuroscan.store.site.machines import Machine
from neuroscan.ui.analyse.card import EARLIEST_START, LATEST_START, own_start
from neuroscan.ui.analyse.channel_map import show_channels
from neuroscan.ui.analyse.draft import Draft
from neuroscan.ui.analyse.intake import Intake
from neuroscan.ui.common import reading_fields, widgets
from neuroscan.ui.common.answers import Answers
from neuroscan.ui.common.escaping import literal
from neuroscan.ui.common.failures import errors_shown
from neuroscan.ui.common.state import done
from neuroscan.workflows import machines
from neuroscan.workflows.access import User


def ask_rate(answers: Answers, intake: Intake) -> None:
    """A file that has none is asked for it in plain sight."""
    key = answers.key("rate", intake.kept.rate_hz)
    reading_fields.rate_field(key, "Needed" if intake.lacks_rate else reading_fields.AS_IN_THE_FILE)


def ask_unit(answers: Answers, intake: Intake) -> None:
    """A file whose own cannot be right is asked for it in plain sight."""
    reading_fields.unit_field(answers.key("unit", intake.kept.unit))


def ask_to_confirm(answers: Answers, machine: Machine) -> None:
    """In plain sight, for a file that names no channel and so may come from anywhere."""
    kept = " and ".join(filter(None, [f"{machine.rate_hz:g} Hz" if machine.rate_hz else None, machine.unit]))
    label = f"This file comes from {machine.name}: read it with {shown_unit(kept)}"
    st.checkbox(literal(label), key=answers.key("use machine", False))


def _ask_machine(user: User, answers: Answers, intake: Intake) -> None:
    names = list(intake.candidates)
    key = answers.key("machine", intake.usual_machine, names)
    name = st.selectbox("Corrections kept for", names, None, key=key, placeholder="Another machine", width=260)
    if name is None:
        return
    if not intake.to_confirm:
        st.checkbox("Use it", key=answers.key("use machine", True))
    if st.button("Forget this machine", key=f"forget machine {answers.id}", type="tertiary"):
        machines.forget(user, name)
        st.rerun()


def _ask_to_reinstate(answers: Answers, recording: Recording) -> None:
    """It is not kept for the machine, since the next patient's electrode may really be bad."""
    names = distinct([channel.label for channel in recording.channels])
    if bad := [name for name, channel in zip(names, recording.channels, strict=True) if channel.is_bad]:
        key = answers.key("reinstated", [])
        st.multiselect("Use although marked as bad", bad, key=key, placeholder="None", width=380)


def _offer_to_keep(user: User, answers: Answers, intake: Intake) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input(
            "Name of this EEG machine",
            max_chars=machines.MAX_NAME,
            key=answers.key("machine name", intake.kept.name),
            placeholder="Such as its room",
            width=260,
        )
        is_pressed = st.button("Keep for this machine", key=f"keep {answers.id}")
    if is_pressed:
        with errors_shown("settings"):
            kept = machines.keep(user, replace(intake.corrected, name=name))
            answers.set("machine", kept.name)
            answers.set("use machine", True)
            done(f"The corrections are kept for {kept.name}.")


def show_corrections(user: User, draft: Draft, intake: Intake) -> None:
    """Draws as many of them as the file, so far as it was read, allows."""
    answers, labelled, kept = draft.answers, intake.labelled, intake.kept
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if not intake.lacks_rate:
            ask_rate(answers, intake)
        if not intake.has_doubtful_unit:
            ask_unit(answers, intake)
        if labelled:
            key = answers.key("start", own_start(labelled))
            st.datetime_input("Recording started", None, EARLIEST_START, LATEST_START, key=key, step=60, width=230)
    if not (labelled and labelled.channels):
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "The labels are those of",
            list(Layout),
            None,
            widgets.worded,
            answers.key("layout", kept.layout),
            placeholder=f"as judged: {labelled.layout.wording}",
            width=380,
        )
        if intake.candidates:
            _ask_machine(user, answers, intake)
    if intake.before_typing:
        _ask_to_reinstate(answers, intake.before_typing)
        show_channels(draft, intake.before_typing)
    if intake.recording and intake.corrected != replace(kept, labels=intake.labels):
        _offer_to_keep(user, answers, intake)
