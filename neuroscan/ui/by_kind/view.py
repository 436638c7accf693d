"""What each kind of record has of its own in the app."""

from collections.abc import Sequence
from typing import Protocol

import plotly.graph_objects as go

from neuroscan.analysis.plan import Plan
from neuroscan.io.recording import Recording
from neuroscan.store.filing.records import Record
from neuroscan.store.filing.worklist import Summary
from neuroscan.workflows.access import User


class KindView(Protocol):
    """A module with these functions. `key` tells one recording's widgets from another's."""

    def choose_plan(self, recording: Recording, key: str) -> Plan:
        """Draws the analysis's options on the Analyse page."""

    def show_preview(self, recording: Recording, plan: Plan, key: str) -> None:
        """Draws the signal as the analysis will see it."""

    def show_result(self, user: User, record: Record) -> bool:
        """Draws the Review page's first view. True if the user asked to go on to the report."""

    def show_exports(self, user: User, record: Record) -> None:
        """Buttons for the exports that only this analysis has."""

    def show_rerun(self, user: User, record: Record) -> None:
        """Controls for analysing the stored recording again."""

    def history_chart(self, summaries: Sequence[Summary]) -> go.Figure | None:
        """One patient's results of this analysis, given oldest first. None if there is nothing to draw."""
