import json
import math
import signal
import time
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from neuroscan import times
from neuroscan.analysis.plan import Kind, Plan
from neuroscan.cli.channel_options import Labels, MachineName, Maps, read_options
from neuroscan.cli.common import Json, Override, Point, Unit, about_file, say, warn
from neuroscan.errors import InvalidValueError
from neuroscan.store.filing.patients import Patient, Sex
from neuroscan.store.live.alerts import WORDING
from neuroscan.store.live.followed import Followed
from neuroscan.store.site.settings import load_settings
from neuroscan.workflows import analyse, browse, job_queue, worker
from neuroscan.workflows.access import User, local_user
from neuroscan.workflows.live import intake, monitor, posting
from neuroscan.workflows.live.bed_names import names_patient
from neuroscan.workflows.live.follower import Update

_WAIT_FOR_ANALYSES_S = 0.1


def _check_seconds(given: dict[str, float | None]) -> None:
    for option, seconds in given.items():
        if seconds is not None and not (math.isfinite(seconds) and seconds > 0):
            raise InvalidValueError(f"{option} must be a number of seconds above 0, not {seconds:g}")


def _begin(user: User, request: analyse.Request, bed: str, poll_s: float, until_idle_s: float | None) -> int:
    """Waits for the first signal."""
    give_up_at = time.monotonic() + (math.inf if until_idle_s is None else until_idle_s)
    has_said_so = False
    while True:
        try:
            return intake.begin(user, request, bed=bed)
        except intake.NoSignalYetError:
            if time.monotonic() >= give_up_at:
                raise
        if not has_said_so:
            warn(["There is no signal yet; waiting for it."], request.path)
            has_said_so = True
        time.sleep(poll_s)


def _print_json(record_id: int, update: Update) -> None:
    alerts = [{"kind": alert.kind, "onset_s": alert.onset_s} for alert in update.alerts]
    typer.echo(json.dumps({"record": record_id, "recorded_s": update.recorded_s, "alerts": alerts}))


def _print_alerts(record_id: int, update: Update) -> None:
    for alert in update.alerts:
        typer.echo(f"Record {record_id}: {WORDING[alert.kind]}, from {times.elapsed(alert.onset_s)}")


class _Ending:
    """Ends the recording when it has been idle for long enough, or is held: a command has nobody to ask."""

    def __init__(self, user: User, until_idle_s: float | None) -> None:
        self._user, self._until_idle_s = user, until_idle_s
        self.held: str | None = None
        self.problem: str | None = None

    def consider(self, source: Followed, idle_s: float) -> None:
        if source.problem and source.problem != self.problem:
            warn([source.problem], source.source)
        self.held, self.problem = source.held, source.problem
        if source.held or (self._until_idle_s is not None and idle_s >= self._until_idle_s):
            monitor.end(self._user, source.record_id)


def _interrupt(_number: int, _frame: object) -> None:
    raise KeyboardInterrupt


def command(
    path: Annotated[Path, typer.Argument(help="An EDF or BDF that is being written, or a folder that gains files.")],
    patient_id: Annotated[str, typer.Option(metavar="ID")],
    poll: Annotated[float, typer.Option(metavar="S", help="How often to look for new signal.")] = monitor.POLL_S,
    until_idle: Annotated[float | None, typer.Option(metavar="S", help="End once it has not grown so long.")] = None,
    stall_after: Annotated[float | None, typer.Option(metavar="S", help="By default as in the settings.")] = None,
    bed: Annotated[str, typer.Option(metavar="NAME", help="Shown on Beds, and sent with alerts.")] = "",
    same_patient: Annotated[bool, typer.Option("--same-patient", help="Go on although the header changed.")] = False,
    patient_name: Annotated[str, typer.Option(metavar="NAME")] = "",
    birth_date: Annotated[datetime | None, typer.Option(formats=["%Y-%m-%d"])] = None,
    sex: Annotated[Sex | None, typer.Option()] = None,
    note: Annotated[str, typer.Option(metavar="TEXT", help="History, for the report.")] = "",
    unit: Unit = None,
    override: Override = False,
    maps: Maps = None,
    layout: Labels = None,
    machine: MachineName = None,
    operating_point: Point = None,
    as_json: Json = False,
) -> None:
    """Store and follow a recording while it is written, and raise alerts. It is not a primary alarm system."""
    _check_seconds({"--poll": poll, "--until-idle": until_idle, "--stall-after": stall_after})
    user, show = local_user(), _print_json if as_json else _print_alerts
    plan = Plan(
        kind=Kind.SCAN,
        read=read_options(None, unit, override, maps, layout, machine),
        operating_point=operating_point or load_settings().operating_point,
    )
    patient = Patient(patient_id, patient_name, birth_date.date() if birth_date else None, sex)
    request = analyse.Request(path=path, file_name=path.name, patient=patient, plan=plan, note=note)
    poll_s, ending = min(poll, until_idle or poll), _Ending(user, until_idle)
    with about_file(path):
        record_id = _begin(user, request, bed, poll_s, until_idle)
        if same_patient:
            intake.confirm_same_patient(user, record_id)
        if names_patient(bed, patient):
            warn(
                [f"The bed's name holds the patient's name or ID, so alerts are sent as \"Record {record_id}\"."], path
            )
        if not as_json:
            typer.echo(f"Record {record_id}: following {path}")
        former_handler = signal.signal(signal.SIGTERM, _interrupt)
        posting.start()
        try:
            monitor.follow(
                record_id,
                poll_s=poll_s,
                stall_after_s=stall_after,
                on_update=lambda update: show(record_id, update),
                on_idle=ending.consider,
            )
            while worker.is_catching_up(record_id):
                time.sleep(_WAIT_FOR_ANALYSES_S)
        except KeyboardInterrupt:
            job_queue.stop()
            say(f"record {record_id} has not ended; run this again, or open the app, to go on with it", path)
            raise
        except Exception:
            posting.tell_of_failed_monitor(record_id)
            raise
        finally:
            posting.stop()
            signal.signal(signal.SIGTERM, former_handler)
        record = browse.get_record(user, record_id)
        warn(record.warnings, path)
        if ending.held:
            raise InvalidValueError(
                f"{ending.held} Record {record_id} was ended before that. For another patient, run this again with "
                "their ID; for the same one, add --same-patient."
            )
        if record.run is None:
            raise InvalidValueError(f"record {record_id} is stored, but not analysed: {record.summary.failure}")
    if not as_json:
        typer.echo(f"Record {record_id}: {record.summary.wording} (the model's suggestion, not reviewed)")
