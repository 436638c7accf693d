"""Alerts in words. None of them names a patient."""

import math
from datetime import datetime, timedelta
from typing import Any

from neuroscan import times
from neuroscan.analysis.live.alert_rules import AlertKind
from neuroscan.io.wording import listed
from neuroscan.store.database import now
from neuroscan.store.live.alerts import Alert
from neuroscan.store.live.followed import Followed, shown_name
from neuroscan.ui.server.sessions import TimeLeft
from neuroscan.words import counted
from neuroscan.workflows.live.alert_overview import Overview

_MOST_BEDS_NAMED = 3
_SHOWN_BEFORE_ONSET_S = 2
_WARN_BEFORE_SIGN_OUT_S = 180


def _beds(sources: list[Followed]) -> str:
    return listed([shown_name(source.bed, source.record_id) for source in sources], _MOST_BEDS_NAMED)


def _time_or_date(moment: datetime) -> str:
    """Signal that was taken in late can be days old, and so can an alert, so any day but today is named."""
    return f"{moment:%H:%M:%S}" if moment.date() == now().astimezone().date() else f"{moment:%Y-%m-%d %H:%M:%S}"


def onset(alert: Alert, seconds: float) -> str:
    """On the recorder's clock."""
    if alert.started is None:
        return f"{times.elapsed(seconds)} into the recording"
    return _time_or_date(times.wall_time(alert.started) + timedelta(seconds=seconds))


def _particulars(alert: Alert, overview: Overview) -> str:
    when = f"from {onset(alert, alert.onset_s)}"
    if alert.count > 1:
        when = f"{alert.count} times, the last {when}"
    raised = f"raised {_time_or_date(alert.raised_at.astimezone())}"
    # Somebody else may lie in the bed by now.
    ended = f"record {alert.record_id}, which has ended" if alert.has_ended else ""
    is_seen = not alert.has_ended and all(source.record_id != alert.record_id for source in overview.unwatched)
    detail = "signal has come since" if alert.kind is AlertKind.STALLED and is_seen else alert.detail
    return " · ".join(filter(None, [ended, detail, when, raised]))


def _row(alert: Alert, overview: Overview) -> dict[str, Any]:
    return {
        "id": alert.id,
        # Ids come again after a restore, and a browser remembers which alerts it has silenced.
        "key": f"{alert.id} {alert.raised_at.isoformat()}",
        "topic": f"{alert.record_id} {alert.kind}",
        "record": alert.record_id,
        "at": "end" if alert.kind is AlertKind.STALLED else f"{max(alert.onset_s - _SHOWN_BEFORE_ONSET_S, 0):.0f}",
        "bed": shown_name(alert.bed, alert.record_id),
        "wording": alert.wording,
        "particulars": _particulars(alert, overview),
        "notification": f"{overview.names_to_send[alert.id]}: {alert.wording}",
        "is_urgent": alert.kind.is_urgent,
    }


def _cautions(overview: Overview) -> list[str]:
    told = {alert.record_id for alert in overview.alerts if alert.kind is AlertKind.STALLED}
    cautions = []
    if untold := [source for source in overview.unwatched if source.record_id not in told]:
        cautions.append(f"No signal is being analysed from {_beds(untold)}.")
    if overview.delayed:
        cautions.append(f"Only older signal has been analysed from {_beds(overview.delayed)}, so alerts come late.")
    if overview.post_failure:
        cautions.append(f"An alert has not been posted: {overview.post_failure}. It is being tried again.")
    return cautions


def _sign_out(left: TimeLeft) -> dict[str, Any] | None:
    """A warning in time to prevent it, since this screen may be the only one that shows the alerts."""
    is_expiring = left.lifetime_s <= _WARN_BEFORE_SIGN_OUT_S
    is_idle = left.idle_s <= min(_WARN_BEFORE_SIGN_OUT_S, left.idle_limit_s / 2)
    if not (is_expiring or is_idle):
        return None
    minutes = max(math.ceil(min(left.idle_s, left.lifetime_s) / 60), 1)
    advice = " Sign out and in again." if is_expiring else ""
    return {
        "words": f"This screen will be signed out within {minutes} min, and then shows no alerts.{advice}",
        "can_stay": not is_expiring,
    }


def news(overview: Overview, left: TimeLeft | None) -> dict[str, Any]:
    """The `News` of `frontend/banner.js`."""
    return {
        "beds": overview.beds,
        "summary": f"{counted(overview.beds, 'bed')} followed. No alert is open.",
        "alerts": [_row(alert, overview) for alert in overview.alerts],
        "cautions": _cautions(overview),
        "fault": overview.store_failure,
        "sign_out": _sign_out(left) if left and overview.beds else None,
    }
