"""A scanned recording in a report: pages of EEG, and in the appendix the trends."""

from collections.abc import Iterator

from reportlab.platypus import Flowable, KeepTogether, NextPageTemplate, PageBreak

from neuroscan.analysis.background import AGE_RANGE_SOURCE, METHOD_SOURCE
from neuroscan.presentation import drafting, palette, tables
from neuroscan.report import layout
from neuroscan.report.contents import Contents
from neuroscan.report.eeg_figure import eeg_figure
from neuroscan.report.layout import VectorFigure, heading, text
from neuroscan.report.printed_pages import printed_pages
from neuroscan.report.sections.base import ReportSection
from neuroscan.report.trend_figures import pattern_figure, trend_figure

_LONGEST_TITLE = 110


class ScanSection(ReportSection):
    """Draws a seizure scan."""

    def figures(self, contents: Contents) -> Iterator[Flowable]:
        found = contents.record.findings
        shown = [*found.confirmed, *found.undecided]
        for printed in printed_pages(contents):
            title = " ".join(printed.title.split())
            figure = eeg_figure(printed.page, contents.recording, shown, printed.involved, printed.sensitivity_uv_mm)
            yield from (NextPageTemplate(layout.WIDE), PageBreak())
            # The figure fills the page but for one line.
            if len(title) <= _LONGEST_TITLE:
                yield from (heading(title), VectorFigure(figure))
            else:
                yield from (
                    heading(f"{title[:_LONGEST_TITLE]}…"),
                    VectorFigure(figure),
                    text(title, layout.FINE_PRINT_PT),
                )

    def appendix(self, contents: Contents) -> Iterator[Flowable]:
        record = contents.record
        yield VectorFigure(trend_figure(record))
        if seizures := record.findings.seizures:
            yield heading("Events and their review")
            yield layout.row_table(tables.event_rows(seizures), 7)
        if patterns := record.suggestion.patterns:
            note = f"{drafting.patterns_sentence(patterns)} Only those that the reader confirmed are in the report."
            figure = VectorFigure(pattern_figure(patterns, record.submission.span_s))
            yield KeepTogether([heading("ICU patterns (experimental)"), text(note, layout.FINE_PRINT_PT), figure])
        if record.suggestion.background:
            yield text(f"{METHOD_SOURCE} {AGE_RANGE_SOURCE}", 7, colour=palette.MUTED, spaceBefore=4)
