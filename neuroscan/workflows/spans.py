"""Stores a record's results span by span, and analyses the time that they have not reached."""

from neuroscan.analysis.model_used import ModelUsed
from neuroscan.analysis.periods import SLIVER_S
from neuroscan.analysis.progress import Progress, no_progress, part_of
from neuroscan.analysis.run import LEAST_REMAINDER_S, Run
from neuroscan.analysis.running import run_late, run_plan
from neuroscan.days import days_of
from neuroscan.dsp.spans import Span
from neuroscan.errors import ConflictError, InvalidValueError
from neuroscan.store.database import Connection, writing
from neuroscan.store.filing import file_notes, records
from neuroscan.store.filing.records import Record
from neuroscan.store.filing.submission import Submission
from neuroscan.store.results import runs
from neuroscan.store.trail import audit
from neuroscan.store.trail.codes import Code
from neuroscan.workflows import browse
from neuroscan.workflows.access import Permission, User, require
from neuroscan.workflows.steps import refuse_withdrawn


def ends_by_day(submission: Submission, within: Span) -> list[float]:
    """Where to cut that time into spans: at the end of each day in it, and at its own end."""
    days = days_of(submission.started, within.stop_s, submission.day_begins_h)
    ends_s = [day.span.stop_s for day in days]
    return [
        *(end_s for end_s in ends_s if within.start_s + SLIVER_S <= end_s <= within.stop_s - SLIVER_S),
        within.stop_s,
    ]


def _store(connection: Connection, actor: str, record_id: int, number: int, run: Run, model: ModelUsed) -> None:
    seal = records.add_results(connection, record_id, number, run)
    audit.append(
        connection, actor, Code.ANALYSED, record_id, model_path=model.path, model_sha256=model.sha256, seal=seal
    )


def store_run(connection: Connection, actor: str, record_id: int, run: Run) -> None:
    """As the record's next run."""
    number = records.begin_run(connection, record_id, run.model)
    for of_span in run.by_span():
        _store(connection, actor, record_id, number, of_span, run.model)


def _unchanged(connection: Connection, record_id: int, run_number: int) -> Record:
    record = records.get(connection, record_id)
    refuse_withdrawn(record)
    if record.run_number != run_number:
        raise ConflictError(f"record {record_id} was scanned again in the meantime")
    return record


def store_span(connection: Connection, actor: str, record_id: int, later: Run) -> None:
    """As the next span of the record's run, or as its first. All that was there stays."""
    reached_s, start_s = runs.reached_s(connection, record_id), later.spans[0].start_s
    if start_s != reached_s:
        raise ConflictError(f"record {record_id} is analysed up to {reached_s:g} s, and cannot go on at {start_s:g} s")
    if not start_s:
        store_run(connection, actor, record_id, later)
        return
    model = later.models.get(later.lead) or records.get(connection, record_id).analysed.model
    _store(connection, actor, record_id, runs.latest_number(connection, record_id), later, model)


def analyse_further(user: User, record_id: int, until_s: float, progress: Progress = no_progress) -> None:
    """Analyses from where the record's results end, by the same plan. Its results, marks and decisions stay."""
    require(user, Permission.ANALYSE)
    record = browse.get_record(user, record_id)
    browse.require_whole(record, quick=True)
    if not record.has_timeline:
        raise InvalidValueError(f"record {record_id} has one answer for the whole, so no span can be added to it")
    span = Span(record.analysed.spans[-1].stop_s, until_s)
    if not span.start_s < until_s <= record.submission.span_s:
        raise InvalidValueError(
            f"record {record_id} is analysed up to {span.start_s:g} s and ends at {record.submission.span_s:g} s, "
            f"so it cannot be analysed further until {until_s:g} s"
        )
    recording = browse.recording_of(record)
    later = run_plan(recording, record.submission.plan, progress, span)
    with writing() as connection:
        _unchanged(connection, record_id, record.run_number)
        store_span(connection, user.name, record_id, later)
        file_notes.take_in(connection, user.name, record_id, recording.annotations)


def _analyse_late(actor: str, record: Record, span: Span, progress: Progress) -> None:
    recording = browse.recording_of(record)
    late = run_late(recording, record.submission.plan, span, record.findings.seizures, progress)
    with writing() as connection:
        run = _unchanged(connection, record.id, record.run_number).analysed
        if run.complete_until_s == span.start_s:
            _store(connection, actor, record.id, record.run_number, late, run.model)
            file_notes.take_in(connection, actor, record.id, recording.annotations)


def _spans_by_day(record: Record, start_s: float, stop_s: float) -> list[Span]:
    if stop_s - start_s < LEAST_REMAINDER_S:
        return []
    ends_s = ends_by_day(record.submission, Span(start_s, stop_s))
    return [Span(*edges) for edges in zip([start_s, *ends_s], ends_s, strict=False)]


def catch_up(user: User, record_id: int, progress: Progress = no_progress) -> None:
    """Analyses what a record has gained. While it is followed, that is only what waited for the end of a day."""
    require(user, Permission.ANALYSE)
    record = browse.get_record(user, record_id)
    if record.run is None or not record.has_timeline:
        return
    reached_s, length_s = record.run.spans[-1].stop_s, record.submission.span_s
    late_until_s, further = reached_s, _spans_by_day(record, reached_s, length_s)
    if record.followed:
        ends_s = [day.span.stop_s for day in record.days if day.is_over and day.span.stop_s <= reached_s]
        late_until_s, further = max(ends_s, default=0), []
    late = _spans_by_day(record, record.run.complete_until_s, late_until_s)
    steps = len(late) + len(further)
    for done, span in enumerate([*late, *further]):
        own_progress = part_of(progress, done / steps, (done + 1) / steps)
        if done < len(late):
            _analyse_late(user.name, record, span, own_progress)
        else:
            analyse_further(user, record_id, span.stop_s, own_progress)
