"""Who is signed in, and for how much longer. The pages and NeuroScan's own routes ask here alike.

A session begins when this process answers the provider's callback, and is known by the cookies that it set then.
Streamlit would trust those cookies for 30 days, but here they are worth nothing without their session. So a restart
ends every session, and can revive none.

Streamlit tells a page who signed in, but has no public way to tell a route. So the first page notes the claims.
"""

import hashlib
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass

import streamlit as st

from neuroscan.errors import AccessDeniedError
from neuroscan.ui.server.exposure import SignIn, check_exposure, configured_sign_in, sign_in_from
from neuroscan.ui.server.identity import Claims, listed_user
from neuroscan.workflows.access import User

# The names of the cookies that `st.login` sets begin with this. tests/browser/test_sign_in.py fails if that changes.
_COOKIE_PREFIX = "_streamlit_user"
# How long before its token the password may have been given. It leaves time for a second factor.
MAX_AUTHENTICATION_AGE_S = 300
# Streamlit's cookies last no longer.
_KEPT_S = 30 * 24 * 3600
SIGNED_IN_ELSEWHERE = "this browser has signed in anew in another tab; reload this one"


class SignedOutError(AccessDeniedError):
    """The visitor has not signed in, or must do so again."""

    heading = ""


@dataclass
class _Session:
    """The times are seconds since 1970 by this machine's clock, since a provider may backdate its tokens."""

    began_at: float
    active_at: float
    claims: Claims | None = None
    why_ended: str | None = None


@dataclass(frozen=True, kw_only=True)
class TimeLeft:
    """Until a session ends for being idle, which activity sets back to `idle_limit_s`, and until it ends anyway."""

    idle_s: float
    idle_limit_s: float
    lifetime_s: float


_lock = threading.Lock()
_sessions: dict[frozenset[bytes], _Session] = {}


def required_sign_in() -> SignIn | None:
    """How users sign in, or None where only this machine is served. Refuses a server that is set up unsafely."""
    known_to_streamlit = st.secrets.load_if_toml_exists() and "auth" in st.secrets
    sign_in = configured_sign_in()
    if sign_in and not known_to_streamlit:
        raise AccessDeniedError("sign-in was set up while the app was running; start the app again")
    if known_to_streamlit and not sign_in:
        sign_in = sign_in_from(st.secrets)
    check_exposure(st.get_option("server.address"), st.get_option("server.allowedHosts"), sign_in)
    if not st.get_option("server.enableXsrfProtection"):
        raise AccessDeniedError("XSRF protection is switched off; start the app with `neuroscan app`")
    return sign_in


def _fingerprints(cookies: Mapping[str, str]) -> frozenset[bytes]:
    return frozenset(
        hashlib.sha256(repr((name, value)).encode()).digest()
        for name, value in cookies.items()
        if name.startswith(_COOKIE_PREFIX)
    )


def _session_with(cookies: Mapping[str, str]) -> _Session | None:
    # A large token takes several cookies, and the browser may still send spare ones from an earlier sign-in.
    sent = _fingerprints(cookies)
    return next((session for own, session in reversed(_sessions.items()) if own <= sent), None)


def begin(cookies: Mapping[str, str], replaced: Mapping[str, str] | None = None) -> None:
    """Opens a session for the cookies that a sign-in has just set. A sign-in that failed sets none.

    The session of the cookies that they `replaced` ends, since an open tab would go on using those.
    """
    now = time.time()
    with _lock:
        for own in [own for own, session in _sessions.items() if now - session.began_at > _KEPT_S]:
            del _sessions[own]
        if own := _fingerprints(cookies):
            if earlier := _session_with(replaced or {}):
                earlier.why_ended = SIGNED_IN_ELSEWHERE
            _sessions[own] = _Session(began_at=now, active_at=now)


def note_claims(cookies: Mapping[str, str], claims: Claims) -> None:
    """Notes whose session this is, once Streamlit has checked the cookies."""
    with _lock:
        session = _session_with(cookies)
        if session and session.claims is None:
            session.claims = claims


def sign_out(cookies: Mapping[str, str]) -> None:
    """Ends the session in every tab that shares it."""
    with _lock:
        if session := _session_with(cookies):
            session.why_ended = "you have signed out; sign in again"


def _was_authenticated_anew(claims: Claims) -> bool:
    """Anyone at the browser can strip the demand from the provider's address. Without `auth_time`, that is unseen."""
    authenticated_at, issued_at = claims.get("auth_time"), claims.get("iat")
    return not (authenticated_at and issued_at) or issued_at - authenticated_at <= MAX_AUTHENTICATION_AGE_S


def _reason_to_end(session: _Session, claims: Claims, sign_in: SignIn, now: float) -> str | None:
    if sign_in.reauthenticate and not _was_authenticated_anew(claims):
        return (
            "the provider did not check your password; sign in again, and if this keeps happening, "
            "ask the administrator about the setting `reauthenticate`"
        )
    if now - session.active_at > sign_in.idle_s:
        return "your session ended because it was left idle; sign in again"
    if now - session.began_at >= sign_in.lifetime_s:
        return f"your session has expired after {sign_in.lifetime_s / 3600:g} h; sign in again"
    return None


def user_with(cookies: Mapping[str, str], sign_in: SignIn, *, counts_as_activity: bool) -> User:
    """The user of a browser that sent these cookies. Raises `SignedOutError` unless its session is still open."""
    now = time.time()
    with _lock:
        session = _session_with(cookies)
        if session is None and _fingerprints(cookies):
            raise SignedOutError("your session has ended, as all do when the app is restarted; sign in again")
        if session is None or session.claims is None:
            raise SignedOutError("you are not signed in; reload the page")
        session.why_ended = session.why_ended or _reason_to_end(session, session.claims, sign_in, now)
        if session.why_ended:
            raise SignedOutError(session.why_ended)
        if counts_as_activity:
            session.active_at = now
    return listed_user(session.claims, sign_in)


def time_left(cookies: Mapping[str, str]) -> TimeLeft | None:
    """Of the browser's session, if it has one. Asking is no activity."""
    sign_in, now = required_sign_in(), time.time()
    with _lock:
        session = _session_with(cookies)
        if sign_in is None or session is None:
            return None
        return TimeLeft(
            idle_s=session.active_at + sign_in.idle_s - now,
            idle_limit_s=sign_in.idle_s,
            lifetime_s=session.began_at + sign_in.lifetime_s - now,
        )
