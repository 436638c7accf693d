"""The part of the Settings page that is about alerts."""

from typing import Any

import streamlit as st

from neuroscan.store.site.settings import LONGEST_STALL_S, Settings
from neuroscan.ui.common import widgets
from neuroscan.workflows.access import User
from neuroscan.workflows.live import posting


def alert_fields(now: Settings) -> dict[str, Any]:
    """The values as they stand in the form, by the names of `Settings`."""
    st.header("Alerts")
    widgets.note(
        "NeuroScan is not a primary alarm system. It misses some seizures, and an alert can be late or fail to arrive."
    )
    with st.container(horizontal=True):
        percent = st.number_input(
            "Seizure burden that raises an alert (% of an hour)", 1.0, 100.0, 100.0 * now.burden_alert_share, 1.0, "%g"
        )
        stall_after_s = st.number_input(
            'Wait before "No new signal" (s)',
            1.0,
            float(LONGEST_STALL_S),
            float(now.stall_after_s),
            10.0,
            "%g",
            help="Make it longer than the time between your recorder's writes.",
        )
    address = st.text_input(
        "Web address to post alerts to",
        now.alert_address,
        max_chars=2000,
        placeholder="None: no alert leaves this machine",
        help="It is sent the bed, the kind of alert and the time, and no patient details.",
    )
    return {
        "burden_alert_share": round(percent / 100, 6),
        "stall_after_s": stall_after_s,
        "alert_address": address.strip(),
    }


def try_address(user: User, address: str, now: Settings) -> None:
    """Saves nothing."""
    with st.spinner("Posting…"):
        posting.send_test(user, address)
    st.success(
        "The test arrived." + ("" if address == now.alert_address else " Save the settings to use this address.")
    )
