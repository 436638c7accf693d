"""What follows a report's text, and what the analyses add to its appendix."""

from collections.abc import Iterator
from functools import partial

from reportlab.platypus import Flowable, KeepTogether, NextPageTemplate, PageBreak

from neuroscan.analysis.contract import Illustration
from neuroscan.drawing import palette
from neuroscan.drawing.figures import set_title
from neuroscan.notices import Place, words_at
from neuroscan.presentation import tables
from neuroscan.presentation.days import when
from neuroscan.presentation.track_rows import rows_of
from neuroscan.presentation.treatment import burden_row
from neuroscan.report import layout
from neuroscan.report.contents import Contents
from neuroscan.report.eeg_figure import eeg_figure
from neuroscan.report.fonts import drawable
from neuroscan.report.group_figure import group_illustrations
from neuroscan.report.layout import heading, text
from neuroscan.report.printed_pages import printed_pages
from neuroscan.report.track_figure import track_figure
from neuroscan.report.vector_figures import Figures
from neuroscan.store.filing.records import Record

_LONGEST_TITLE = 110


def _illustration(drawn: Illustration, figures: Figures) -> Iterator[Flowable]:
    for axes in drawn.figure.axes:
        # A title may hold a channel's label, in any script.
        set_title(axes, drawable(axes.get_title("left")))
    above = [heading(drawn.heading)] if drawn.heading else []
    if drawn.introduction:
        above.append(text(drawn.introduction, 8))
    yield KeepTogether([*above, figures.add(drawn.figure)])
    if drawn.small_print:
        yield text(drawn.small_print, layout.FINE_PRINT_PT, colour=palette.MUTED)


def _eeg_pages(contents: Contents, figures: Figures) -> Iterator[Flowable]:
    found = contents.record.findings
    shown = [*found.confirmed, *found.undecided]
    for printed in printed_pages(contents):
        title = " ".join(printed.title.split())
        figure = eeg_figure(printed.page, contents.recording, shown, printed.involved, printed.sensitivity_uv_mm)
        yield from (NextPageTemplate(layout.WIDE), PageBreak())
        # The figure fills the page but for one line.
        if len(title) <= _LONGEST_TITLE:
            yield from (heading(title), figures.add(figure))
        else:
            yield from (heading(f"{title[:_LONGEST_TITLE]}…"), figures.add(figure), text(title, layout.FINE_PRINT_PT))


def after_the_text(contents: Contents, figures: Figures) -> Iterator[Flowable]:
    """The analyses' own figures, the confirmed groups of discharges, and then the pages of EEG."""
    run = contents.record.analysed
    for analysis in run.analyses:
        for result in run.results_of(analysis):
            for drawn in analysis.illustrations(result, contents.recording):
                yield from _illustration(drawn, figures)
    for drawn in group_illustrations(contents.record.findings, contents.recording):
        yield from _illustration(drawn, figures)
    if contents.record.has_timeline:
        yield from _eeg_pages(contents, figures)


def in_the_appendix(record: Record, figures: Figures) -> Iterator[Flowable]:
    """The tracks, the seizures with their review, and what each analysis says of its method."""
    run = record.analysed
    if rows := list(rows_of(run.tracks)):
        if burden := burden_row(record):
            rows.insert(1, burden)
        yield figures.add(track_figure(record, rows))
    if seizures := record.findings.seizures:
        yield heading("Events and their review")
        yield layout.row_table(tables.event_rows(seizures, partial(when, record)), 7)
    for analysis in run.analyses:
        if notes := words_at(Place.APPENDIX, run.notices_of(analysis, record.findings)):
            yield KeepTogether([heading(analysis.title), *(text(note, layout.FINE_PRINT_PT) for note in notes)])
