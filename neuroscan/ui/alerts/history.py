"""A record's alerts, and who acknowledged them."""

import streamlit as st

from neuroscan import times
from neuroscan.store.live.alerts import Alert
from neuroscan.ui.alerts.wording import onset
from neuroscan.ui.common import widgets
from neuroscan.workflows.access import User
from neuroscan.workflows.live import alerts


def _row(alert: Alert) -> dict[str, object]:
    acknowledged = f"{times.moment(alert.acknowledged_at)}, {alert.acknowledged_by}"
    return {
        "First raised": times.moment(alert.first_raised_at),
        "Alert": alert.wording + (f" ({alert.detail})" if alert.detail else ""),
        "From": onset(alert, alert.first_onset_s),
        "Times": alert.count,
        "Acknowledged": acknowledged if alert.acknowledged_at else "not yet",
    }


def show_alerts(user: User, record_id: int) -> None:
    """Draws nothing for a record that has had none."""
    if found := alerts.history(user, record_id):
        st.subheader("Alerts")
        widgets.table([_row(alert) for alert in found])
