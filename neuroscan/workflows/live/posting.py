"""Sends alerts to the web address of the settings, from a thread that no monitor waits for."""

import threading
import uuid
from collections.abc import Callable, Collection
from datetime import datetime, timedelta

from neuroscan import times, web_address
from neuroscan.errors import InvalidValueError, NeuroScanError, StoreError
from neuroscan.logs import log_error
from neuroscan.store import owners
from neuroscan.store.database import Connection, now, reading, writing
from neuroscan.store.filing import records
from neuroscan.store.live import followed, posts
from neuroscan.store.live.alerts import WORDING
from neuroscan.store.live.posts import Post
from neuroscan.store.site.settings import load_settings
from neuroscan.workflows.access import Permission, User, require
from neuroscan.workflows.live.alerts import raise_for_failed_monitors
from neuroscan.workflows.live.bed_names import name_to_send

_LOOK_EVERY_S = 2.0
_LATE_AFTER_S = 60
_FAULT_AGAIN_AFTER_S = 300
_FAULT_RETRY_AFTER_S = 15

_sending = threading.Lock()
_stopping = threading.Event()
_threads: list[threading.Thread] = []


def _message(key: str, bed: str, kind: str, wording: str, at: datetime, count: int = 1) -> dict[str, object]:
    text = f"{bed}: {wording}" + (f" ({count} times)" if count > 1 else "")
    # Many receivers show only the text, which must not pass an old alert off as new.
    if (age_s := (now() - at).total_seconds()) >= _LATE_AFTER_S:
        text += f", {times.duration(age_s // 60 * 60)} ago"
    return {"id": key, "bed": bed, "kind": kind, "time": at.isoformat(), "count": count, "text": text}


def _unqueued(bed: str, kind: str, wording: str) -> dict[str, object]:
    return _message(str(uuid.uuid4()), bed, kind, wording, now())


def _message_for(connection: Connection, post: Post) -> dict[str, object]:
    source = followed.get(connection, post.record_id)
    bed = name_to_send(source.bed if source else post.bed, records.summary_of(connection, post.record_id))
    wording = WORDING[post.kind] + (" in older signal that is being caught up on" if post.is_of_backlog else "")
    return _message(post.key, bed, post.kind, wording, post.raised_at, post.count)


def _next(connection: Connection, tried: Collection[str], is_due: Callable[[Post], bool]) -> Post | None:
    return next(
        (post for post in posts.waiting(connection) if post.key not in tried and is_due(post) and post.is_free), None
    )


def _send(address: str, post: Post, message: dict[str, object]) -> bool:
    try:
        web_address.post(address, message)
    except NeuroScanError as error:
        with writing() as connection:
            posts.note_failure(connection, post, str(error))
        return False
    with writing() as connection:
        posts.note_arrival(connection, post)
    return True


def deliver_due(*, is_last_chance: bool = False) -> None:
    """Tries once each post whose time has come.

    At a process's last chance, none waits for its time, and the first failure ends it.
    """

    def is_due(post: Post) -> bool:
        return is_last_chance or post.due_at <= now()

    tried: set[str] = set()
    with _sending:
        while (address := load_settings().alert_address) and (is_last_chance or not _stopping.is_set()):
            with reading() as connection:
                if _next(connection, tried, is_due) is None:
                    return
            with writing() as connection:
                if (post := _next(connection, tried, is_due)) is None:
                    return
                posts.claim(connection, post)
                message = _message_for(connection, post)
            tried.add(post.key)
            if not _send(address, post, message) and is_last_chance:
                return


def _attempt(work: Callable[[], None]) -> None:
    try:
        work()
    except Exception as error:
        log_error(error, "alerts")


class Lookout:
    """Posts what is due. Without an address, a silence is only seen on a page, which looks for it itself."""

    def __init__(self) -> None:
        self._fault_due_at = now()

    def look(self) -> None:
        if address := load_settings().alert_address:
            try:
                raise_for_failed_monitors()
                deliver_due()
            except StoreError:
                self._post_fault(address)
                raise

    def _post_fault(self, address: str) -> None:
        """A store that cannot be written, as on a full disk, queues no alert. So this goes past the queue."""
        if now() >= self._fault_due_at:
            self._fault_due_at = now() + timedelta(seconds=_FAULT_RETRY_AFTER_S)
            web_address.post(
                address, _unqueued("NeuroScan", "fault", "Alerts have stopped, since nothing can be stored")
            )
            self._fault_due_at = now() + timedelta(seconds=_FAULT_AGAIN_AFTER_S)


def _look_until_stopped() -> None:
    lookout = Lookout()
    while not _stopping.wait(_LOOK_EVERY_S):
        _attempt(lookout.look)


def start() -> None:
    """Posts until `stop`, also the silence of a monitor that has died or hangs. A second call does nothing."""
    if not _threads:
        _threads.append(threading.Thread(target=_look_until_stopped, name="posting", daemon=True))
        _threads[0].start()


def stop() -> None:
    """Tries once more what still waits. What does not arrive is sent after the next `start`."""
    if _threads:
        _stopping.set()
        _threads.pop().join()
        _stopping.clear()
        _attempt(lambda: deliver_due(is_last_chance=True))


def tell_of_failed_monitor(record_id: int) -> None:
    """For a command that an error ends, after which nothing may be left to notice the silence. It writes nothing."""

    def tell() -> None:
        with reading() as connection:
            source, record = followed.get(connection, record_id), records.summary_of(connection, record_id)
        if source and source.owner == owners.own_token() and (address := load_settings().alert_address):
            web_address.post(
                address,
                _unqueued(
                    name_to_send(source.bed, record), "fault", "Its monitor has failed, so it may not be watched"
                ),
            )

    _attempt(tell)


def send_test(user: User, address: str) -> None:
    """Posts a message of the kind "test", or says why it did not arrive."""
    require(user, Permission.CHANGE_SETTINGS)
    if not address:
        raise InvalidValueError("there is no web address to test; enter one")
    web_address.post(address, _unqueued("NeuroScan", "test", "This is a test"))
