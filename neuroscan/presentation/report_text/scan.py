"""The draft of a scanned recording's report, in the order of ACNS Guideline 7."""

from neuroscan import times
from neuroscan.analysis.background import statements
from neuroscan.analysis.seizures.result import ScanSummary
from neuroscan.dsp.regions import REGIONS
from neuroscan.findings import CLINICAL_EVENT, SEIZURE, SLEEP_FEATURE, Conclusion, Finding, Verdict
from neuroscan.io.wording import listed
from neuroscan.presentation.drafting import STATUS_RULE, analysed_share, capitalised, exact_age_of
from neuroscan.presentation.report_text import activation, marks
from neuroscan.presentation.report_text.correlation import correlation
from neuroscan.presentation.report_text.parts import (
    Context,
    Drafter,
    Part,
    Topic,
    given,
    recorded_sentence,
    referral,
    whole,
)
from neuroscan.store.analyses.scan import MIN_ANALYSED_SHARE
from neuroscan.store.filing.records import Record
from neuroscan.store.review.reviews import Section
from neuroscan.words import counted

_HEART_RATE = "heart_rate"
_ONSET_REGION = "Onset region"
_CLEAREST = "Clearest in"
_NEARLY_ALL = 0.9
_STATES = ("Awake", "Awake and drowsy", "Awake, drowsy and asleep", "Asleep", "Sleep-deprived", "Sedated", "Comatose")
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


def _result(record: Record) -> ScanSummary:
    assert record.suggestion.scan is not None
    return record.suggestion.scan


def _why_unusable(record: Record) -> str | None:
    scan = _result(record)
    if scan.analysed_s < MIN_ANALYSED_SHARE * scan.span_s:
        return f"only {analysed_share(scan)} of the recording was usable"
    if scan.unscanned_regions:
        return f"part of the head had no usable electrodes ({', '.join(scan.unscanned_regions)})"
    return None


def _described(topic: Topic, draft: str, at_s: float | None = None) -> Part:
    return Part(key=topic, section=Section.DESCRIPTION, label=topic.value, draft=draft, at_s=at_s)


def _measured(record: Record) -> dict[str, Part]:
    if record.suggestion.background is None:
        return {}
    return {
        statement.key: Part(
            key=f"background {statement.key}",
            section=Section.DESCRIPTION,
            label=Topic.ECG.value if statement.key == _HEART_RATE else statement.title,
            draft=statement.text,
            is_measurement=True,
            abnormal=statement.abnormal,
            at_s=statement.at_s,
        )
        for statement in statements(record.suggestion.background, exact_age_of(record))
    }


def _free(record: Record, topic: Topic, when_empty: str, *, measured: bool) -> list[Part]:
    """Room for the reader's own words where nothing was measured. They stay if a later scan measures it."""
    if measured and topic not in record.wordings:
        return []
    return [Part(key=topic, section=Section.DESCRIPTION, label=topic.value, when_empty=when_empty)]


def _interictal(record: Record) -> list[Finding]:
    return [found for found in record.findings.confirmed if found.kind.severity and found.kind is not SEIZURE]


def _sleep(record: Record) -> Part:
    features = [found for found in record.findings.confirmed if found.kind is SLEEP_FEATURE]
    if not features:
        return _described(Topic.SLEEP, "No sleep features were marked.")
    return _described(Topic.SLEEP, " ".join(marks.with_times(features)), features[0].span.start_s)


def _interictal_part(record: Record, context: Context) -> Part:
    if found := _interictal(record):
        lines = marks.abnormalities(found, record.submission.duration_s, on_scalp=context.on_scalp)
        return _described(Topic.INTERICTAL, "\n".join(lines), found[0].span.start_s)
    if record.findings.conclusion is Conclusion.NORMAL:
        return _described(Topic.INTERICTAL, "No epileptiform discharges or abnormal slowing.")
    return _described(Topic.INTERICTAL, "None marked.")


