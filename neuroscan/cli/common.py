"""What every command shares: refusals, warnings and progress go to stderr."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated

import rich.progress
import typer
from rich.console import Console

from neuroscan.analysis.results import Progress

REFUSED = 2

Rate = Annotated[float | None, typer.Option(metavar="HZ", help="Sampling rate, where the file states none.")]
Unit = Annotated[str | None, typer.Option(metavar="U", help="Unit of the values: uV, mV, V or nV.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def say(message: object, about: object = None) -> None:
    """One line on stderr, led by the file it is about."""
    line = str(message) if about is None else f"{about}: {message}"
    typer.echo(" ".join(line.splitlines()), err=True)


def warn(warnings: Iterable[str], about: object = None) -> None:
    for warning in warnings:
        say(f"warning: {warning}", about)


@contextmanager
def progress_bar(description: str) -> Iterator[Progress]:
    """A bar that shows on a terminal only."""
    console = Console(stderr=True)
    title = rich.progress.TextColumn("{task.description}", markup=False)
    columns = (title, *rich.progress.Progress.get_default_columns()[1:])
    with rich.progress.Progress(
        *columns, console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(description, total=1.0)
        yield lambda share: bar.update(task, completed=share)
