"""A record's newest results, at a cost that does not grow with its length."""

from collections.abc import Collection

from neuroscan.analysis import tracks
from neuroscan.analysis.tracks import Track
from neuroscan.findings import SEIZURE, Finding, Verdict
from neuroscan.store.database import Connection
from neuroscan.store.live import tails
from neuroscan.store.results import runs
from neuroscan.store.review import findings


def seizures_since(connection: Connection, record_id: int, since_s: float) -> list[Finding]:
    """The suggested and marked seizures that end at that time or later, and were not rejected. The tail's are apart."""
    found = findings.events_since(connection, record_id, runs.latest_number(connection, record_id), since_s)
    return [one for one in found if one.kind is SEIZURE and one.verdict not in (Verdict.REJECTED, Verdict.REMOVED)]


def tracks_since(connection: Connection, record_id: int, since_s: float, kinds: Collection[str] = ()) -> list[Track]:
    """On to the end of the tail, from the span that holds `since_s`. `kinds` are the names of the only ones wanted."""
    tail = tails.get(connection, record_id)
    every = [*runs.tracks_since(connection, record_id, since_s), *(tail.tracks if tail else ())]
    return tracks.joined(track for track in every if not kinds or track.kind.name in kinds)
