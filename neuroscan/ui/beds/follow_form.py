"""The form that begins to follow a file or a folder of the import folder."""

from dataclasses import dataclass, field
from pathlib import Path

import streamlit as st

from neuroscan import times
from neuroscan.io.wording import listed
from neuroscan.ui.analyse import card_view, corrections
from neuroscan.ui.analyse.card import Card
from neuroscan.ui.analyse.draft import Draft
from neuroscan.ui.analyse.sources import Source
from neuroscan.ui.beds.follow_card import card_for
from neuroscan.ui.beds.wording import age
from neuroscan.ui.by_kind import scan
from neuroscan.ui.common import widgets
from neuroscan.ui.common.answers import Answers
from neuroscan.ui.common.escaping import literal, sentence
from neuroscan.ui.common.failures import errors_shown
from neuroscan.ui.common.state import done, page_state
from neuroscan.words import counted
from neuroscan.workflows import analyse
from neuroscan.workflows.access import User
from neuroscan.workflows.live import following, intake
from neuroscan.workflows.live.following import Offered

_FORM = "follow form"


@dataclass
class _Form:
    """What is typed about a patient belongs to the source for which it was typed."""

    choice: Answers = field(default_factory=Answers)
    drafts: dict[Path, Draft] = field(default_factory=dict)
    warning: str | None = None

    def collect(self) -> None:
        state = {str(key): value for key, value in st.session_state.to_dict().items()}
        self.choice.collect(state)
        for draft in self.drafts.values():
            draft.collect(state)


def open_form(source: Path | None = None, bed: str = "", warning: str | None = None) -> None:
    """With nothing in it about a patient. The `warning` stands for as long as it is open."""
    form = page_state()[_FORM] = _Form(warning=warning)
    form.choice.set("source", source)
    form.choice.set("bed", bed)


def is_open() -> bool:
    return _FORM in page_state()


def _close() -> None:
    page_state().pop(_FORM, None)


def _ask_source(user: User, choice: Answers) -> Offered | None:
    offered = {one.path: one for one in following.offered(user)}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        path = st.selectbox(
            "File or folder that the recorder writes to",
            list(offered),
            None,
            lambda path: following.shown_path(path) + "/ (a folder that gains files)" * offered[path].is_folder,
            choice.key("source", None, list(offered)),
            placeholder="Those that are being written come first",
        )
        st.text_input(
            "Bed",
            key=choice.key("bed", ""),
            max_chars=intake.MAX_BED,
            placeholder="Such as Bed 3",
            help="It is shown on this page and sent with alerts, so it must not name the patient.",
            autocomplete="off",
            width=220,
        )
        st.button("Look again", help="For a recorder that has only just been started.")
        st.button("Cancel", on_click=_close)
    return offered[path] if path else None


def _card(user: User, form: _Form, source: Offered) -> tuple[Card, list[Path]]:
    """It is read anew at each run, so that a press never meets a header from before the bed changed hands."""
    draft = form.drafts.get(source.path)
    # In a folder, the files that other patients' records hold are passed over.
    code = draft.answers.get("code", "").strip() if draft else ""
    files = following.files_of(user, source.path, code)
    begun = following.beginning_of(user, files[0])
    read_from = Source(files[0].name, begun.files[0], begun.files, source.path, begun.fingerprint, begun.folder)
    draft = form.drafts.setdefault(source.path, Draft(read_from, Answers()))
    draft.look_at(read_from)
    return card_for(user, draft, source, files, begun.fingerprint), files


def _show_source(card: Card, source: Offered, files: list[Path]) -> None:
    read, facts = card.intake, []
    if read.has_doubtful_unit:
        corrections.ask_unit(card.draft.answers, read)
    if recording := read.recording or read.before_typing:
        facts += [recording.format, counted(len(recording.eeg_indices), "EEG channel")]
        facts += [f"started {times.start_wording(recording.start)}"] if recording.start else []
    if source.is_folder:
        facts.append(f"it takes in {listed([file.name for file in files])}, and the files that follow")
    widgets.note(" · ".join([*facts, f"last written to {age(source.quiet_s or 0)} ago"]))
    widgets.warnings(recording.warnings if recording else ())
    if card.fault:
        st.error(literal(sentence(card.fault)))


def _show_card(user: User, card: Card, source: Offered, files: list[Path]) -> None:
    with st.container(gap="xsmall"):
        _show_source(card, source, files)
    in_sight = st.container(gap="xsmall")
    with st.container(gap="xsmall"):
        card_view.show_case(card)
    with st.expander("Corrections and options", key=f"details {card.draft.key}", on_change="rerun"):
        corrections.show_corrections(user, card.draft, card.intake)
        if card.intake.recording and card.plan:
            scan.ask_plan(card.intake.recording, card.plan, card.draft.answers, in_sight)


def _offer_to_follow(user: User, card: Card, source: Offered, bed: str) -> None:
    """Each button belongs to the header, and the second also to the doubts, that were on screen when it was pressed."""
    if card.request is None or card.intake.labelled is None:
        return
    seen = f"{card.draft.key} {card.draft.lineage} {analyse.header_of(card.intake.labelled)}"
    with st.container(horizontal=True):
        is_pressed = st.button("Follow", type="primary", key=f"follow {seen}")
        doubts = f"{seen} {card.concerns} {card.case.patient}"
        is_overruled = bool(card.concerns) and st.button("Follow anyway", key=f"follow anyway {doubts}")
    idle = [] if source.is_being_written else ["Nothing has been written to it lately. Check that it is the right one."]
    widgets.warnings([*card.concerns, *card.cautions, *idle])
    if not (is_pressed or is_overruled):
        return
    if card.patient_fault:
        st.error(literal(sentence(card.patient_fault)))
    elif card.concerns and not is_overruled:
        st.error("Nothing is followed yet. Correct the details, or press Follow anyway.")
    else:
        record_id = following.start(user, card.request, bed)
        _close()
        done(f"{bed.strip()} is being followed, as record {record_id}.")


def show_form(user: User) -> None:
    """If it is open."""
    form: _Form | None = page_state().get(_FORM)
    if form is None:
        return
    form.collect()
    with st.container(border=True, key="card to follow"), errors_shown("following"):
        st.subheader("Follow a recording")
        if form.warning:
            st.warning(literal(form.warning))
        if source := _ask_source(user, form.choice):
            card, files = _card(user, form, source)
            _show_card(user, card, source, files)
            _offer_to_follow(user, card, source, form.choice.get("bed", ""))
