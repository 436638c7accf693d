"""What the reader needs to know when it opens a record."""

from typing import Any

from plotly.colors import get_colorscale

from neuroscan import times
from neuroscan.analysis.display.eeg_page import SENSITIVITIES_UV_MM
from neuroscan.analysis.display.page_montages import MOST_ROWS, AnyMontage, TraceKind, available_montages, input_names
from neuroscan.analysis.registry import KINDS
from neuroscan.drawing import palette
from neuroscan.dsp.electrodes import position
from neuroscan.dsp.layouts import Layout
from neuroscan.dsp.spans import Span
from neuroscan.findings import SEIZURE, Source
from neuroscan.findings.marks import DISCHARGES
from neuroscan.io.recording import Recording
from neuroscan.jsonio import to_plain
from neuroscan.notices import Place, shown_at
from neuroscan.presentation import drafting
from neuroscan.presentation.report_text import statements_of
from neuroscan.store.filing.records import Record
from neuroscan.ui.reader.listing import described, listing
from neuroscan.ui.reader.opened import Opened, opened
from neuroscan.ui.reader.strips import LONGEST_FINE_S, strips_of
from neuroscan.workflows import browse, marking, reading
from neuroscan.workflows.access import Permission, User
from neuroscan.workflows.mark_checks import NEED_NO_SIGNAL

_CHOICES = {
    "sensitivities_uv_mm": SENSITIVITIES_UV_MM,
    "page_lengths_s": reading.PAGE_LENGTHS_S,
    "low_cuts_hz": (None, 0.1, 0.3, 0.5, 1, 2, 5),
    "high_cuts_hz": (15, 30, 35, 50, 70, 100, None),
    "notches_hz": (None, 50, 60),
}
_COLOURS = {
    "ink": palette.INK,
    "left": palette.LEFT,
    "right": palette.RIGHT,
    "beside": palette.ECG,
    "muted": palette.MUTED,
    "rule": palette.RULE,
    "accent": palette.ACCENT,
    "unusable": palette.NOT_ANALYSED,
    "spectrogram": [colour for _, colour in get_colorscale(palette.SPECTROGRAM)],
}


def montage_choices(user: User, source: Opened) -> list[dict[str, Any]]:
    """The recording's standard montages, the default first, and then the user's own, whether they fit it or not."""

    def choice(montage: AnyMontage) -> dict[str, Any]:
        groups = [[trace for trace in group if trace.kind is TraceKind.EEG] for group in source.groups(montage)]
        terms = [term for group in groups for trace in group for term in trace.derivation.terms]
        shown = {index for index, weight in terms if abs(weight) == 1}
        return {
            "name": str(montage),
            "montage": to_plain(montage),
            "groups": [[trace.name for trace in group] for group in groups],
            "usable": bool(groups[0]) or not source.recording.eeg_indices,
            "left_out": len(set(source.recording.eeg_indices) - shown),
        }

    montages: list[AnyMontage] = [*available_montages(source.recording), *reading.montages(user)]
    return [choice(montage) for montage in montages]


def _stretch(span: Span, text: str, traces: list[str] | None = None) -> dict[str, Any]:
    return {"start_s": span.start_s, "stop_s": span.stop_s, "text": text, "traces": traces}


def _is_scanned(record: Record) -> bool:
    return record.run is not None and record.has_timeline


def _stretches(record: Record, recording: Recording) -> list[dict[str, Any]]:
    """What is written over the traces. A scan counts the gaps among the time that it did not analyse."""
    gaps = [] if _is_scanned(record) else [_stretch(gap, "Not recorded") for gap in recording.gaps]
    notices = shown_at(Place.ON_TRACES, record.notices)
    return gaps + [_stretch(notice.span, notice.words(Place.ON_TRACES), notice.traces) for notice in notices]


def _cautions(record: Record, recording: Recording) -> list[str]:
    """What must stand beside every decision."""
    if record.run is None:
        return ["This recording was not scanned for seizures."]
    cautions = []
    if record.has_timeline and recording.layout in (Layout.INTRACRANIAL, Layout.MIXED):
        cautions.append("The detector is for scalp EEG, and this recording has intracranial contacts.")
    return [*cautions, *record.says(Place.BESIDE_DECISIONS)]


def _about(record: Record) -> list[str]:
    """What the suggestions rest on."""
    lines = [drafting.SYNTHETIC] if record.submission.synthetic else []
    if record.run:
        lines += [f"{model.title}. {record.run.performance(own)}" for own, model in record.run.models.items()]
    return lines


def _statements(record: Record) -> list[dict[str, Any]]:
    """What was measured, as the report has it, each with the page that shows it."""
    parts = statements_of(record) if record.run else []
    return [{"title": part.label, "text": part.text, "standing": part.standing, "at_s": part.at_s} for part in parts]


def _why_read_only(user: User, record: Record) -> str | None:
    if record.summary.withdrawal:
        return "A withdrawn record cannot be marked."
    return None if user.may(Permission.REVIEW) else "Only a physician can mark and decide."


def _kinds(record: Record) -> list[dict[str, Any]]:
    return [
        {
            "name": kind.name,
            "wording": kind.wording,
            "plural": kind.plural,
            "colour": kind.colour,
            "markable": kind.markable and (kind is not SEIZURE or record.has_timeline),
            "has_key": kind.has_key,
            "needs_duration": kind.needs_duration,
            "needs_signal": kind not in NEED_NO_SIGNAL,
            "is_discharge": kind in DISCHARGES,
        }
        for kind in KINDS.values()
    ]


def opening(user: User, record_id: int) -> dict[str, Any]:
    """The `Opening` of `frontend/types.js`."""
    record, source = browse.get_record(user, record_id), opened(user, record_id)
    recording, start = source.recording, source.recording.start
    electrodes = {name for site in recording.sites.values() for name in (site.electrode, site.reference) if name}
    in_the_file = [found for found in marking.list_findings(record, recording) if found.source is Source.FILE]
    return {
        "span_s": recording.span_s,
        "gaps": [to_plain(gap) for gap in recording.gaps],
        "clock_s": times.time_of_day_s(start) if start else None,
        "block_s": source.block_s,
        "most_rows": MOST_ROWS,
        "read_only": _why_read_only(user, record),
        "is_scanned": _is_scanned(record),
        "montages": montage_choices(user, source),
        "inputs": input_names(recording),
        "electrodes": {name: position(name) for name in electrodes},
        "has_field": bool(source.field_traces),
        "kinds": _kinds(record),
        "annotations": [described(found) for found in in_the_file],
        "stretches": _stretches(record, recording),
        "strips": strips_of(record.run.tracks if record.run else ()),
        "longest_fine_s": LONGEST_FINE_S,
        "cautions": _cautions(record, recording),
        "warnings": record.warnings,
        "about": _about(record),
        "statements": _statements(record),
        "display": to_plain(reading.tuned(reading.display(user), recording)),
        "usual_display": to_plain(reading.tuned(reading.usual_display(), recording)),
        "place": to_plain(reading.place(user, record_id)),
        "listing": listing(user, record),
        "choices": _CHOICES,
        "colours": _COLOURS,
    }
