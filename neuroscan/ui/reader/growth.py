"""The parts of the opening that change as a record gains signal and results.

Each has a stamp. The browser sends back the stamps that it has, and gets only the parts that are out of date.
"""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from neuroscan import times
from neuroscan.days import DAY_S, Day, days_of
from neuroscan.dsp.layouts import Layout
from neuroscan.io.recording import Recording
from neuroscan.jsonio import to_plain
from neuroscan.notices import Place, shown_at
from neuroscan.presentation import drafting
from neuroscan.presentation.report_text import statements_of
from neuroscan.store.filing.pulse import Pulse
from neuroscan.store.filing.records import Record
from neuroscan.store.filing.submission import Submission
from neuroscan.ui.reader.listing import described
from neuroscan.ui.reader.live import first_answer, freshness, stretch
from neuroscan.ui.reader.montages import of_channels
from neuroscan.ui.reader.opened import opened
from neuroscan.ui.reader.strips import stored_strips
from neuroscan.workflows import browse, marking
from neuroscan.workflows.access import User
from neuroscan.workflows.live.pulse import pulse_of


def _is_scanned(record: Record) -> bool:
    return record.run is not None and record.has_timeline


def _stretches(record: Record, recording: Recording) -> list[dict[str, Any]]:
    """What is written over the traces. A scan counts the gaps among the time that it did not analyse."""
    gaps = [] if _is_scanned(record) or record.followed else [stretch(gap, "Not recorded") for gap in recording.gaps]
    notices = shown_at(Place.ON_TRACES, record.notices)
    return gaps + [stretch(notice.span, notice.words(Place.ON_TRACES), notice.traces) for notice in notices]


def _cautions(record: Record, recording: Recording) -> list[str]:
    """What must stand beside every decision."""
    if record.run is None and not record.followed:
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


def _results(record: Record, recording: Recording) -> dict[str, Any]:
    return {
        "is_scanned": _is_scanned(record),
        "stretches": _stretches(record, recording),
        "strips": stored_strips(record),
        "cautions": _cautions(record, recording),
        "warnings": record.warnings,
        "about": _about(record),
        "statements": _statements(record),
    }


def _title(day: Day, started: datetime | None) -> str:
    if started is None:
        return f"Day {day.number}"
    # A day begins on a whole second of the recording, which may be just before its hour.
    begins = times.wall_time(started) + timedelta(seconds=day.span.start_s + 0.5)
    return f"Day {day.number}, {begins:%Y-%m-%d}"


def _extent(submission: Submission, recording: Recording) -> dict[str, Any]:
    """Days are told only where a time of day could mean more than one moment."""
    days = days_of(submission.started, recording.span_s, submission.day_begins_h) if recording.span_s > DAY_S else []
    return {
        "span_s": recording.span_s,
        "gaps": [to_plain(gap) for gap in recording.gaps],
        "days": [
            {**to_plain(day.span), "number": day.number, "title": _title(day, submission.started)} for day in days
        ],
    }


def _borders(record: Record) -> list[dict[str, Any]]:
    later = sorted(record.parts, key=lambda part: part.offset_s)[1:]
    return [{"at_s": part.offset_s, "text": f"File {part.number + 1} begins: {part.name}"} for part in later]


def _stamps(pulse: Pulse) -> dict[str, str]:
    extent = f"{pulse.submission.span_s} {pulse.submission.duration_s}"
    # Until its files are analysed, the results of a finished record say that they have not reached its end.
    results = f"{pulse.newest_result} {'followed' if pulse.followed else extent}"
    tail = f"{extent} {results} {pulse.tail and pulse.tail.span}"
    return {"extent": extent, "files": str(pulse.part_count), "results": results, "tail": tail}


def changes(
    user: User, record_id: int, pulse: Pulse, known: Mapping[str, str], record: Record | None = None
) -> dict[str, Any]:
    """The `Opening`'s fields that the `known` stamps are out of date for. A `record` must be newer than `pulse`."""
    stamps = _stamps(pulse)
    stale = {name for name, stamp in stamps.items() if known.get(name) != stamp}
    fields: dict[str, Any] = {"freshness": freshness(pulse), "stamps": {**known, **stamps}}
    if not stale:
        return fields
    source = opened(user, record_id)
    recording = source.recording
    fields["stamps"] |= {"notes": str(len(recording.annotations)), "channels": str(len(recording.channels))}
    stale |= {name for name, stamp in fields["stamps"].items() if known.get(name) != stamp}
    if "channels" in stale:
        fields |= of_channels(user, source)
    if "notes" in stale:
        fields["annotations"] = [described(found) for found in marking.annotations_of(recording)]
    if "extent" in stale:
        fields |= _extent(pulse.submission, recording)
    if stale & {"results", "files"}:
        record = record or browse.get_record(user, record_id)
        fields |= _results(record, recording) | {"borders": _borders(record)}
    return fields | first_answer(pulse, recording.gaps)


def growth(user: User, record_id: int, known: Mapping[str, str]) -> dict[str, Any]:
    """The answer to the reader's poll. The whole record is loaded only if an analysis has added to it."""
    pulse = pulse_of(user, record_id)
    return {"revision": pulse.summary.revision, "changes": changes(user, record_id, pulse, known)}
