import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from neuroscan.io.wording import listed
from neuroscan.store.site.settings import load_settings
from neuroscan.ui.analyse.card import Card, show_card
from neuroscan.ui.analyse.sources import choose_sources
from neuroscan.ui.analyse.storing import store
from neuroscan.ui.common import widgets
from neuroscan.ui.common.escaping import literal
from neuroscan.ui.common.failures import errors_shown
from neuroscan.ui.common.navigation import forget_search, go_to
from neuroscan.ui.common.state import announce
from neuroscan.ui.shell import run_page
from neuroscan.workflows.access import User


def _is_asked_for(cards: list[Card], messages: DeltaGenerator) -> bool:
    """Whether the user wants the recordings stored now, having seen every concern about them.

    A field that is left by clicking the button raises its concern in the very run that the click causes. So the
    button never moves, and a concern is overruled only by another button, which belongs to what was on screen.
    """
    concerns = [f"{card.request.file_name}: {concern}" for card in cards for concern in card.concerns]
    with messages:
        widgets.warnings(concerns)
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button("Analyse and read", type="primary")
        if not concerns:
            # In a batch, the later cards lie below the fold.
            filings = [f"{card.request.file_name} for {card.request.patient.code or 'no ID yet'}" for card in cards]
            widgets.note(listed(filings, 4))
            return pressed
        insisted = st.button("Analyse anyway", key=f"anyway {[card.request.patient for card in cards]} {concerns}")
        if pressed:
            st.markdown(":red[Nothing is stored yet. Correct the details, or press Analyse anyway.]")
    return insisted


def _store_and_open(user: User, cards: list[Card], chosen: int) -> None:
    """One refused file does not stop the others. The page is left only if all `chosen` recordings were stored."""
    stored = {}
    for card in cards:
        with errors_shown("analysis", card.request.file_name):
            stored[store(user, card.request)] = card.request.file_name
    if len(stored) < chosen:
        for record_id, name in stored.items():
            st.success(literal(f"{name} is stored as record {record_id}."))
    elif chosen == 1:
        go_to("review", record=next(iter(stored)))
    else:
        announce(f"{chosen} recordings are stored.")
        forget_search()
        go_to("records")


def show(user: User) -> None:
    st.title("Analyse an EEG")
    sources = choose_sources(load_settings().import_folder)
    cards: list[Card] = []
    for source in sources:
        with st.container(border=True, key=f"card {source.key}"), errors_shown("preview", source.name):
            card = show_card(user, source, cards)
            if card:
                cards.append(card)
    if not cards:
        return
    with st.container(key="actions"):
        messages = st.container(key="action messages")
        if _is_asked_for(cards, messages):
            with messages:
                _store_and_open(user, cards, len(sources))


run_page("analyse", show)
