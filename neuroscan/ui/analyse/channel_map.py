"""Shows what each channel was taken for, and takes the user's corrections."""

import uuid

import streamlit as st

from neuroscan.dsp.electrodes import ChannelKind
from neuroscan.io.channels.describe import distinct
from neuroscan.io.channels.survey import survey
from neuroscan.io.recording import Channel, Recording
from neuroscan.io.wording import shown_unit
from neuroscan.ui.analyse.draft import TAKEN_AS, Draft, Grid
from neuroscan.ui.common import widgets

_HELP = (
    "Type an electrode (Fp1, T3, A1), a pair (Fp1-F7) or a kind (EEG, ECG, EOG, EMG, photic, other). "
    "EEG alone is a channel with no known place. A column of names can be pasted."
)


def _taken_as(channel: Channel) -> str:
    if channel.site:
        return channel.site.name
    if channel.kind in (ChannelKind.OTHER, ChannelKind.PHOTIC):
        return channel.ear or channel.kind.value
    return channel.kind.upper()


def _rows(recording: Recording) -> list[dict[str, str]]:
    surveys = survey(recording)
    rows = [
        {
            "Channel": name,
            TAKEN_AS: _taken_as(channel),
            "Rate": f"{channel.rate_hz:g} Hz",
            "Unit": shown_unit(channel.unit),
            "Amplitude (SD)": f"{surveys[index].amplitude_uv:.3g} µV" if index in surveys else "",
            "Quality": channel.set_aside or (surveys[index].wording if index in surveys else "not analysed"),
        }
        for index, (name, channel) in enumerate(
            zip(distinct([channel.label for channel in recording.channels]), recording.channels, strict=True)
        )
    ]
    blank = dict.fromkeys(("Rate", "Unit", "Amplitude (SD)"), "")
    unread = [{"Channel": name, TAKEN_AS: "other", **blank, "Quality": "not read"} for name in recording.unread]
    return rows + unread


def show_channels(draft: Draft, recording: Recording) -> None:
    """`recording` is read without what the user typed here, so that a typo cannot take the table away."""
    # A recording's own comparison would go through its samples.
    reading = (id(recording), recording.channels)
    rows = draft.remembered("channels", reading, lambda: _rows(recording))
    grid = draft.grid
    if grid is None or grid.judged_rows is not rows or grid.key not in st.session_state:
        grid = draft.grid = Grid(uuid.uuid4().hex, rows, draft.answers.get("channels", {}))
    widgets.note(f"Double-click a cell under “{TAKEN_AS}” to correct it. {_HELP}")
    st.data_editor(
        grid.rows,
        key=grid.key,
        hide_index=True,
        disabled=[column for column in rows[0] if column != TAKEN_AS],
        column_config={TAKEN_AS: st.column_config.TextColumn(help=_HELP, max_chars=20)},
    )
