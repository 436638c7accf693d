"""One channel's trace and spectrum, which both analyses show."""

import streamlit as st

from neuroscan.analysis.display.preview import Preview, preview
from neuroscan.dsp.spans import Span
from neuroscan.dsp.spectra import BANDS_HZ
from neuroscan.io.recording import Recording
from neuroscan.ui.charts import signal
from neuroscan.ui.common import widgets
from neuroscan.ui.common.state import remembered

_LONGEST_PREVIEW_S = 1800


def choose_channel(label: str, recording: Recording, key: str) -> int:
    """The index of an EEG channel. Nothing is asked if there is only one."""
    if len(recording.eeg_indices) == 1:
        return recording.eeg_indices[0]
    return st.selectbox(
        label,
        recording.eeg_indices,
        format_func=lambda index: recording.trace_name(index, standard=False),
        key=f"{label} {key}",
        width=240,
    )


def opening_of(recording: Recording, index: int, key: str) -> Preview:
    """The start of a channel, which is all that a preview reads."""
    span = Span(0, min(recording.span_s, _LONGEST_PREVIEW_S))
    if span.stop_s < recording.span_s:
        widgets.note("The preview covers the first 30 minutes; the analysis covers everything.")
    return remembered(("preview", key), (id(recording), index), lambda: preview(recording, index, span))


def show_spectrum(shown: Preview, key: str) -> None:
    """The spectrum, beside the power in each band."""
    left, right = st.columns([3, 2], vertical_alignment="center")
    with left:
        widgets.chart(signal.spectrum_chart(shown), f"spectrum {key}")
    with right:
        widgets.table(
            [
                {
                    "Band": f"{band} {low:g}–{high:g} Hz",
                    "Power (µV²)": f"{shown.band_powers[band]:,.1f}",
                    "Share": f"{shown.band_shares[band]:.0%}",
                }
                for band, (low, high) in BANDS_HZ.items()
            ]
        )
