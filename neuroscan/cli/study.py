from enum import StrEnum
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from neuroscan import paths
from neuroscan.catalog.studies import StudyResults, results_file
from neuroscan.cli.common import Jobs, Scheduler, print_table, progress_bar, say, workers_of
from neuroscan.cli.training_options import Out, Seed, require_training_extra
from neuroscan.errors import InvalidValueError
from neuroscan.files import write_whole
from neuroscan.jsonio import to_json
from neuroscan.parallel import cores
from neuroscan.training.studies.setup import Resources, Setup


class Study(StrEnum):
    ABLATION = "ablation"
    STABILITY = "stability"
    CHBMIT = "chbmit"
    HMS = "hms"
    ICU = "icu"


def command(
    name: Annotated[Study, typer.Argument()],
    data: Annotated[
        Path,
        typer.Option(
            metavar="DIR",
            help="Bonn for ablation and stability; scalp EEG for chbmit; HMS for hms; "
            "a folder with scalp/, hms/ and icu/ for icu.",
        ),
    ],
    out: Out = None,
    epochs: Annotated[int | None, typer.Option(min=1, help="In place of the study's own.")] = None,
    folds: Annotated[
        int | None, typer.Option(min=2, help="Cross-validation folds, in place of the study's own.")
    ] = None,
    steps: Annotated[int | None, typer.Option(min=1, help="chbmit: updates for each network of the detector.")] = None,
    max_mb: Annotated[float | None, typer.Option(min=0, help="Keep only the models up to this size.")] = None,
    select_channels: Annotated[
        bool, typer.Option("--select-channels", help="hms: choose electrodes by correlation.")
    ] = False,
    only: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="ablation, icu: run only this variant. May be repeated.")
    ] = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Reproduce a published system. A stopped run resumes."""
    require_training_extra()
    if only and name not in (Study.ABLATION, Study.ICU):
        raise InvalidValueError("--only is for the ablation and icu studies")
    paths.private_home()
    setup = Setup(
        name.value,
        data.resolve(),
        (out or paths.user_models()).resolve(),
        seed,
        epochs,
        folds,
        steps,
        max_mb,
        select_channels,
        tuple(only or ()),
    )
    with progress_bar(f"Study {name}") as progress:
        resources = Resources(workers_of(jobs, scheduler, default=cores()), progress)
        results: StudyResults = import_module(f"neuroscan.training.studies.{name}").run(setup, resources)
    write_whole(results_file(setup.out, name), to_json(results) + "\n")
    for table in results.tables:
        typer.echo(table.caption)
        print_table(table.rows)
    typer.echo("\n".join([*results.findings, *(f"Deviation: {line}" for line in results.deviations)]))
    say(f"The results are in {results_file(setup.out, name)}")
