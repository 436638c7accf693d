"""Cuts a signal into files, as a recorder does."""

from datetime import datetime, timedelta

import edfio

from tests.signals import write_edf

START = datetime(2024, 5, 6, 22, 0, 0)


def write_part(path, signal, start_s, stop_s, *, rate_hz=256, at=None, code="X", notes=(), without=()):
    """That stretch of `signal`, which is labels and microvolts. It is dated `at`, or else `start_s` after START."""
    labels, data = signal
    rows = [row for row, label in enumerate(labels) if label not in without]
    at = at or START + timedelta(seconds=start_s)
    return write_edf(
        path,
        [labels[row] for row in rows],
        data[rows, round(start_s * rate_hz) : round(stop_s * rate_hz)],
        rate_hz,
        patient=edfio.Patient(code=code),
        recording=edfio.Recording(startdate=at.date()),
        starttime=at.time(),
        annotations=[edfio.EdfAnnotation(onset_s - start_s, None, text) for onset_s, text in notes],
    )
