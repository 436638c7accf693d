"""Choosing the analysis of a recording."""

from dataclasses import replace

import streamlit as st

from neuroscan.analysis.plan import Kind, Plan
from neuroscan.analysis.running import default_kind
from neuroscan.ui.analyse.intake import Intake
from neuroscan.ui.by_kind.registry import VIEWS
from neuroscan.ui.common import widgets
from neuroscan.ui.common.state import remembered


def choose_plan(intake: Intake, *, with_preview: bool) -> Plan:
    """Offers the analysis that suits the recording, with its options."""
    recording, key = intake.recording, intake.source.key
    usual = remembered(("kind", key), intake.version, lambda: default_kind(recording))
    kinds = list(Kind)
    kind = st.radio("Analysis", kinds, kinds.index(usual), widgets.worded, f"kind {intake.version}", horizontal=True)
    plan = replace(VIEWS[kind].choose_plan(recording, key), read=intake.options)
    if with_preview:
        VIEWS[kind].show_preview(recording, plan, key)
    return plan
