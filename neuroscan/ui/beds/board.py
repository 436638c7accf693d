"""Puts the board on a page. From then on it asks `routes.py` by itself, and the page does not run again."""

from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st
from plotly.colors import get_colorscale

from neuroscan.drawing import palette
from neuroscan.ui.server.api import api_url

_COLOURS = {
    "ink": palette.INK,
    "muted": palette.MUTED,
    "rule": palette.RULE,
    "accent": palette.ACCENT,
    "unusable": palette.NOT_ANALYSED,
    "spectrogram": [colour for _, colour in get_colorscale(palette.SPECTROGRAM)],
}
_LOADER = """export default (component) => {
    const loading = import(new URL(component.data.main, location.href)).then((main) => main.show(component));
    const place = component.parentElement.querySelector(".place");
    loading.catch(() => (place.textContent = "No beds can be shown. Reload."));
    return () => loading.then((hide) => hide());
}"""


@cache
def _styles() -> str:
    return (Path(__file__).with_name("frontend") / "board.css").read_text("utf-8")


def show_board(*, with_names: bool, when_empty: str) -> tuple[int | None, int | None]:
    """The record whose tile was just pressed, and the one whose button to answer or end was."""
    data = {
        "main": api_url("/beds/frontend/main.js"),
        "address": api_url("/beds"),
        "with_names": with_names,
        "when_empty": when_empty,
        "colours": _COLOURS,
    }
    mount = st.components.v2.component("beds", html='<div class="place"></div>', css=_styles(), js=_LOADER)
    callbacks: dict[str, Any] = {f"on_{event}_change": lambda: None for event in ("opened", "managed")}
    events = mount(data=data, key="beds", **callbacks)
    return events.get("opened"), events.get("managed")
