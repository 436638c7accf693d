from pathlib import Path
from typing import Annotated

import typer

from neuroscan.cli.channel_options import Labels, MachineName, Maps, read_options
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
from neuroscan.cli.several import Paths, side_files_among
from neuroscan.io.folders.search import search
from neuroscan.io.wording import listed
from neuroscan.store.site.settings import load_settings
from neuroscan.words import counted
from neuroscan.workflows.archive import SKIPPED, SUMMARY, ScanSettings, SummaryRow, raw_data_only, scan_archive


def _report(row: SummaryRow, is_new: bool) -> None:
    if row.error:
        say(row.error, row.file)
        return
    warn(row.warnings if is_new else (), row.file)
    status = ", possible status epilepticus" if row.possible_status_epilepticus else ""
    skipped = "" if is_new else " (skipped: finished earlier)"
    unscanned = f", not scanned: {', '.join(row.unscanned_regions)}" if row.unscanned_regions else ""
    found = f"{counted(row.events or 0, 'event')} in {row.analysed_s:g} s analysed of {row.duration_s:g} s"
    typer.echo(f"{row.file}: {found}{status}{unscanned}{skipped}")


def command(
    paths: Paths,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the tables go.")],
    bids: Annotated[bool, typer.Option("--bids", help="Write a BIDS derivative; the files need BIDS names.")] = False,
    rate: Rate = None,
    unit: Unit = None,
    override: Override = False,
    maps: Maps = None,
    layout: Labels = None,
    machine: MachineName = None,
    operating_point: Point = None,
    model: Detector = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Find seizures in scalp EEG and write SzCORE tables. Files that are finished are skipped."""
    options = read_options(rate, unit, override, maps, layout, machine)
    files = search(paths)
    if bids:
        files = raw_data_only(files, paths)
    side_files = side_files_among(files, paths)
    settings = ScanSettings(options, operating_point or load_settings().operating_point, model, bids)
    with progress_bar("Scanning") as progress:
        rows = scan_archive(files, out, settings, workers_of(jobs, scheduler, default=1), _report, progress)
    if side_files:
        say(f"{counted(len(side_files), 'side file')} not scanned ({listed(side_files)}); {out / SKIPPED} says why")
    failures = sum(bool(row.error) for row in rows)
    if failures:
        if len(rows) > 1:
            say(f"{failures} of {len(rows)} files failed; {out / SUMMARY} lists them")
        raise typer.Exit(REFUSED)
