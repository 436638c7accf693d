"""Follows recordings until they are ended: one in a command's own thread, or all of them in the app's threads."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from neuroscan.errors import InvalidValueError, NeuroScanError, StoreError, cause_of
from neuroscan.io.growing.place import Place
from neuroscan.logs import log_error
from neuroscan.store import owners
from neuroscan.store.database import reading, writing
from neuroscan.store.filing import records, worklist
from neuroscan.store.live import followed
from neuroscan.store.live.followed import Followed
from neuroscan.store.site.settings import load_settings
from neuroscan.store.trail import audit
from neuroscan.store.trail.codes import Code
from neuroscan.workflows.access import Permission, User, require
from neuroscan.workflows.analyse import Request
from neuroscan.workflows.live import alerts, intake

if TYPE_CHECKING:
    from neuroscan.workflows.live.follower import Update

POLL_S = 5.0
# After this long without signal, what has come is scanned for good.
_STORE_ALL_AFTER_S = 60.0
_RETRY_AFTER_S = 15.0

_stopping = threading.Event()
_threads: dict[int, threading.Thread] = {}
_starting = threading.Lock()


def _own_source(record_id: int) -> Followed | None:
    """None once the record has been ended or erased. One that was withdrawn is to end."""
    with reading() as connection:
        source = followed.get(connection, record_id)
        if source and records.summary_of(connection, record_id).withdrawal:
            return replace(source, is_ending=True)
    return source


def refuse_erased(record_id: int) -> None:
    """An erasure makes whatever was under way fail, with an error that does not name the cause."""
    with reading() as connection:
        if worklist.summary(connection, record_id) is None:
            raise InvalidValueError(f"record {record_id} was erased with its patient, and so is followed no longer")


def follow(
    record_id: int,
    *,
    poll_s: float = POLL_S,
    stall_after_s: float | None = None,
    on_update: "Callable[[Update], None]" = lambda _update: None,
    on_idle: Callable[[Followed, float], None] = lambda _source, _idle_s: None,
) -> None:
    """Returns when the recording has ended, or the app is stopping.

    `on_idle` is called after each poll that brought nothing, with the seconds since the source last grew.
    """
    # It imports SciPy, which no page should wait for.
    from neuroscan.workflows.live.follower import Follower, Update

    with writing() as connection:
        if not followed.claim(connection, record_id):
            raise InvalidValueError(f"record {record_id} is followed by the app or another command already")
    source = _own_source(record_id)
    if source is None:
        return
    follower, grew_at = Follower(source), time.monotonic()
    while source and not _stopping.is_set():
        polled_at = time.monotonic()
        for update in follower.updates():
            on_update(update)
            grew_at = time.monotonic()
        if source.is_ending:
            for update in follower.finish():
                on_update(update)
            return
        if grew_at < polled_at and (source := _own_source(record_id)):
            idle_s = min(polled_at - grew_at, follower.idle_s)
            after_s = (stall_after_s or load_settings().stall_after_s) + follower.usual_wait_s
            with writing() as connection:
                raised = alerts.raise_for_silence(connection, record_id, after_s)
            if raised:
                on_update(Update(follower.recorded_s, raised))
            if source.held or polled_at - grew_at >= _STORE_ALL_AFTER_S:
                follower.store_all()
            on_idle(source, idle_s)
        source = _own_source(record_id)
        if source and not source.is_ending:
            _stopping.wait(poll_s - (time.monotonic() - polled_at))
            source = _own_source(record_id)


def _follow_through_faults(record_id: int) -> None:
    while not _stopping.is_set():
        try:
            follow(record_id)
            return
        except Exception as error:
            with suppress(StoreError), writing() as connection:
                if followed.get(connection, record_id) is None or not followed.claim(connection, record_id):
                    return
                followed.set_problem(connection, record_id, f"Its signal cannot be analysed: {cause_of(error)}.")
            log_error(error, "monitor")
        _stopping.wait(_RETRY_AFTER_S)


def _follow_in_thread(record_id: int) -> None:
    with _starting:
        if record_id not in _threads or not _threads[record_id].is_alive():
            _threads[record_id] = threading.Thread(target=_follow_through_faults, args=[record_id], daemon=True)
            _threads[record_id].start()


def begin_with_first_signal(
    user: User, request: Request, bed: str, *, poll_s: float, until_idle_s: float, on_wait: Callable[[], None]
) -> int:
    """As `intake.begin`, but it waits while there is too little signal, until the source is idle for that long."""
    require(user, Permission.MONITOR)
    place = Place(request.path.resolve())
    while True:
        with suppress(OSError, NeuroScanError):  # `begin` words the refusal
            place.sightings()
        is_last_try = place.idle_s >= until_idle_s
        try:
            return intake.begin(user, request, bed=bed)
        except intake.NoSignalYetError:
            if is_last_try:
                raise
        on_wait()
        time.sleep(poll_s)


def start(user: User, request: Request, bed: str = "") -> int:
    """Stores the file or folder at `request.path` as a record, and follows it in the background."""
    require(user, Permission.MONITOR)
    record_id = intake.begin(user, request, bed=bed)
    _follow_in_thread(record_id)
    return record_id


def end(user: User, record_id: int) -> None:
    """Whoever follows the record takes in what is left, and ends it. Asking twice does no harm."""
    require(user, Permission.MONITOR)
    with writing() as connection:
        source = followed.get(connection, record_id)
        if source and not source.is_ending:
            followed.ask_to_end(connection, record_id)
            audit.append(connection, user.name, Code.RECORDING_ENDED, record_id)


def _take_over() -> None:
    while True:
        try:
            with reading() as connection:
                sources = followed.every(connection)
            for source in sources:
                if not source.is_watched or source.owner == owners.own_token():
                    _follow_in_thread(source.record_id)
        except Exception as error:
            log_error(error, "monitor")
        if _stopping.wait(POLL_S):
            return


def resume() -> None:
    """From now on, this process follows every recording that no other does."""
    _stopping.clear()
    threading.Thread(target=_take_over, daemon=True).start()


def stop() -> None:
    """The recordings stay live, and are taken up at the next `resume`."""
    _stopping.set()
