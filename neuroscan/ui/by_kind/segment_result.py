"""A segment classification's answer, and why the model gave it."""

import streamlit as st

from neuroscan import times
from neuroscan.analysis.display.preview import preview
from neuroscan.analysis.segments.agreement import agreement
from neuroscan.analysis.segments.result import Classification, Explanation, SegmentDetails, SegmentResult
from neuroscan.drawing import palette
from neuroscan.io.recording import Recording
from neuroscan.labels import Status
from neuroscan.presentation import tables
from neuroscan.store.filing.records import Record
from neuroscan.ui.by_kind.spectrum import show_spectrum
from neuroscan.ui.charts import signal
from neuroscan.ui.common import widgets
from neuroscan.ui.common.state import remembered
from neuroscan.words import confidence_wording
from neuroscan.workflows import browse


def _recording_of(record: Record) -> Recording:
    return remembered("recording", record.id, lambda: browse.recording_of(record))


def _show_explanation(record: Record, result: Classification, explanation: Explanation) -> None:
    with st.expander("Why the model answered so"):
        widgets.note(explanation.wording)
        left, right = st.columns([2, 1])
        if explanation.relevance:
            with left:
                shown = preview(_recording_of(record), result.channel_index, explanation.span)
                widgets.chart(signal.relevance_chart(shown, explanation), f"relevance {record.id}")
        with right if explanation.relevance else left:
            title = f"“{explanation.label.capitalize()}” without a band"
            widgets.chart(signal.bar_chart(explanation.without_band, [palette.ACCENT] * 5, title), f"bands {record.id}")


def _show_agreement(record: Record, result: Classification) -> None:
    if not (result.model.cell and st.toggle("Ask the other models of this experiment", key=f"agreement {record.id}")):
        return
    experiment = result.model.cell.experiment
    with st.spinner("Asking each model"):
        answers = remembered(
            ("agreement", record.id), None, lambda: agreement(_recording_of(record), result, experiment)
        )
    same = sum(answer.label is result.label for answer in answers.values())
    widgets.note(
        f"{same} of {len(answers)} models give the same class. They share their training data, "
        "so they can be wrong together."
    )
    rows: dict[str, dict[str, str]] = {}
    for cell, answer in answers.items():
        name = f"{cell.preprocessing.capitalize()}, {cell.architecture.upper()}"
        row = rows.setdefault(name, {"Model": name} | {f"Options: {option}": "" for option in type(cell.options)})
        counts = answer.status is Status.ACCEPTED
        row[f"Options: {cell.options}"] = (
            f"{answer.label} ({confidence_wording(answer.confidence)})" if counts else answer.status.wording
        )
    widgets.table(list(rows.values()))


def _show_each_segment(result: Classification) -> None:
    def answer(segment: SegmentResult) -> str:
        if segment.status is not Status.ACCEPTED:
            return segment.status.wording
        return f"{segment.label.wording}, {confidence_wording(segment.confidence)}"

    rows = [
        {
            "From": times.elapsed(segment.span.start_s),
            "To": times.elapsed(segment.span.stop_s),
            "Answer": answer(segment),
        }
        for segment in result.segments
    ]
    with st.expander(f"All {len(rows)} segments"):
        st.dataframe(rows, hide_index=True)


def show_classification(record: Record, details: SegmentDetails) -> None:
    """The probabilities, the trace by segment, the spectrum and the explanations."""
    result = details.classification
    left, right = st.columns(2)
    with left:
        if result.status is Status.OUT_OF_DOMAIN:
            widgets.note(
                "The class probabilities are not shown: for a signal unlike the training data they mean nothing."
            )
        else:
            shares = {label.capitalize(): share for label, share in result.probabilities.items()}
            colours = [palette.of_label(label) for label in result.probabilities]
            widgets.chart(signal.bar_chart(shares, colours, "The model's probabilities"), f"classes {record.id}")
    with right:
        widgets.fields({name: value for name, value in tables.provenance(record).items() if "SHA" not in name})
    whole = remembered("whole channel", record.id, lambda: preview(_recording_of(record), result.channel_index))
    widgets.chart(signal.timeline_chart(whole, result), f"timeline {record.id}")
    show_spectrum(whole, "record")
    if len(result.segments) > 1:
        _show_each_segment(result)
    if details.explanation:
        _show_explanation(record, result, details.explanation)
    _show_agreement(record, result)
