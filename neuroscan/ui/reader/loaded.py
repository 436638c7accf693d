"""Passes the record that the page has loaded on to the reader's opening, which the browser asks for a moment later.

Loading a week's findings a second time would be a third of the server's work.
"""

from pathlib import Path

from neuroscan import paths
from neuroscan.store.filing.pulse import Pulse
from neuroscan.store.filing.records import Record

_last: tuple[Path, Record] | None = None


def leave(record: Record) -> None:
    """Only the last is kept, since one takes many megabytes."""
    global _last
    _last = paths.home(), record


def take(pulse: Pulse) -> Record | None:
    """What was left, if it is this record and nothing but its tail can have changed since."""
    global _last
    left, _last = _last, None
    if left is None:
        return None
    home, record = left
    is_current = (home, record.summary, record.submission) == (paths.home(), pulse.summary, pulse.submission)
    return record if is_current else None
