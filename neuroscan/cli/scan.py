from pathlib import Path
from typing import Annotated

import typer

from neuroscan.cli.common import (
    REFUSED,
    Detector,
    Jobs,
    Override,
    Point,
    Rate,
    Scheduler,
    Unit,
    progress_bar,
    say,
    warn,
    workers_of,
)
from neuroscan.errors import UnreadableFileError
from neuroscan.io.recording import ReadOptions
from neuroscan.store.settings import load_settings
from neuroscan.workflows.archive import SUMMARY, Row, ScanSettings, find_recordings, scan_archive


def _report(row: Row, is_new: bool) -> None:
    if row.error:
        say(row.error, row.file)
        return
    warn(row.warnings if is_new else (), row.file)
    status = ", possible status epilepticus" if row.possible_status_epilepticus else ""
    skipped = "" if is_new else " (skipped: finished earlier)"
    typer.echo(
        f"{row.file}: {row.events} events in {row.analysed_s:g} s analysed of {row.duration_s:g} s{status}{skipped}"
    )


def command(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Recordings, or folders to search.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the tables go.")],
    rate: Rate = None,
    unit: Unit = None,
    override: Override = False,
    operating_point: Point = None,
    model: Detector = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Find seizures in scalp EEG and write SzCORE tables. Files that are finished are skipped."""
    if not (files := find_recordings(paths)):
        raise UnreadableFileError(f"{paths[0]}: no recordings in this folder; check the path")
    settings = ScanSettings(
        ReadOptions(rate, unit, override), operating_point or load_settings().operating_point, model
    )
    with progress_bar("Scanning") as progress:
        rows = scan_archive(files, out, settings, workers_of(jobs, scheduler, default=1), _report, progress)
    if failures := sum(bool(row.error) for row in rows):
        if len(rows) > 1:
            say(f"{failures} of {len(rows)} files failed; {out / SUMMARY} lists them")
        raise typer.Exit(REFUSED)
