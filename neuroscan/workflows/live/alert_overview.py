"""What every page shows of the followed records."""

from dataclasses import dataclass

from neuroscan.errors import StoreError
from neuroscan.store.database import Connection, reading
from neuroscan.store.filing import records
from neuroscan.store.live import alerts, followed, posts, silences
from neuroscan.store.live.alerts import Alert
from neuroscan.store.live.followed import Followed
from neuroscan.store.site.settings import Settings, load_settings
from neuroscan.workflows.access import Permission, User, require
from neuroscan.workflows.live.alerts import raise_for_failed_monitors
from neuroscan.workflows.live.bed_names import name_to_send


@dataclass(frozen=True, kw_only=True)
class Overview:
    """The open alerts, and the reasons why there may be none although there should.

    Attributes:
        names_to_send: By the id of each alert, a name for its bed that may be kept outside the app.
        unwatched: The beds that are silent or cannot be analysed, also once that has been acknowledged.
        delayed: The other beds whose present is not known, as between a folder's files or while catching up.
        post_failure: Why an alert has not arrived at the web address.
        store_failure: Why no alert can be raised.
    """

    beds: int
    alerts: list[Alert]
    names_to_send: dict[int, str]
    unwatched: list[Followed]
    delayed: list[Followed]
    post_failure: str | None
    store_failure: str | None


def _is_unwatched(connection: Connection, source: Followed) -> bool:
    is_silent = silences.of(connection, source).raised_for is not None
    return is_silent or alerts.memory_of(connection, source.record_id).is_blind


def _is_delayed(connection: Connection, source: Followed, after_s: float) -> bool:
    return source.is_behind or silences.of(connection, source).duration_s > after_s


def overview(user: User) -> Overview:
    """It raises the silence of a monitor that has died, so a page does not depend on any other thread."""
    require(user, Permission.VIEW)
    store_failure, stall_after_s = None, Settings.stall_after_s
    try:
        stall_after_s = load_settings().stall_after_s
        raise_for_failed_monitors()
    except StoreError as error:
        store_failure = str(error)
    with reading() as connection:
        sources, shown = followed.every(connection), alerts.unacknowledged(connection)
        summaries = {number: records.summary_of(connection, number) for number in {one.record_id for one in shown}}
        unwatched = [source for source in sources if _is_unwatched(connection, source)]
        return Overview(
            beds=len(sources),
            alerts=shown,
            names_to_send={alert.id: name_to_send(alert.bed, summaries[alert.record_id]) for alert in shown},
            unwatched=unwatched,
            delayed=[one for one in sources if one not in unwatched and _is_delayed(connection, one, stall_after_s)],
            post_failure=next((post.failure for post in posts.waiting(connection) if post.failure), None),
            store_failure=store_failure,
        )
