"""Puts a record's report together: its text, its figures, and an appendix."""

import threading
from collections.abc import Iterator, Sequence
from itertools import groupby

from reportlab.platypus import Flowable, KeepTogether, NextPageTemplate, PageBreak

from neuroscan import __version__, times
from neuroscan.drawing import palette
from neuroscan.findings import Conclusion
from neuroscan.findings.burden import seizure_length
from neuroscan.notices import Place
from neuroscan.presentation import days, drafting, report_text, signing, tables
from neuroscan.presentation.headline import headline_colour
from neuroscan.presentation.printed_trail import trail_rows
from neuroscan.presentation.report_text import Part, Topic
from neuroscan.report import illustrations, layout
from neuroscan.report.contents import Contents
from neuroscan.report.fonts import drawing_warnings
from neuroscan.report.layout import heading, text
from neuroscan.report.shaping import isolated
from neuroscan.report.vector_figures import Figures
from neuroscan.store.filing.day_records import DayRecord, is_told_by_day
from neuroscan.store.filing.records import Record

NOT_AUTHENTICATED = "The signer was not authenticated: this installation has no sign-in."
# reportlab's fonts and matplotlib's text layout keep state that threads would share.
_RENDER_LOCK = threading.Lock()


def _headline(contents: Contents) -> Flowable:
    record, signature = contents.record, contents.signature
    colour = headline_colour(record.summary)
    notices = list(record.says(Place.UNDER_HEADLINE))
    if record.findings.conclusion is Conclusion.NORMAL and report_text.why_unusable(record):
        notices.append(f"Called normal nonetheless, because: {signing.typed_reason(record, Topic.NORMAL_REASON)}")
    reason = signature.reason if signature else signing.typed_reason(record, Topic.AMENDMENT)
    replaced = signature.version - 1 if signature else max((old.version for old in record.signatures), default=0)
    if replaced and reason:
        notices.append(f"Amendment: this replaces version {replaced}. Reason: {reason}")
    if isinstance(record, DayRecord):
        notices.append(f"This report is on day {record.day.number} alone. The final report covers the whole recording.")
    if record.submission.synthetic:
        notices.append(drafting.SYNTHETIC)
    lines = [text(record.summary.wording, 13, bold=True, colour=colour)]
    if not record.findings.conclusion:
        lines.append(text(drafting.basis_sentence(record), layout.BODY_PT))
    return layout.panel([*lines, *(text(notice, layout.BODY_PT, bold=True) for notice in notices)], colour)


def _onset(record: Record, at_s: float) -> str:
    started, elapsed = record.submission.started, times.elapsed(at_s)
    if is_told_by_day(record):
        return days.when(record, at_s).replace(" on ", "\non ")
    return f"{elapsed}\n(clock {times.clock(started, at_s)})" if started else elapsed


def _event_table(contents: Contents, parts: Sequence[Part]) -> Flowable:
    events = contents.record.findings.seizures
    rows = []
    for number, event in enumerate(events, 1):
        row = {
            "Event": f"{number} (not reviewed)" if event.awaits_decision else str(number),
            "Onset": _onset(contents.record, event.span.start_s),
            "Duration": seizure_length(event),
        }
        if any(other.frequency_hz for other in events):
            rates = [f"{hz:.1f}" for hz in (event.frequency_hz, event.end_frequency_hz) if hz]
            row["Rhythm"] = f"{' to '.join(rates)} Hz" if event.frequency_hz else ""
        rows.append(row | {part.label: part.text or part.when_empty for part in parts if part.event == number})
    return layout.row_table(rows)


def _paragraphs(contents: Contents, parts: Sequence[Part]) -> Iterator[Flowable]:
    for part in parts:
        words = part.text or part.when_empty
        if part.awaits_acceptance:
            if contents.record.findings.conclusion is Conclusion.INADEQUATE:
                continue
            words += " (Not yet reviewed.)"
        if words:
            yield layout.labelled(part.label, words) if part.label else text(words, layout.BODY_PT)
        if part.key == Topic.SEIZURES and contents.days:
            yield KeepTogether(layout.row_table(days.day_rows(contents.record, contents.days)))


def _words(contents: Contents) -> Iterator[Flowable]:
    for section, in_section in groupby(contents.parts, lambda part: part.section):
        yield heading(section)
        for of_events, parts in groupby(in_section, lambda part: part.event is not None):
            if not of_events:
                yield from _paragraphs(contents, list(parts))
            elif not contents.has_too_many_seizures:
                yield _event_table(contents, list(parts))
    if warnings := [*contents.record.warnings, *drawing_warnings(contents.record)]:
        yield heading("Limits of this analysis")
        yield from (text(f"• {warning}", layout.FINE_PRINT_PT) for warning in warnings)


def _signature(contents: Contents) -> Flowable:
    signed, notes = "Draft: not signed.", [drafting.DISCLAIMER]
    if contents.signature:
        signed = f"Signed by {isolated(contents.signer)} on {times.moment(contents.signature.signed_at)}."
        if not contents.authenticated:
            notes.insert(0, NOT_AUTHENTICATED)
    small_print = [text(note, layout.FINE_PRINT_PT, colour=palette.MUTED) for note in notes]
    return KeepTogether([text(signed, bold=True, spaceBefore=8), *small_print])


def _appendix(contents: Contents, figures: Figures) -> Iterator[Flowable]:
    record = contents.record
    yield from (NextPageTemplate(layout.UPRIGHT), PageBreak())
    yield text("Appendix", 13, bold=True, colour=palette.ACCENT)
    yield from illustrations.in_the_appendix(record, figures)
    if contents.has_too_many_seizures:
        yield from (heading("Each seizure"), _event_table(contents, contents.parts))
    yield KeepTogether([heading("Model and file"), layout.field_table(tables.provenance(record), 1, 7)])
    if rows := trail_rows(record, contents.trail):
        yield heading("Audit trail")
        yield layout.row_table(rows, 7)


def _stationery(contents: Contents) -> layout.Stationery:
    record, settings, signature = contents.record, contents.settings, contents.signature
    patient = record.summary.patient
    footer = [
        isolated(patient.name[:60]),
        isolated(patient.code[:40]),
        f"record {record.id}",
        f"NeuroScan {__version__}",
    ]
    watermarks = [settings.watermark] if signature else ["DRAFT", settings.watermark]
    title = "Final EEG report" if contents.days else "EEG report"
    if isinstance(record, DayRecord):
        title += f" of day {record.day.number}"
    return layout.Stationery(
        hospital=settings.hospital or "NeuroScan",
        logo=contents.logo,
        title=f"{title}, version {signature.version}" if signature else f"{title}, draft",
        footer=" · ".join(filter(None, footer)),
        watermarks=list(filter(None, watermarks)),
    )


def build_report(contents: Contents) -> bytes:
    """The PDF. Without a signature, it is marked DRAFT."""
    with _RENDER_LOCK:
        figures = Figures()
        story = [
            layout.field_table(tables.details(contents.record), 2),
            _headline(contents),
            *_words(contents),
            _signature(contents),
            *illustrations.after_the_text(contents, figures),
            *_appendix(contents, figures),
        ]
        return layout.render(story, figures, _stationery(contents))
