"""The seizure scan in the app. See `KindView` for what each function is for."""

from collections.abc import Collection, Sequence
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from neuroscan.analysis.display.eeg_page import Filters, available_montages, eeg_page
from neuroscan.analysis.plan import Kind, Plan
from neuroscan.analysis.registry import analyses_of
from neuroscan.catalog import library
from neuroscan.catalog.cards import DetectorCard
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.catalog.selection import SCAN_MODEL
from neuroscan.dsp.spans import Span
from neuroscan.errors import NeuroScanError
from neuroscan.io.recording import Recording
from neuroscan.store.filing.records import Record
from neuroscan.store.filing.worklist import Summary
from neuroscan.store.site.settings import load_settings
from neuroscan.ui.by_kind.spectrum import choose_channel, opening_of, show_spectrum
from neuroscan.ui.charts import history
from neuroscan.ui.charts.first_page import first_page_chart
from neuroscan.ui.common import widgets
from neuroscan.ui.common.downloads import download
from neuroscan.ui.common.failures import errors_shown
from neuroscan.ui.reader.component import show_reader
from neuroscan.workflows import analyse, exports, worker
from neuroscan.workflows.access import User

_FIRST_PAGE = Span(0, 10)


def _choose_point(usual: OperatingPoint, key: str) -> OperatingPoint:
    points = list(OperatingPoint)
    return st.selectbox("Operating point", points, points.index(usual), widgets.worded, key=f"point {key}", width=420)


def _choose_extras(key: str, usual: Collection[str] = ()) -> tuple[str, ...]:
    """The names of the optional analyses that are ticked."""
    chosen = []
    for analysis in analyses_of(Kind.SCAN):
        about = analysis.offer()
        if about and st.checkbox(analysis.title, analysis.name in usual, key=f"{analysis.name} {key}", help=about):
            chosen.append(analysis.name)
    return tuple(chosen)


def choose_plan(recording: Recording, key: str) -> Plan:
    cards = {entry.path: entry.card for entry in library.installed(DetectorCard)}
    others = [path for path in cards if path != SCAN_MODEL]
    detector = None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        point = _choose_point(load_settings().operating_point, key)
        if others:
            detector = st.selectbox("Detector", others, None, key=f"detector {key}", placeholder="The default")
        extras = _choose_extras(key)
    card = cards.get(detector or SCAN_MODEL)
    if card:
        widgets.note(card.performance(point))
    return Plan(kind=Kind.SCAN, operating_point=point, detector=detector, extras=extras)


def show_preview(recording: Recording, plan: Plan, key: str) -> None:
    filters = Filters(notch_hz=load_settings().notch_hz)
    page = eeg_page(recording, _FIRST_PAGE, available_montages(recording)[0], filters)
    widgets.chart(first_page_chart(page), f"first page {key}")
    show_spectrum(opening_of(recording, choose_channel("Channel for the spectrum", recording, key), key), key)


def show_result(user: User, record: Record) -> bool:
    return show_reader(user, record)


def show_exports(user: User, record: Record) -> None:
    unfinished = not record.findings.reviewed
    download(
        "Reviewed events (SzCORE)",
        partial(exports.reviewed_events_tsv, user, record.id),
        f"record-{record.id}_events.tsv",
        disabled=unfinished,
        help="Finish the review first." if unfinished else None,
    )


def may_scan(user: User, record: Record) -> bool:
    """Whether this user could have the stored record scanned now."""
    try:
        analyse.check_rescan(user, record)
    except NeuroScanError:
        return False
    return True


def show_rerun(user: User, record: Record) -> None:
    if not may_scan(user, record):
        return
    key = f"again {record.id}"
    with st.expander("Scan again"), st.form(key, border=False), errors_shown("analysis"):
        widgets.note(
            "With the present detector. The earlier result and your decisions are kept, "
            "and a signed report will need an amendment."
        )
        point = _choose_point(record.submission.plan.operating_point, key)
        extras = _choose_extras(key, usual=record.submission.plan.extras)
        if st.form_submit_button("Start the scan", disabled=worker.is_rescanning(record.id)):
            worker.rescan_later(user, record.id, point, extras=extras)
            st.rerun()


def history_chart(summaries: Sequence[Summary]) -> go.Figure | None:
    judged = [summary for summary in summaries if summary.diagnosis]
    return history.seizure_history(judged) if judged else None
