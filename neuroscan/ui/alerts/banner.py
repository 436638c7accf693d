"""Puts the banner of alerts in the tab. It asks `routes.py` by itself, so no alert makes a page run again."""

from functools import cache
from pathlib import Path

import streamlit as st

from neuroscan.ui.server.api import api_url, app_url

_LOADER = """export default ({ data }) => {
    import(new URL(data.main, location.href)).then((main) => main.watch(data));
}"""


@cache
def _styles() -> str:
    return (Path(__file__).with_name("frontend") / "banner.css").read_text("utf-8")


def watch_for_alerts() -> None:
    """Nothing shows unless a bed is followed or an alert is open."""
    data = {
        "main": api_url("/alerts/frontend/main.js"),
        "address": api_url("/alerts"),
        "review": app_url("/review"),
        "styles": _styles(),
    }
    st.components.v2.component("alerts", js=_LOADER)(data=data, key="unseen alerts")
