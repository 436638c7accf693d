from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from neuroscan import times
from neuroscan.analysis.plan import Kind, Plan
from neuroscan.analysis.running import default_kind
from neuroscan.analysis.segments.cutting import channel_index
from neuroscan.analysis.seizures.notices import remarked
from neuroscan.cli.channel_options import Labels, MachineName, Maps, read_options
from neuroscan.cli.common import Channel, Override, Password, Point, Rate, Unit, about_file, progress_bar, warn
from neuroscan.errors import InvalidValueError
from neuroscan.files import write_whole
from neuroscan.findings import CANDIDATE
from neuroscan.io.folders.other_names import OTHER_NAME
from neuroscan.io.reader import open_recording
from neuroscan.io.recording import Recording
from neuroscan.io.wording import listed
from neuroscan.notices import Place
from neuroscan.report.encryption import check_usable
from neuroscan.report.fonts import drawing_warnings
from neuroscan.store.filing.patients import Patient, Sex
from neuroscan.store.filing.records import Record
from neuroscan.store.site.settings import load_settings
from neuroscan.workflows import analyse, browse, reports
from neuroscan.workflows.access import local_user


def _with_names(record: Record, recording: Recording) -> list[str]:
    """The record's warnings. Whoever has the folder at hand must know which files they mean."""
    named = [warning for warning in recording.warnings if warning not in record.warnings]
    return [*named, *(warning for warning in record.warnings if OTHER_NAME not in warning)]


def _waiting_candidates(record: Record) -> list[str]:
    """So that the headline does not pass for all that was seen."""
    each = [
        remarked(one) if one.remark else f"{times.elapsed(one.span.start_s)} (borderline)"
        for one in record.findings.of_kind(CANDIDATE)
    ]
    return [f"Not suggested as a seizure, but worth a look: {listed(each)}."] if each else []


def command(
    file: Annotated[Path, typer.Argument()],
    patient_id: Annotated[str, typer.Option(metavar="ID")],
    patient_name: Annotated[str, typer.Option(metavar="NAME")] = "",
    birth_date: Annotated[datetime | None, typer.Option(formats=["%Y-%m-%d"])] = None,
    sex: Annotated[Sex | None, typer.Option()] = None,
    note: Annotated[str, typer.Option(metavar="TEXT", help="History, for the report.")] = "",
    report: Annotated[Path | None, typer.Option(metavar="OUT.pdf", help="Write the draft report.")] = None,
    password: Password = None,
    analysis: Annotated[Kind | None, typer.Option(help="By default, the one that suits the recording.")] = None,
    rate: Rate = None,
    unit: Unit = None,
    override: Override = False,
    maps: Maps = None,
    layout: Labels = None,
    machine: MachineName = None,
    channel: Channel = None,
    operating_point: Point = None,
    patterns: Annotated[bool, typer.Option("--patterns", help="Add ICU patterns to a scan (experimental).")] = False,
) -> None:
    """Analyse a recording and store the record."""
    user, settings = local_user(), load_settings()
    read = read_options(rate, unit, override, maps, layout, machine)
    patient = Patient(patient_id, patient_name, birth_date.date() if birth_date else None, sex)
    if report:
        reports.check_password(password)
        if password:
            check_usable(password)
        if report.is_dir() or report.resolve() == file.resolve():
            raise InvalidValueError(f"{report} is a folder or the recording itself; give the report another name")
    with about_file(file), progress_bar("Analysing") as progress:
        recording = open_recording(file, read)
        plan = Plan(
            kind=analysis or (Kind.CLASSIFY if channel else default_kind(recording)),
            read=read,
            channel=channel_index(recording, channel) if channel else None,
            min_confidence=settings.min_confidence,
            operating_point=operating_point or settings.operating_point,
            extras=("patterns",) if patterns else (),
        )
        request = analyse.Request(path=file, file_name=file.name, patient=patient, plan=plan, note=note)
        record_id, pending = analyse.submit(user, request, progress)
        if pending:
            analyse.complete(user, record_id, progress)
    record = browse.get_record(user, record_id)
    warn([*_with_names(record, recording), *record.says(Place.REFUSAL), *_waiting_candidates(record)], file)
    copies = ", ".join(f"record {copy.id}" for copy in browse.copies_of(user, record))
    if copies:
        warn([f"The same recording is already stored as {copies}. Withdraw the copy that should not count."], file)
    typer.echo(f"Record {record_id}: {record.summary.wording} (the model's suggestion, not reviewed)")
    if report:
        warn(drawing_warnings(record), report)
        write_whole(report, reports.draft_report(user, record_id, password))
