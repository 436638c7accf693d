import json
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from neuroscan import times
from neuroscan.analysis.background.measure import scan_and_measure
from neuroscan.analysis.background.result import Background
from neuroscan.analysis.background.wording import statements
from neuroscan.analysis.result import Statement
from neuroscan.analysis.signal.shared import Signal
from neuroscan.cli.channel_options import Labels, MachineName, Maps, read_options
from neuroscan.cli.common import Json, Override, Rate, Unit, progress_bar, warn
from neuroscan.cli.several import Paths, for_each_recording
from neuroscan.errors import InvalidValueError
from neuroscan.findings.prevalence import prevalence
from neuroscan.io.reader import open_recording
from neuroscan.io.recording import ReadOptions, Recording
from neuroscan.jsonio import to_plain
from neuroscan.presentation.drafting import years_of_months

_DAYS_A_YEAR = 365.25


def _age_in_header(recording: Recording) -> float | None:
    born, day = recording.patient.birth_date, recording.start and times.wall_time(recording.start).date()
    if born is None or day is None or day < born:
        return None
    return (day - born).days / _DAYS_A_YEAR


def _fields(file: Path, found: Background, drafted: list[Statement], warnings: list[str]) -> dict[str, Any]:
    return {
        "file": str(file),
        "posterior_rhythm_hz": found.posterior_rhythm_hz,
        "lower_amplitude_side": found.lower_amplitude_side,
        "focal_slowing": found.focal_slowing,
        "suppressed_share": found.suppressed_share,
        "heart_rate_bpm": found.heart_rate_bpm,
        **{name: value for name, value in to_plain(found).items() if name != "notices"},
        "statements": [to_plain(statement) for statement in drafted],
        "warnings": warnings,
    }


def _show(file: Path, options: ReadOptions, among_several: bool, *, age: float | None, as_json: bool) -> None:
    with progress_bar(file.name) as progress:
        recording = open_recording(file, options)
        found = scan_and_measure(Signal(recording), progress)
    drafted = statements(found, _age_in_header(recording) if age is None else age)
    warnings = [*recording.warnings, *found.warnings]
    if as_json:
        # The statements give these reasons in the plain output.
        for name, reason in found.not_measured.items():
            if name != "heart_rate" or found.has_ecg:
                warnings.append(f"{name.replace('_', ' ').capitalize()} was not measured: {reason}.")
    warn(warnings, file)
    if as_json:
        typer.echo(json.dumps(_fields(file, found, drafted, warnings)))
        return
    if among_several:
        typer.echo(f"{file}:")
    for statement in drafted:
        page = "" if statement.at_s is None else f" [{times.elapsed(statement.at_s)}]"
        typer.echo(f"{statement.title}: {statement.text}{page}")
    for slow in found.intermittent_slowing:
        amount = f"{prevalence(slow.share)} ({slow.share:.0%} of the time)"
        typer.echo(f"Intermittent slowing: {slow.region}, {amount}. [{times.elapsed(slow.at_s)}]")


def command(
    paths: Paths,
    age: Annotated[
        float | None, typer.Option(min=0, max=130, metavar="YEARS", help="For all files; by default from each header.")
    ] = None,
    age_months: Annotated[
        int | None, typer.Option(min=0, max=60, metavar="MONTHS", help="An infant's age, in whole months.")
    ] = None,
    rate: Rate = None,
    unit: Unit = None,
    override: Override = False,
    maps: Maps = None,
    layout: Labels = None,
    machine: MachineName = None,
    as_json: Json = False,
) -> None:
    """Measure the background: posterior rhythm, voltage, continuity, symmetry, slowing and heart rate."""
    if age is not None and age_months is not None:
        raise InvalidValueError("give --age or --age-months, not both")
    if age_months is not None:
        age = years_of_months(age_months)
    options = partial(read_options, rate, unit, override, maps, layout, machine)
    for_each_recording(paths, options, partial(_show, age=age, as_json=as_json), as_json=as_json)
