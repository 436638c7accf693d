"""What a page keeps between its reruns."""

from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

from neuroscan.ui.common.escaping import literal

Value = TypeVar("Value")
_PAGE_STATE_KEY = "page_state"
_ANNOUNCEMENT_KEY = "news"


def page_state() -> dict[Any, Any]:
    """What a page keeps between its reruns. It is dropped when the user goes to another page or record."""
    return st.session_state.setdefault(_PAGE_STATE_KEY, {})


def forget_page_state() -> None:
    """Drops all that the page kept."""
    st.session_state.pop(_PAGE_STATE_KEY, None)


def turn_to(subject: object) -> None:
    """Says which record or patient the page is about, and drops what it kept of another."""
    if page_state().get("subject", subject) != subject:
        forget_page_state()
    page_state()["subject"] = subject


def remembered(slot: object, inputs: object, make: Callable[[], Value]) -> Value:
    """What `make` gives, made again only when `inputs` change."""
    state = page_state()
    if slot not in state or state[slot][0] != inputs:
        state[slot] = inputs, make()
    return state[slot][1]


def announce(message: str) -> None:
    """Leaves a message for the next page that is drawn."""
    st.session_state[_ANNOUNCEMENT_KEY] = message


def done(message: str) -> None:
    """Redraws the page after a change, and says that it was made."""
    announce(message)
    st.rerun()


def show_done() -> None:
    """Shows the message that `announce` or `done` left."""
    message = st.session_state.pop(_ANNOUNCEMENT_KEY, None)
    if message:
        st.toast(literal(message))
