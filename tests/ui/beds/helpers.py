"""Followed records in any state, without a monitor or a model."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from neuroscan.analysis.live.tail import Tail
from neuroscan.analysis.seizures.analysis import PROBABILITY
from neuroscan.analysis.tracks import Track
from neuroscan.dsp.spans import Span
from neuroscan.store.database import now, writing
from neuroscan.store.filing import records
from neuroscan.store.live import followed, tails
from tests.store.helpers import PATIENT, store_scan

STORED_S = 60


def grow(record_id, until_s, events=(), *, unanalysed=(), **tail_fields):
    """The signal ends at `until_s`, and has been looked at up to there."""
    probability = np.full((1, until_s - STORED_S), 0.1, np.float32)
    for start_s, stop_s in unanalysed:
        probability[:, start_s - STORED_S : stop_s - STORED_S] = np.nan
    track = Track(kind=PROBABILITY, start_s=STORED_S, step_s=1, values=probability)
    tail = Tail(
        span=Span(STORED_S, until_s), events=tuple(Span(*one) for one in events), tracks=(track,), **tail_fields
    )
    with writing() as connection:
        tails.put(connection, record_id, tail)
    take_in(record_id, until_s)


def take_in(record_id, until_s):
    with writing() as connection:
        submission = records.submission_of(connection, record_id)
        records.set_submission(connection, record_id, replace(submission, span_s=until_s, duration_s=until_s))


def change(record_id, *, silent_s=None, **columns):
    if silent_s is not None:
        columns["signal_at"] = (now() - timedelta(seconds=silent_s)).isoformat()
    with writing() as connection:
        for name, value in columns.items():
            connection.execute(f"UPDATE followed SET {name} = ? WHERE record_id = ?", (value, record_id))


def bed_of(file, name="Bed 1", seizures=(), patient=PATIENT):
    """A followed record of a one-minute file, with a quiet tail of nine more."""
    record_id = store_scan(file, spans=seizures, patient=patient)
    with writing() as connection:
        followed.add(connection, record_id, file.with_name(f"{record_id}.edf"), name, "{}")
    grow(record_id, 600)
    return record_id