def _seizure_count(record: Record) -> str:
    """Such as "2 seizures", or "2 possible seizures, 1 not yet reviewed"."""
    found = record.findings
    if found.undecided:
        return f"{counted(len(found.seizures), 'possible seizure')}, {len(found.undecided)} not yet reviewed"
    return counted(len(found.seizures), "electrographic seizure")


def _seizures(record: Record) -> str:
    found = record.findings
    if found.seizures and found.burden:
        window = "the worst hour" if found.burden.window_s >= 3600 else "the recording"
        text = (
            f"{_seizure_count(record)}. Seizure burden: {times.duration(found.burden.seizure_s)} in all, "
            f"{found.burden.peak_share:.0%} of {window}."
        )
    elif found.conclusion is Conclusion.INADEQUATE:
        text = "None was seen in what could be read, which does not exclude them."
    elif found.reviewed:
        text = "None seen on review."
    else:
        text = "The detector suggested no seizure in the analysed EEG."
    if rejected := sum(event.verdict is Verdict.REJECTED for event in found.events):
        text += f" Review rejected {counted(rejected, 'other suggestion' if found.seizures else 'suggestion')}."
    return text


def _event_parts(record: Record, context: Context, number: int, event: Finding) -> list[Part]:
    onset = marks.place_of(event, on_scalp=context.on_scalp)
    if event.channels:
        onset = f"{onset} ({listed(event.channels)})" if onset else f"{_CLEAREST} {listed(event.channels)}"
    seen = [
        mark.comment or f"Clinical event marked at {times.elapsed(mark.span.start_s)}"
        for mark in record.findings.confirmed
        if mark.kind is CLINICAL_EVENT
        and mark.span.start_s <= event.span.stop_s
        and event.span.start_s <= mark.span.stop_s
    ]

    def part(label: str, draft: str, when_empty: str, choices: tuple[str, ...] = ()) -> Part:
        return Part(
            key=f"seizure {event.id} {label.lower()}",
            section=Section.DESCRIPTION,
            label=label,
            draft=draft,
            when_empty=when_empty,
            at_s=event.span.start_s if label == _ONSET_REGION else None,
            event=number,
            choices=choices,
        )

    return [
        part("Type", "", "Not classified", _SEIZURE_TYPES),
        part(_ONSET_REGION, capitalised(onset), "Not given", _ONSETS),
        part("Clinical correlate", "; ".join(filter(None, [event.comment, *seen])), "Not given"),
    ]


def _other_marks(record: Record) -> Part:
    others = [mark for mark in record.findings.confirmed if not mark.kind.severity and mark.kind is not SLEEP_FEATURE]
    draft = "\n".join(marks.with_times(others))
    return Part(key=Section.DESCRIPTION, section=Section.DESCRIPTION, label="Other observations", draft=draft)


def _comparison(context: Context) -> Part:
    if not context.earlier:
        return _described(Topic.COMPARISON, "No earlier report is on record here.")
    previous = context.earlier[0]
    day = f", recorded {previous.recorded_at:%Y-%m-%d}" if previous.recorded_at else ""
    return _described(Topic.COMPARISON, f"Previous report (record {previous.id}{day}): {previous.wording}.")


