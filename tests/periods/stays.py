"""A record of a few minutes that crosses midnight, stored span by span as a followed one is, without a model."""

from datetime import datetime

import numpy as np

from neuroscan.analysis.background import analysis as background
from neuroscan.analysis.background.measure import measure_background
from neuroscan.analysis.plan import Kind, Plan
from neuroscan.analysis.registry import analyses_of
from neuroscan.analysis.result import Failure
from neuroscan.analysis.run import Run
from neuroscan.analysis.seizures import analysis as seizures
from neuroscan.analysis.seizures.result import Scan, ScanSummary, Unanalysed
from neuroscan.analysis.signal.shared import Signal
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.dsp.spans import Span
from neuroscan.findings import SEIZURE, Conclusion, Verdict
from neuroscan.findings.burden import burden
from neuroscan.presentation.report_text import parts_of
from neuroscan.store.database import writing
from neuroscan.store.filing import records
from neuroscan.store.live import followed
from neuroscan.workflows import analyse, browse, drafts, joining, marking, periods, reports, spans
from tests.parts import write_part
from tests.signals import scalp, write_edf
from tests.store.helpers import MODEL, PATIENT, PHYSICIAN, _store, suggested

MIDNIGHT_S, LENGTH_S = 120, 240
STARTED = datetime(2025, 3, 3, 23, 58)


def scanned(span, events=(), holes=()):
    """The seizure scan's result for a span. `holes` are the pairs of times that it could not analyse."""
    holes = tuple(Unanalysed(Span(*hole), "flat") for hole in holes)
    summary = ScanSummary(
        events=tuple(suggested(SEIZURE, event, 0.9) for event in events),
        burden=burden([], span.duration_s),
        span_s=span.duration_s,
        analysed_s=span.duration_s - sum(hole.span.duration_s for hole in holes),
        not_analysed=holes,
        montage="longitudinal bipolar",
        traces=("F7-T7", "F8-T8"),
        left_out={},
        operating_point=OperatingPoint.BALANCED,
        threshold=0.7,
        model=MODEL,
    )
    return seizures.result_of(Scan(summary, np.full(int(span.stop_s), 0.2, np.float32)), span)


def add_span(start_s, stop_s, events=(), holes=(), *, whole=True, record_id=1):
    """With `whole`, the background is measured too, and the other analyses have failed."""
    span, answers = Span(start_s, stop_s), {}
    if whole:
        wanted = [own for own in analyses_of(Kind.SCAN) if own.is_wanted(Plan(kind=Kind.SCAN))]
        answers = {own.name: [Failure(span, "not tried")] for own in wanted}
        signal = Signal(browse.recording_of(period(record_id=record_id)), span)
        answers["background"] = [background.result_of(measure_background(signal, seizures=[]), span)]
    with writing() as connection:
        spans.store_span(connection, "test", record_id, Run(answers | {"seizures": [scanned(span, events, holes)]}))


def begin(folder, patient=PATIENT, *, live=True):
    """A record with no results yet."""
    file = write_edf(folder / "stay.edf", *scalp(LENGTH_S, ((40, 70, "T7"), (150, 180, "T8"))))
    record_id = _store(file, Kind.SCAN, patient, lambda recording: None, started=STARTED)
    if live:
        with writing() as connection:
            followed.add(connection, record_id, file, "Bed 1", "test")
    return record_id


def file_at(folder, start):
    """Half a minute without a seizure, from a time such as "2025-03-03 12:00"."""
    at = datetime.fromisoformat(start)
    path = write_part(folder / f"{at:%d-%H}.edf", scalp(30, (), seed=at.day * 24 + at.hour), 0, 30, at=at)
    return joining.File(path, path.name)


def join(folder, *starts):
    """Record 1, of such files, and scanned by the real models."""
    first, *others = (file_at(folder, start) for start in starts)
    request = analyse.Request(path=first.path, file_name=first.name, patient=PATIENT, plan=Plan(kind=Kind.SCAN))
    joining.submit_joined(PHYSICIAN, request, others)
    analyse.complete(PHYSICIAN, 1)


def end(record_id=1):
    with writing() as connection:
        followed.remove(connection, record_id)
        records.note_change(connection, record_id)


def period(day=None, record_id=1):
    return periods.get(PHYSICIAN, record_id, day)


def parts(day=None):
    """By key."""
    record = period(day)
    return {part.key: part for part in parts_of(record, drafts.context_of(PHYSICIAN, record))}


def write(day, texts):
    drafts.edit_report(PHYSICIAN, 1, texts, day=day)


def prepare(day=None, conclusion=Conclusion.EPILEPTIFORM):
    """Confirms what was suggested, accepts what was measured, and concludes."""
    for event in period(day).findings.undecided:
        marking.decide(PHYSICIAN, 1, event.id, Verdict.CONFIRMED)
    write(day, {key: part.draft for key, part in parts(day).items() if part.awaits_acceptance})
    drafts.conclude(PHYSICIAN, 1, conclusion, day=day)


def sign(day=None, conclusion=Conclusion.EPILEPTIFORM, reason=""):
    prepare(day, conclusion)
    return reports.sign(PHYSICIAN, 1, reason, day=day)
