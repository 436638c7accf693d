"""Work that goes on whatever the user's browser does."""

import gc
import queue
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial

from neuroscan.analysis.progress import Progress
from neuroscan.catalog.grid import ModelChoice
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.catalog.selection import scan_model, segment_model
from neuroscan.errors import InvalidValueError
from neuroscan.logs import log_error
from neuroscan.store.filing import recordings
from neuroscan.workflows import analyse, browse
from neuroscan.workflows.access import Permission, User, require

_waiting: queue.SimpleQueue[tuple[int, Callable[[Progress], None]]] = queue.SimpleQueue()
_progress: dict[int, float] = {}
_rescanning: set[int] = set()
_rescan_failures: dict[int, str] = {}


def _work() -> None:
    while True:
        record_id, run = _waiting.get()
        # Each task has logged its own failure, and put it where the user will see it.
        with suppress(Exception):
            run(partial(_progress.__setitem__, record_id))
        _progress.pop(record_id, None)


@cache
def _start_worker() -> None:
    threading.Thread(target=_work, name="analysis", daemon=True).start()


def complete_later(user: User, record_id: int) -> None:
    """Analyses run one after another, to bound the memory that they take."""
    require(user, Permission.ANALYSE)
    _start_worker()
    _waiting.put((record_id, partial(analyse.complete, user, record_id)))


def rescan_later(user: User, record_id: int, operating_point: OperatingPoint, patterns: bool | None = None) -> None:
    """Queues `analyse.rescan`. The record can be read and reviewed in the meantime."""
    require(user, Permission.ANALYSE)
    analyse.check_rescan(user, browse.get_record(user, record_id))
    if is_rescanning(record_id):
        raise InvalidValueError(f"record {record_id} is being scanned again already; wait for that to end")

    def run(progress: Progress) -> None:
        try:
            analyse.rescan(user, record_id, operating_point, progress, patterns=patterns)
        except Exception as error:
            log_error(error, "analysis")
            _rescan_failures[record_id] = analyse.cause_of(error)
        finally:
            _rescanning.discard(record_id)

    _rescanning.add(record_id)
    _rescan_failures.pop(record_id, None)
    _start_worker()
    _waiting.put((record_id, run))


def is_rescanning(record_id: int) -> bool:
    """Whether a scan that `rescan_later` queued is waiting or running."""
    return record_id in _rescanning


def rescan_failure(record_id: int) -> str | None:
    """Why the last scan that `rescan_later` queued left the record as it was."""
    return _rescan_failures.get(record_id)


def progress_of(record_id: int) -> float | None:
    """The share that is done, 0 to 1; None for a record that is waiting, or that another process is analysing."""
    return _progress.get(record_id)


def _warm() -> None:
    for step in (recordings.sweep, lambda: segment_model(ModelChoice()), scan_model):
        try:
            step()
        except Exception as error:
            log_error(error, "start-up")
    # Streamlit collects garbage after every run, and walking TensorFlow's objects would delay each answer.
    gc.collect()
    gc.freeze()


@cache
def warm_up() -> None:
    """Loads TensorFlow and the default models before the first analysis asks for them."""
    threading.Thread(target=_warm, name="warm-up", daemon=True).start()
