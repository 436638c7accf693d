"""What a report's draft says of the seizures, whether a model suggested them or the reader marked them."""

from collections.abc import Iterator

from neuroscan import times
from neuroscan.dsp.regions import REGIONS
from neuroscan.findings import CLINICAL_EVENT, Conclusion, Finding, Verdict
from neuroscan.io.wording import listed
from neuroscan.presentation import days
from neuroscan.presentation.report_text import bedside, marks
from neuroscan.presentation.report_text.parts import Context, Part
from neuroscan.store.filing.day_records import carried_into
from neuroscan.store.filing.records import Record
from neuroscan.store.review.reviews import Section
from neuroscan.words import capitalised, counted

_SEIZURE_TYPES = (
    "Electrographic only",
    "Focal aware",
    "Focal impaired awareness",
    "Focal to bilateral tonic-clonic",
    "Generalised tonic-clonic",
    "Absence",
    "Myoclonic",
    "Tonic",
    "Atonic",
    "Epileptic spasm",
    "Unknown onset",
)
_ONSETS = (
    *(f"{side} {region}" for side in ("Left", "Right") for region in (*REGIONS, "hemisphere")),
    "Generalised",
    "Not localisable",
)


def _count(record: Record) -> str:
    """Such as "2 electrographic seizures", or "1 electrographic seizure and 1 possible seizure, not yet reviewed"."""
    found = record.findings
    undecided = found.undecided_seizures
    if 0 < len(undecided) < len(found.seizures):
        confirmed = counted(len(found.seizures) - len(undecided), "electrographic seizure")
        return f"{confirmed} and {counted(len(undecided), 'possible seizure')}, not yet reviewed"
    if undecided:
        return f"{counted(len(found.seizures), 'possible seizure')}, {len(undecided)} not yet reviewed"
    return counted(len(found.seizures), "electrographic seizure")


def _in_words(record: Record) -> str:
    """The count, after any seizure that goes on from the day before."""
    sentences = [
        f"{'A possible seizure, not yet reviewed,' if one.awaits_decision else 'A seizure'} that began at "
        f"{days.when(record, one.span.start_s)} went on until {days.when(record, one.span.stop_s)}."
        for one in carried_into(record)
    ]
    if record.findings.seizures:
        sentences.append(f"{'After it: ' if sentences else ''}{_count(record)}.")
    return " ".join(sentences)


def summary(record: Record) -> str:
    """How many there are, their burden, and how many suggestions the review rejected."""
    found = record.findings
    if (seizures := _in_words(record)) and found.burden:
        text = (
            f"{seizures} Seizure burden: {times.duration(found.burden.seizure_s)} in all, "
            f"{found.burden.peak_share:.0%} of {found.burden.measured_on}."
        )
    elif found.conclusion is Conclusion.INADEQUATE:
        text = "None was seen in what could be read, which does not exclude them."
    elif found.reviewed:
        text = "None seen on review."
    else:
        text = "The detector suggested no seizure in the analysed EEG."
    if rejected := sum(event.verdict is Verdict.REJECTED for event in found.events):
        text += f" Review rejected {counted(rejected, 'other suggestion' if seizures else 'suggestion')}."
    return text


def _onset_part(context: Context, number: int, event: Finding) -> Part:
    onset = marks.place_of(event, on_scalp=context.on_scalp)
    if event.channels:
        onset = f"{onset} ({listed(event.channels)})" if onset else f"Clearest in {listed(event.channels)}"
    return Part(
        key=f"seizure {event.id} onset region",
        section=Section.DESCRIPTION,
        label="Onset region",
        draft=capitalised(onset),
        when_empty="Not given",
        at_s=event.span.start_s,
        event=number,
        choices=_ONSETS,
    )


def _correlate(record: Record, event: Finding) -> str:
    seen = [
        mark.comment or f"Clinical event marked at {times.elapsed(mark.span.start_s)}"
        for mark in record.findings.confirmed
        if mark.kind is CLINICAL_EVENT
        and mark.span.start_s <= event.span.stop_s
        and event.span.start_s <= mark.span.stop_s
    ]
    return "; ".join(filter(None, [event.comment, *seen, bedside.presses_for(record, event)]))


def of_each_event(record: Record, context: Context) -> Iterator[Part]:
    """Each seizure's type, onset and clinical correlate."""
    for number, event in enumerate(record.findings.seizures, 1):
        yield Part(
            key=f"seizure {event.id} type",
            section=Section.DESCRIPTION,
            label="Type",
            when_empty="Not classified",
            event=number,
            choices=_SEIZURE_TYPES,
        )
        yield _onset_part(context, number, event)
        yield Part(
            key=f"seizure {event.id} clinical correlate",
            section=Section.DESCRIPTION,
            label="Clinical correlate",
            draft=_correlate(record, event),
            when_empty="Not given",
            event=number,
        )


def _onset_region(record: Record, context: Context, number: int, event: Finding) -> str:
    """The reader's words for it, or else the measured place. The traces, in brackets, belong in the table alone."""
    part = _onset_part(context, number, event)
    part = part.worded(record.wordings.get(part.key))
    if part.is_changed:
        return part.text.rstrip(".").partition(" (")[0]
    return capitalised(marks.place_of(event, on_scalp=context.on_scalp))


def impression(record: Record, context: Context) -> str:
    """How many there are and, once all are decided on, where they begin."""
    found = record.findings
    onsets = (_onset_region(record, context, number, event) for number, event in enumerate(found.seizures, 1))
    regions = list(dict.fromkeys(filter(None, onsets)))
    if regions and not found.undecided_seizures:
        return f"{_in_words(record)} Onset: {listed(regions)}."
    return _in_words(record)
