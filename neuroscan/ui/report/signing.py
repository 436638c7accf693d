"""Beside the PDF: all that bears on the signature, and the button."""

from collections.abc import Callable

import streamlit as st

from neuroscan import times
from neuroscan.errors import InvalidValueError
from neuroscan.io.recording import Recording
from neuroscan.presentation import signing
from neuroscan.presentation.headline import headline_colour
from neuroscan.presentation.report_text import Context, parts_of
from neuroscan.store.filing.day_records import day_number
from neuroscan.store.filing.records import Record
from neuroscan.store.filing.worklist import ReviewState
from neuroscan.store.site.settings import load_settings
from neuroscan.ui.common import widgets
from neuroscan.ui.report import pdfs
from neuroscan.ui.report.actions import action, show_refusal
from neuroscan.ui.report.stages import Stage, go_on
from neuroscan.ui.report.writing import show_obstacles
from neuroscan.words import counted
from neuroscan.workflows import browse, periods, reading, reports
from neuroscan.workflows.access import Permission, User

_MOST_LINKS = 4
_NEARLY_ALL = 0.95


def _show_headline(record: Record, detail: str) -> None:
    widgets.finding(record.summary.wording, detail, headline_colour(record.summary))


def _show_progress(user: User, record: Record, cautions: list[str], open_reader: Callable[[float], None]) -> None:
    """The cautions, with how much of the recording this user has read."""
    progress = reading.progress(user, record)
    if unopened := progress.unopened_candidates:
        cautions = [*cautions, f"You have not opened {counted(len(unopened), 'candidate')}."]
    seen = f"You have had {int(100 * progress.seen_share + 1e-6)}% of the pages on screen."
    if progress.seen_share < _NEARLY_ALL:
        widgets.warnings([*cautions, seen])
    else:
        widgets.warnings(cautions)
        widgets.note(seen)
    if unopened:
        with st.container(horizontal=True):
            for candidate in unopened[:_MOST_LINKS]:
                at_s = candidate.span.start_s
                label = f"Open {times.elapsed(at_s)}"
                st.button(label, key=f"open {candidate.id}", type="tertiary", on_click=open_reader, args=(at_s,))


def show_cautions(
    user: User, record: Record, recording: Recording, context: Context, open_reader: Callable[[float], None]
) -> None:
    """The headline, and whatever may make the report wrong. `open_reader` takes a time in seconds."""
    # Imported late, as it loads reportlab.
    from neuroscan.report.fonts import drawing_warnings

    patient = record.summary.patient
    _show_headline(record, " · ".join(filter(None, [patient.code, patient.name])))
    cautions = [
        *browse.file_warnings(record, recording),
        *signing.cautions(record, parts_of(record, context)),
        *signing.cautions_on_days(record, context.days),
        *drawing_warnings(record),
    ]
    with st.container():
        if record.has_timeline:
            _show_progress(user, record, cautions, open_reader)
        else:
            widgets.warnings(cautions)


def show_sign_button(user: User, record: Record, context: Context, *, pdf_shown: bool) -> None:
    """It works only if the PDF could be shown, and nothing stands in the way."""
    day = day_number(record)

    def sign(present: User) -> None:
        signer = reports.named(present, st.session_state.get("signer", ""))
        try:
            # The revision is that of the PDF on screen.
            reports.sign(signer, record.id, revision=record.summary.revision, day=day)
        except InvalidValueError:
            # After a double click, or if another tab was first, the page shows who signed.
            if periods.afresh(present, record).summary.review_state is not ReviewState.SIGNED:
                raise

    obstacles = reports.obstacles_to_signing(record, context)
    ready = pdf_shown and not obstacles
    with st.container():
        show_obstacles(obstacles)
        show_refusal()
    with st.form("sign", border=False, enter_to_submit=False):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if not user.authenticated:
                st.text_input("Your name", load_settings().clinician, key="signer", autocomplete="off")
            label = "Sign amendment" if record.signatures else f"Sign day {day}" if day else "Sign report"
            st.form_submit_button(label, type="primary", disabled=not ready, on_click=action(user, record, sign))
        if user.authenticated:
            widgets.note(f"You sign as {user.name}.")
        else:
            widgets.note("There is no sign-in here, so the PDF will say that the signer was not authenticated.")
    st.button("Back to the text", on_click=go_on, args=(record, Stage.WRITING))


def show_signed_side(user: User, record: Record) -> None:
    """The signatures, the downloads and the way to an amendment."""
    _show_headline(record, "Signed. Any change needs an amendment, and this version is kept.")
    pdfs.show_downloads(user, record)
    if user.may(Permission.SIGN) and not record.summary.withdrawal:
        st.button("Amend the report", on_click=go_on, args=(record, Stage.WRITING))
    widgets.fields(pdfs.signature_lines(record))
