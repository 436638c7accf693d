"""Shows what each channel was taken for, takes the user's corrections, and keeps them for the machine."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import streamlit as st

from neuroscan.dsp.electrodes import ChannelKind
from neuroscan.dsp.layouts import Layout
from neuroscan.io.channels.describe import distinct
from neuroscan.io.channels.survey import survey
from neuroscan.io.recording import Channel, ReadOptions, Recording
from neuroscan.store.site.machines import Machine
from neuroscan.ui.common import widgets
from neuroscan.ui.common.escaping import literal
from neuroscan.ui.common.failures import errors_shown
from neuroscan.ui.common.state import remembered
from neuroscan.workflows import machines
from neuroscan.workflows.access import User

Opener = Callable[[ReadOptions], Recording]
_TAKEN_AS = "Taken as"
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
            _TAKEN_AS: _taken_as(channel),
            "Rate": f"{channel.rate_hz:g} Hz",
            "Unit": channel.unit.replace("uV", "µV"),
            "Amplitude (SD)": f"{surveys[index].amplitude_uv:.3g} µV" if index in surveys else "",
            "Quality": channel.set_aside or (surveys[index].wording if index in surveys else "not analysed"),
        }
        for index, (name, channel) in enumerate(
            zip(distinct([channel.label for channel in recording.channels]), recording.channels, strict=True)
        )
    ]
    blank = dict.fromkeys(("Rate", "Unit", "Amplitude (SD)"), "")
    unread = [{"Channel": name, _TAKEN_AS: "other", **blank, "Quality": "not read"} for name in recording.unread]
    return rows + unread


def _edited(rows: list[dict[str, str]], key: str) -> dict[str, str]:
    """The cells that the user changed, by channel."""
    edited = st.data_editor(
        rows,
        key=key,
        hide_index=True,
        disabled=[column for column in rows[0] if column != _TAKEN_AS],
        column_config={_TAKEN_AS: st.column_config.TextColumn(help=_HELP, max_chars=20)},
    )
    typed = [(row, (after[_TAKEN_AS] or "other").strip()) for row, after in zip(rows, edited, strict=True)]
    return {row["Channel"]: text for row, text in typed if text != row[_TAKEN_AS]}


def _kept_machine(user: User, labels: list[str], key: str) -> Machine | None:
    kept = {machine.name: machine for machine in machines.matching(user, labels)}
    if not kept:
        return None
    # Numbered labels look the same on every machine, so with several there is no default.
    name = st.selectbox(
        "Mapping kept for",
        list(kept),
        0 if len(kept) == 1 else None,
        key=f"machine {key} {sorted(kept)}",
        placeholder="Another machine",
        width=260,
    )
    if name is None or not st.checkbox("Use it", True, key=f"use machine {key}"):
        return None
    if st.button("Forget this machine", key=f"forget machine {key}", type="tertiary"):
        machines.forget(user, name)
        st.rerun()
    return kept[name]


def _offer_to_keep(user: User, corrected: Machine, key: str) -> None:
    with st.form(f"keep {key}", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input(
            "Name of this EEG machine",
            corrected.name,
            machines.MAX_NAME,
            f"machine name {key} {corrected.name}",
            placeholder="Such as its room",
            width=260,
        )
        pressed = st.form_submit_button("Keep for this machine")
    if pressed:
        with errors_shown("settings"):
            kept = machines.keep(user, replace(corrected, name=name))
            st.toast(literal(f"The mapping is kept for {kept.name}."))
            st.rerun()


def _unchanged(machine: Machine | None, mapping: Mapping[str, str], layout: Layout | None) -> bool:
    return (mapping, layout) == ((machine.mapping, machine.layout) if machine else ({}, None))


def correct_channels(user: User, key: str, options: ReadOptions, opened: Opener) -> tuple[ReadOptions, str | None]:
    """The options with the user's corrections, and the name of the machine whose kept mapping is among them."""
    as_labelled = opened(options)
    labels = [channel.label for channel in as_labelled.channels]
    if not labels:
        return options, None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        layout_slot = st.container(width=380)
        machine = _kept_machine(user, labels, key)
    kept = machine or Machine("", tuple(labels), {})
    layout = layout_slot.selectbox(
        "The labels are those of",
        [None, *Layout],
        [None, *Layout].index(kept.layout),
        lambda choice: choice.wording if choice else f"as judged: {as_labelled.layout.wording}",
        key=f"layout {key} {kept.name}",
    )
    start = replace(options, mapping=kept.mapping, layout=layout)
    rows = remembered(("channels", key), start, lambda: _rows(opened(start)))
    widgets.note(f"Double-click a cell under “{_TAKEN_AS}” to correct it. {_HELP}")
    mapping = kept.mapping | _edited(rows, f"mapping {key} {kept} {layout}")
    if not _unchanged(machine, mapping, layout):
        _offer_to_keep(user, Machine(kept.name, tuple(labels), mapping, layout), key)
    return replace(options, mapping=mapping, layout=layout), machine.name if machine else None
