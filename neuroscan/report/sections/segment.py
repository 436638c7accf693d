"""A classified segment in a report: its trace, and why the model answered as it did."""

from collections.abc import Iterator

from reportlab.platypus import Flowable, KeepTogether

from neuroscan.analysis.display.preview import preview
from neuroscan.presentation import drafting, palette, report_text
from neuroscan.report import layout
from neuroscan.report.contents import Contents
from neuroscan.report.figures import explanation_figure, signal_figure
from neuroscan.report.layout import VectorFigure, heading, text
from neuroscan.report.sections.base import ReportSection


class SegmentSection(ReportSection):
    """Draws a segment classification."""

    def figures(self, contents: Contents) -> Iterator[Flowable]:
        record, recording = contents.record, contents.recording
        result, explanation = record.suggestion.classification, record.suggestion.explanation
        assert result is not None
        yield VectorFigure(signal_figure(preview(recording, result.channel_index), result))
        yield text(report_text.performance(record), layout.FINE_PRINT_PT, colour=palette.MUTED)
        if explanation:
            deciding = preview(recording, result.channel_index, explanation.span)
            yield KeepTogether(
                [
                    heading("Why the model answered so"),
                    text(drafting.explanation_sentence(explanation), 8),
                    VectorFigure(explanation_figure(deciding, explanation)),
                ]
            )
