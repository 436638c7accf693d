import streamlit as st

from neuroscan.store.site.settings import load_settings
from neuroscan.store.trail.codes import Code
from neuroscan.ui.beds.board import show_board
from neuroscan.ui.common import widgets
from neuroscan.ui.common.navigation import go_to
from neuroscan.ui.common.state import remembered
from neuroscan.ui.shell import run_page
from neuroscan.workflows import browse
from neuroscan.workflows.access import User

_PURPOSE = "This page shows each EEG that is still being recorded."


def show(user: User) -> None:
    import_folder = load_settings().import_folder
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Beds")
        with_names = st.toggle("Show patients' names", help="Off at first, since a room may read this screen.")
        st.button("Follow a recording", disabled=not import_folder)
    code = Code.RECORD_LIST_VIEWED
    remembered(code, None, lambda: browse.note_view(user, None, code))
    to_do = "Press Follow a recording." if import_folder else "To follow one, set the import folder in Settings."
    opened, managed = show_board(with_names=with_names, when_empty=f"{_PURPOSE} There is none now. {to_do}")
    widgets.note("NeuroScan is not a primary alarm system.")
    if opened:
        go_to("review", record=opened, at="end")


run_page("beds", show)
