"""Records for the report's tests: scanned without a model, but with the background really measured."""

import io

import pypdf

from neuroscan.analysis.background.analysis import result_of
from neuroscan.analysis.background.measure import measure_background
from neuroscan.analysis.plan import Kind
from neuroscan.analysis.signal.shared import Signal
from neuroscan.dsp.spans import Span
from neuroscan.presentation.report_text import parts_of
from neuroscan.workflows import browse, drafts, marking
from tests.store.helpers import PATIENT, PHYSICIAN, _store, scan_analysis, with_result


def store_measured(path, spans=(), patient=PATIENT, scan=None, **details):
    """`scan` holds fields of the scan's summary to replace."""

    def analysis(recording):
        found = scan_analysis(recording, spans, **(scan or {}))
        background = measure_background(Signal(recording), seizures=[Span(*span) for span in spans])
        return with_result(found, "background", result_of(background, found.spans[0]))

    return _store(path, Kind.SCAN, patient, analysis, **details)


def current(record_id=1):
    return browse.get_record(PHYSICIAN, record_id)


def parts(record_id=1):
    """By key."""
    record = current(record_id)
    return {part.key: part for part in parts_of(record, drafts.context_of(PHYSICIAN, record))}


def mark(kind, *starts_s, lasting_s=0.2, channels=("F7-T7", "T7-P7"), comment="", record_id=1):
    marks = [marking.Mark(kind, Span(start_s, start_s + lasting_s), channels, comment) for start_s in starts_s]
    return marking.add_marks(PHYSICIAN, record_id, marks)


def accept_all(record_id=1):
    waiting = {key: part.draft for key, part in parts(record_id).items() if part.awaits_acceptance}
    drafts.edit_report(PHYSICIAN, record_id, waiting)


def page_texts(pdf):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(pdf)).pages]
