"""What every command shares: refusals, warnings and progress go to stderr."""

import io
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import rich.progress
import rich.table
import typer
from rich.console import Console

from neuroscan.analysis.progress import Progress, no_progress
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.errors import InvalidValueError, NeuroScanError, refusal_for
from neuroscan.logs import log_error
from neuroscan.parallel import Workers

REFUSED = 2

Rate = Annotated[float | None, typer.Option(metavar="HZ", help="Sampling rate, where the file states none.")]
Unit = Annotated[str | None, typer.Option(metavar="U", help="uV, mV, V or nV, if the file's is missing or impossible.")]
Override = Annotated[bool, typer.Option("--override", help="Let --rate and --unit replace what the file states.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Channel = Annotated[str | None, typer.Option(metavar="NAME", help="The channel to classify; by default the first.")]
Point = Annotated[OperatingPoint | None, typer.Option(help="By default the one in the settings: balanced.")]
Detector = Annotated[str | None, typer.Option(metavar="PATH", help="Another detector, as `neuroscan models` lists it.")]
Password = Annotated[str | None, typer.Option(envvar="NEUROSCAN_PDF_PASSWORD", help="Encrypt the report with AES-256.")]
Jobs = Annotated[int | None, typer.Option(min=1, metavar="N", help="Local processes.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="An existing Dask cluster.")]


def write_any_name() -> None:
    """Makes redirected output UTF-8. Windows would use a code page that lacks most of the world's letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")


def workers_of(jobs: int | None, scheduler: str | None, default: int) -> Workers:
    """The workers that --jobs or --scheduler ask for; `default` local processes without either."""
    if jobs and scheduler:
        raise InvalidValueError("--jobs and --scheduler exclude each other; give one")
    return Workers(jobs or default, scheduler)


def say(message: object, about: object = None) -> None:
    """One line on stderr, led by the file it is about."""
    line = str(message) if about is None else f"{about}: {message}"
    typer.echo(" ".join(line.splitlines()), err=True)


def warn(warnings: Iterable[str], about: object = None) -> None:
    """Each warning as a line on stderr."""
    for warning in warnings:
        say(f"warning: {warning}", about)


def refuse(error: Exception, about: object = None) -> None:
    """Logs the error and says it in one line. The caller sets the exit status."""
    log_error(error, "command line")
    if isinstance(error, OSError):
        advice = f"{error.strerror or error}; check the path, its permissions and the free space"
        say(refusal_for(error) or advice, error.filename or about)
    else:
        say(error, about)


@contextmanager
def about_file(path: Path) -> Iterator[None]:
    """Ends the command with a refusal that names the file."""
    try:
        yield
    except NeuroScanError as error:
        refuse(error, path)
        raise typer.Exit(REFUSED) from error


def print_table(rows: Sequence[Mapping[str, object]]) -> None:
    """Rows with the same keys, on stdout."""

    def text(value: object) -> str:
        return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)

    table = rich.table.Table(*(name.replace("_", " ") for name in (rows[0] if rows else ())), box=None)
    for row in rows:
        table.add_row(*map(text, row.values()))
    console = Console(markup=False, highlight=False, emoji=False)
    console.width = console.width if console.is_terminal else 240
    console.print(table)


@contextmanager
def progress_bar(description: str) -> Iterator[Progress]:
    """A bar that shows on a terminal only."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield no_progress
        return
    title = rich.progress.TextColumn("{task.description}", markup=False)
    columns = (title, *rich.progress.Progress.get_default_columns()[1:])
    with rich.progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=1.0)
        yield lambda share: bar.update(task, completed=share)
