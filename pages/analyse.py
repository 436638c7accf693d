from functools import partial

import streamlit as st

from neuroscan.io.wording import listed
from neuroscan.store.site.settings import load_settings
from neuroscan.ui.analyse.card import Card, cards_of
from neuroscan.ui.analyse.card_view import show_card
from neuroscan.ui.analyse.desk import Desk, doubts_about
from neuroscan.ui.analyse.fates import show_fates, wait_for_next
from neuroscan.ui.common import patient_form, widgets
from neuroscan.ui.common.escaping import literal
from neuroscan.ui.common.failures import errors_shown
from neuroscan.ui.common.navigation import go_to, record_in_address
from neuroscan.ui.common.state import remembered
from neuroscan.ui.shell import run_page
from neuroscan.words import counted
from neuroscan.workflows import batches, browse
from neuroscan.workflows.access import User
from neuroscan.workflows.batches import Fate


def _show_cards(user: User, desk: Desk, cards: list[Card]) -> None:
    """A discarded card keeps its heading, so that a second click does not meet the next card's button."""
    returned, by_key = desk.returns.shown, {card.draft.key: card for card in cards}
    for draft in list(returned.values()) or [card.draft for card in cards]:
        key, name, card = draft.key, draft.name, by_key.get(draft.key)
        with st.container(border=True, key=f"card {key}"), errors_shown("preview", name):
            with st.container(horizontal=True):
                st.subheader(literal(name))
                if returned and st.button("Discard", key=f"discard card {key}", disabled=card is None):
                    desk.returns.discard(user, key)
                    st.rerun()
            if card:
                show_card(user, card)
            else:
                widgets.note("Discarded.")
    # Streamlit leaves what it drew before on screen until the run ends, and this run waits for the storing.
    for _ in desk.awaited:
        st.empty()


def _show_actions(user: User, desk: Desk, cards: list[Card], fates: list[Fate]) -> None:
    """The button never moves, and a doubt is overruled only by another button, which belongs to what is on screen."""
    doubts = doubts_about(cards)
    press = partial(desk.press, user, desk.chooser.choice, [card.draft for card in cards])
    misfiled = [f"{c.name}: {c.patient_fault}." for c in cards if c.patient_fault and c.case.patient.code.strip()]
    cautions = [f"{card.name}: {caution}" for card in cards for caution in card.cautions]
    standing = {f"{card.name}: {card.fault}." for card in cards}
    with st.container(key="actions"):
        with st.container(key="action messages"):
            unsaid = [words for words in misfiled if words not in desk.refusals]
            widgets.warnings([*unsaid, *(words for words, _ in doubts), *cautions])
            for refusal in desk.refusals:
                if len(cards) > 1 or refusal not in standing:
                    st.error(literal(refusal))
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Analyse and read", type="primary", on_click=press, args=([],))
            if doubts:
                st.button("Analyse anyway", key=f"anyway {doubts}", on_click=press, args=(doubts,))
            if desk.objection:
                st.markdown(f":red[{desk.objection}]")
            elif not doubts:
                # In a batch, the later cards lie below the fold.
                filings = [card.filing for card in cards]
                stored = sum(fate.summary is not None for fate in fates)
                below = f" · {counted(stored, 'file')} stored already, listed below" if stored else ""
                widgets.note(listed(filings, 4) + below)


def _record_to_add_to(user: User) -> int | None:
    with st.container(), errors_shown("analysis"):
        if record_id := record_in_address():
            patient = patient_form.described(browse.summary_of(user, record_id).patient)
            st.info(literal(f"Choose the files to add to record {record_id}, of {patient}."))
            return record_id
    return None


def show(user: User) -> None:
    st.title("Analyse an EEG")
    asked_for = _record_to_add_to(user)
    desk = remembered("desk", user.account, Desk)
    desk.collect(user)
    batches.take_new_refusals(user)  # this page shows them
    stored_alone = desk.follow(user)
    fates = batches.fates(user)
    with st.container():
        sources = desk.chooser.show(load_settings().import_folder)
        widgets.warnings(desk.returns.notices(user))
    cards = cards_of(user, desk.drafts_for(user, sources, asked_for))
    desk.drop_outdated_messages(cards)
    if stored_alone and not cards:
        batches.forget(user, [fate.entry for fate in fates if fate.entry.record_id == stored_alone])
        go_to("review", record=stored_alone)
    waiting = st.container() if desk.awaited else st.empty()
    with st.container():
        _show_cards(user, desk, cards)
    if any(card.request for card in cards):
        _show_actions(user, desk, cards, fates)
    else:
        st.empty()
    show_fates(user, desk, fates)
    if desk.awaited:
        with waiting:
            wait_for_next(desk.awaited)
        st.rerun()


run_page("analyse", show)
