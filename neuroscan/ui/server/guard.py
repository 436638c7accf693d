"""Decides who is asking, before a page shows anything."""

from typing import NoReturn

import streamlit as st

from neuroscan.errors import NeuroScanError
from neuroscan.ui.server import sessions
from neuroscan.ui.server.sessions import SignedOutError, Token
from neuroscan.workflows.access import Permission, User, local_user, require

_WATCH_EVERY_S = 15


def _token() -> Token:
    if not st.user.is_logged_in:
        raise SignedOutError("sign in with your hospital account")
    token = Token.from_claims(st.user.to_dict())
    sessions.remember(st.context.cookies, token)
    return token


def renewed(user: User, *, counts_as_activity: bool = True) -> User:
    """For a fragment, which reruns without its page: the user as the list and the session stand now."""
    sign_in = sessions.required_sign_in()
    if sign_in:
        user = sessions.user_with(_token(), sign_in, counts_as_activity=counts_as_activity)
    require(user, Permission.VIEW)
    return user


@st.fragment(run_every=_WATCH_EVERY_S)
def _watch_session(user: User) -> None:
    """Clears a screen that was left open, once its user may no longer see it."""
    try:
        renewed(user, counts_as_activity=False)
    except NeuroScanError:
        st.rerun()


def _sign_out() -> None:
    if st.user.is_logged_in:
        sessions.sign_out(_token())
    st.logout()


def _ask_to_sign_in(reason: SignedOutError) -> NoReturn:
    st.title("NeuroScan")
    st.write(f"{str(reason).capitalize()}.")
    st.button("Sign in", type="primary", on_click=st.login)
    st.stop()


def current_user() -> User:
    """Ends the run unless the visitor may use the app."""
    sign_in = sessions.required_sign_in()
    if sign_in is None:
        return local_user()
    try:
        user = sessions.user_with(_token(), sign_in, counts_as_activity=True)
    except SignedOutError as reason:
        _ask_to_sign_in(reason)
    with st.container(key="account", horizontal=True, vertical_alignment="center", width="content"):
        st.text(f"{user.name} ({user.role or 'not allowed'})")
        st.button("Sign out", type="tertiary", on_click=_sign_out)
        if user.role:
            _watch_session(user)
    require(user, Permission.VIEW)
    return user
