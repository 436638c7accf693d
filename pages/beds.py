import streamlit as st

from neuroscan.store.site.settings import load_settings
from neuroscan.store.trail.codes import Code
from neuroscan.ui.beds import follow_form, managing
from neuroscan.ui.beds.board import show_board
from neuroscan.ui.common import widgets
from neuroscan.ui.common.failures import errors_shown
from neuroscan.ui.common.navigation import go_to
from neuroscan.ui.common.state import remembered
from neuroscan.ui.shell import run_page
from neuroscan.workflows import browse
from neuroscan.workflows.access import Permission, User
from neuroscan.workflows.live import demo_bed

_PURPOSE = "This page shows each EEG that is still being recorded."


def show(user: User) -> None:
    import_folder, may_follow = load_settings().import_folder, user.may(Permission.MONITOR)
    with st.container(key="beds heading", horizontal=True, vertical_alignment="center"):
        st.title("Beds")
        with_names = st.toggle("Show patients' names", help="Off at first, since a room may read this screen.")
        wants_demo = st.button("Try the demo bed", type="tertiary", disabled=not may_follow)
        can_open = import_folder and may_follow and not follow_form.is_open()
        hint = None if import_folder else "First set the import folder in Settings."
        st.button("Follow a recording", help=hint, on_click=follow_form.open_form, disabled=not can_open)
    code = Code.RECORD_LIST_VIEWED
    remembered(code, None, lambda: browse.note_view(user, None, code))
    # In one container, so that the board keeps its place as these come and go.
    with st.container(key="notices"):
        if wants_demo:
            with errors_shown("demo"):
                demo_bed.start(user)
        follow_form.show_form(user)
    to_do = "Press Follow a recording." if import_folder else "To follow one, set the import folder in Settings."
    opened, managed = show_board(with_names=with_names, when_empty=f"{_PURPOSE} There is none now. {to_do}")
    widgets.note(
        "NeuroScan is not a primary alarm system. It misses seizures, and does not replace watching the patient."
    )
    if opened:
        go_to("review", record=opened, at="end")
    if managed:
        managing.open_for(managed)
    managing.show_dialog(user)


run_page("beds", show)
