"""What the reader needs to know when it opens a record."""

from typing import Any

from plotly.colors import get_colorscale

from neuroscan.analysis.display.eeg_page import SENSITIVITIES_UV_MM
from neuroscan.analysis.display.page_montages import MOST_ROWS, AnyMontage, TraceKind, available_montages, input_names
from neuroscan.dsp.electrodes import position
from neuroscan.dsp.layouts import Layout
from neuroscan.dsp.spans import Span
from neuroscan.findings import KINDS, SEIZURE, Source
from neuroscan.io.recording import Recording
from neuroscan.jsonio import to_plain
from neuroscan.presentation import drafting, palette
from neuroscan.store.filing.records import Record
from neuroscan.ui.reader.listing import described, listing
from neuroscan.ui.reader.opened import Opened, opened
from neuroscan.ui.reader.strips import LONGEST_FINE_S, strips_of
from neuroscan.workflows import browse, marking, reading
from neuroscan.workflows.access import Permission, User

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


def _stretch(span: Span, text: str, traces: tuple[str, ...] | None = None) -> dict[str, Any]:
    return {"start_s": span.start_s, "stop_s": span.stop_s, "text": text, "traces": traces}


def _stretches(record: Record, recording: Recording) -> list[dict[str, Any]]:
    """The time that was not recorded or not analysed, and the interference, which names its traces."""
    scan = record.suggestion.scan if record.analysis else None
    if scan is None:
        return [_stretch(gap, "Not recorded") for gap in recording.gaps]
    holes = [_stretch(hole.span, f"Not analysed: {hole.reason}") for hole in scan.not_analysed]
    lines = [
        _stretch(line.span, f"Taken out for the scan only: {line.description}", line.traces)
        for line in scan.interference
    ]
    return holes + lines


def _cautions(record: Record, recording: Recording) -> list[str]:
    """What must stand beside every decision."""
    if record.analysis is None:
        return ["This recording was not scanned for seizures."]
    scan, cautions = record.suggestion.scan, []
    if scan and recording.layout in (Layout.INTRACRANIAL, Layout.MIXED):
        cautions.append("The detector is for scalp EEG, and this recording has intracranial contacts.")
    if scan and scan.unscanned_regions:
        cautions.append(f"Not scanned: {', '.join(scan.unscanned_regions)}.")
    return cautions


def _about(record: Record) -> list[str]:
    """What the suggestions rest on."""
    lines = [drafting.SYNTHETIC] if record.submission.synthetic else []
    if record.analysis:
        results = [record.suggestion.scan, record.suggestion.patterns]
        lines += [f"{result.model.title}. {result.model.performance}" for result in results if result]
    return lines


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
            "markable": kind.markable and (kind is not SEIZURE or record.interpreter.has_timeline),
            "needs_duration": kind.needs_duration,
        }
        for kind in KINDS.values()
    ]


def opening(user: User, record_id: int) -> dict[str, Any]:
    """The `Opening` of `frontend/types.js`."""
    record, source = browse.get_record(user, record_id), opened(user, record_id)
    recording, start = source.recording, source.recording.start
    midnight = start.replace(hour=0, minute=0, second=0, microsecond=0) if start else None
    electrodes = {name for site in recording.sites.values() for name in (site.electrode, site.reference) if name}
    in_the_file = [found for found in marking.list_findings(record, recording) if found.source is Source.FILE]
    return {
        "span_s": recording.span_s,
        "clock_s": (start - midnight).total_seconds() if start and midnight else None,
        "block_s": source.block_s,
        "most_rows": MOST_ROWS,
        "read_only": _why_read_only(user, record),
        "is_scanned": record.analysis is not None and record.suggestion.scan is not None,
        "montages": montage_choices(user, source),
        "inputs": input_names(recording),
        "electrodes": {name: position(name) for name in electrodes},
        "has_field": bool(source.field_traces),
        "kinds": _kinds(record),
        "annotations": [described(found) for found in in_the_file],
        "stretches": _stretches(record, recording),
        "strips": strips_of(record),
        "longest_fine_s": LONGEST_FINE_S,
        "cautions": _cautions(record, recording),
        "warnings": record.warnings if record.analysis else record.submission.warnings,
        "about": _about(record),
        "display": to_plain(reading.display(user)),
        "usual_display": to_plain(reading.usual_display()),
        "place": to_plain(reading.place(user, record_id)),
        "listing": listing(user, record),
        "choices": _CHOICES,
        "colours": _COLOURS,
    }
