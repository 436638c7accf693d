"""The fields that correct a file's rate and unit. Their values are set through their keys, so they can be emptied."""

import streamlit as st

from neuroscan.io.channels.units import MICROVOLTS_PER
from neuroscan.io.limits import MAX_RATE_HZ
from neuroscan.io.wording import shown_unit

AS_IN_THE_FILE = "As in the file"


def rate_field(key: str, placeholder: str = AS_IN_THE_FILE) -> float | None:
    """In hertz."""
    return st.number_input(
        "Sampling rate (Hz)",
        min_value=1.0,
        max_value=float(MAX_RATE_HZ),
        value=None,
        step=1.0,
        format="%g",
        key=key,
        placeholder=placeholder,
        width=190,
    )


def unit_field(key: str) -> str | None:
    """One of the keys of `MICROVOLTS_PER`."""
    return st.selectbox(
        "Unit",
        list(MICROVOLTS_PER),
        index=None,
        format_func=shown_unit,
        key=key,
        placeholder=AS_IN_THE_FILE,
        width=170,
    )
