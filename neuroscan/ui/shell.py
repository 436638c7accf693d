"""Navigation, and what every page does first."""

from collections.abc import Callable
from pathlib import Path

import streamlit as st

from neuroscan import paths
from neuroscan.ui.alerts.banner import watch_for_alerts
from neuroscan.ui.common.downloads import await_downloads, resume_downloads
from neuroscan.ui.common.failures import errors_shown
from neuroscan.ui.common.forms import protect_form_buttons
from neuroscan.ui.common.history import mend_history
from neuroscan.ui.common.state import forget_page_state, show_done
from neuroscan.ui.server import guard
from neuroscan.words import counted
from neuroscan.workflows.access import User

# Each page's file in pages/, which is also its address, and its Material icon.
PAGES = {
    "home": "home",
    "analyse": "upload_file",
    "beds": "bed",
    "records": "list_alt",
    "review": "vital_signs",
    "patient": "person",
    "models": "network_node",
    "audit": "history",
    "settings": "settings",
}


def run_app() -> None:
    """Draws the navigation and the page that the address names."""
    st.set_page_config("NeuroScan", page_icon=str(Path(__file__).with_name("icon.svg")), layout="wide")
    folder = paths.bundled("pages")
    pages = [
        st.Page(folder / f"{name}.py", title=name.capitalize(), icon=f":material/{icon}:", default=name == "home")
        for name, icon in PAGES.items()
    ]
    st.navigation(pages, position="top").run()


def run_page(name: str, show: Callable[[User], None]) -> None:
    """Checks access, then lets `show` draw the page. An error becomes a sentence on the page."""
    st.html(Path(__file__).with_name("style.css"))
    protect_form_buttons()
    mend_history()
    resume_downloads()
    if st.session_state.get("page") != name:
        forget_page_state()
        st.session_state["page"] = name
    with errors_shown(name):
        user = guard.current_user()
        watch_for_alerts()
        show_done()
        show(user)
        # Imported late, so that the first page is drawn before the analysis code loads.
        from neuroscan.workflows.batches import take_new_refusals
        from neuroscan.workflows.warm_up import warm_up

        if refused := take_new_refusals(user):
            st.toast(f"{counted(refused, 'file')} could not be stored. The Analyse page says why.", duration="infinite")
        warm_up()
    await_downloads()