def _impression(record: Record, context: Context, described: list[Part]) -> str:
    found, worded = record.findings, [part.worded(record.wordings.get(part.key)) for part in described]
    lines = [f"{found.conclusion.wording}."] if found.conclusion else []
    if found.seizures:
        lines.append(f"{_seizure_count(record)}.")
        onsets = [part.text.rstrip(".") for part in worded if part.label == _ONSET_REGION and part.text]
        # A list of the traces of each event belongs in the table.
        regions = list(dict.fromkeys(onset.partition(" (")[0] for onset in onsets if not onset.startswith(_CLEAREST)))
        if regions and not found.undecided:
            lines[-1] += f" Onset: {listed(regions)}."
        if record.summary.possible_status:
            lines.append(f"Possible status epilepticus ({STATUS_RULE}).")
    elif found.conclusion is Conclusion.INADEQUATE:
        if reason := _why_unusable(record):
            lines.append(f"{capitalised(reason)}.")
    elif not found.conclusion:
        if found.diagnosis is None:
            lines.append("No diagnosis: most of the recording could not be analysed.")
        elif found.reviewed:
            lines.append("No electrographic seizure was seen on review.")
        else:
            lines.append("No seizure was detected in the analysed EEG. Not yet reviewed.")
    for (kind, place), group in marks.grouped(_interictal(record), on_scalp=context.on_scalp).items():
        name = (kind.spelt_out or kind.wording) if len(group) == 1 else capitalised(kind.plural)
        lines.append(f"{', '.join(filter(None, [name, place, marks.frequency_of(group)]))}.")
    if found.conclusion and found.conclusion.is_abnormal:
        reviewed = [part for part in worded if part.abnormal and not part.awaits_acceptance]
        lines += [f"{part.label}: {part.text}" for part in reviewed if part.text]
    return "\n".join(lines)


class ScanDrafter(Drafter):
    """Drafts the report of a seizure scan."""

    def parts(self, record: Record, context: Context) -> list[Part]:
        normal = record.findings.conclusion is Conclusion.NORMAL
        measured = _measured(record)
        heart = [measured.pop(_HEART_RATE)] if _HEART_RATE in measured else []
        background = list(measured.values())
        procedures = {Topic.HYPERVENTILATION: activation.HYPERVENTILATION, Topic.PHOTIC: activation.PHOTIC}
        parts = [
            *referral(record),
            given(Topic.STATE, Section.HISTORY, choices=_STATES),
            whole(Section.TECHNICAL, self.technical(record)),
            *background,
            *_free(record, Topic.BACKGROUND, "Not described.", measured=bool(background)),
            _sleep(record),
            *(
                _described(topic, *activation.describe(pattern, context.annotations, normal=normal))
                for topic, pattern in procedures.items()
            ),
            _interictal_part(record, context),
            _described(Topic.SEIZURES, _seizures(record)),
        ]
        for number, event in enumerate(record.findings.seizures, 1):
            parts += _event_parts(record, context, number, event)
        return [
            *parts,
            *heart,
            *_free(record, Topic.ECG, "No ECG channel." if measured else "Not described.", measured=bool(heart)),
            _other_marks(record),
            _comparison(context),
            whole(Section.IMPRESSION, _impression(record, context, parts)),
            whole(Section.CORRELATION, correlation(record)),
        ]

    def technical(self, record: Record) -> str:
        scan = _result(record)
        lines = [
            recorded_sentence(record),
            f"{times.duration(scan.analysed_s)} ({analysed_share(scan)}) were analysed in "
            f"{counted(len(scan.traces), 'trace')} ({scan.montage}), at the {scan.operating_point} operating point.",
        ]
        if scan.not_analysed:
            holes = [
                f"{times.elapsed(hole.span.start_s)} to {times.elapsed(hole.span.stop_s)} ({hole.reason})"
                for hole in scan.not_analysed
            ]
            lines.append(f"Not analysed: {listed(holes, 6)}.")
        if scan.left_out:
            lines.append(f"Left out: {listed([f'{label} ({why})' for label, why in scan.left_out.items()], 6)}.")
        if scan.interference:
            sources = list(dict.fromkeys(source.description for source in scan.interference))
            lines.append(f"Removed before the analysis: {listed(sources, 3)}.")
        return " ".join(lines)

    def why_unusable(self, record: Record) -> str | None:
        return _why_unusable(record)

    def gaps(self, record: Record) -> list[str]:
        scan, lines = _result(record), []
        if scan.unscanned_regions:
            lines.append(f"Not scanned, for lack of usable electrodes: {', '.join(scan.unscanned_regions)}.")
        if scan.analysed_s < _NEARLY_ALL * scan.span_s:
            lines.append(f"Only {analysed_share(scan)} of the recording could be analysed.")
        return lines
