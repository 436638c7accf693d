"""Puts the reader on a page. From then on it talks to `routes.py`, and a rerun does not disturb it."""

import hashlib
import math
import uuid
from functools import cache
from typing import Any

import streamlit as st

from neuroscan.store.filing.records import Record
from neuroscan.ui.common.state import remembered
from neuroscan.ui.reader import loaded
from neuroscan.ui.reader.routes import FRONTEND
from neuroscan.ui.server.api import api_url
from neuroscan.workflows.access import User

_JUMP = "reader jump"
_LOADER = """export default (component) => {
    const loading = import(new URL(component.data.main, location.href)).then((main) => main.show(component));
    return () => loading.then((hide) => hide());
}"""


@cache
def _styles() -> str:
    return (FRONTEND / "reader.css").read_text("utf-8")


def open_at(record_id: int, seconds: float | None) -> None:
    """Makes the reader go to this time when it next shows the record. None is its end, which it follows if it grows."""
    st.session_state[_JUMP] = {"record": record_id, "at_s": seconds, "key": uuid.uuid4().hex}


def _take_time_from_address(record_id: int) -> None:
    """Once. The browser takes it out of the address, since from here that would add a step to the history."""
    text = st.query_params.get("at", "")
    try:
        seconds = None if text == "end" else float(text)
    except ValueError:
        return
    if seconds is None or math.isfinite(seconds):
        remembered("time in address", (record_id, seconds), lambda: open_at(record_id, seconds))


def whereabouts(user: User, record: Record) -> dict[str, object]:
    """Where the browser finds the reader's code, the record, and this tab's unsaved work on it."""
    return {
        "main": api_url("/reader/frontend/main.js"),
        "address": api_url(f"/reader/{record.id}"),
        # The browser keeps unsaved work under this, so that it can pass to no other record, store or user.
        "identity": hashlib.sha256(f"{record.file} {user.account}".encode()).hexdigest()[:24],
    }


def show_reader(user: User, record: Record, *, height_px: int | None = None) -> bool:
    """Fills the rest of the window, unless a height is given. True when the user has just asked for the report."""
    loaded.leave(record)
    _take_time_from_address(record.id)
    jump = st.session_state.get(_JUMP)
    # A followed record's first result and its end reach the open reader as any other news does.
    was_followed = remembered("was followed", record.id, lambda: record.summary.is_followed)
    result = max(record.run_number, 1) if was_followed else f"{record.summary.state} {record.run_number}"
    data = whereabouts(user, record) | {
        "record": record.id,
        # The reader opens afresh when this changes.
        "result": f"{result} {record.summary.withdrawal is None} {user.role}",
        # None where the banner keeps itself up to date, so that no change of the record reruns the page.
        "revision": None if record.followed else record.summary.revision,
        "height_px": height_px,
        "jump": jump if jump and jump["record"] == record.id else None,
    }
    mount = st.components.v2.component("reader", css=_styles(), js=_LOADER)
    # Each of these events reruns the page. Streamlit passes on only those that have a callback.
    callbacks: dict[str, Any] = {f"on_{event}_change": lambda: None for event in ("saved", "refused", "report")}
    events = mount(data=data, key="reader", **callbacks)
    return bool(events.get("report"))
