import json
from pathlib import Path
from typing import Annotated, Any

import typer

from neuroscan.analysis.segments.classify import classify
from neuroscan.analysis.segments.result import Classification
from neuroscan.catalog.grid import Architecture, Experiment, ModelChoice, Options
from neuroscan.cli.channel_options import Labels, MachineName, Maps, read_options
from neuroscan.cli.common import REFUSED, Channel, Json, Override, Rate, Unit, progress_bar, refuse, warn
from neuroscan.dsp.transforms import Preprocessing
from neuroscan.errors import NeuroScanError
from neuroscan.io.reader import open_recording
from neuroscan.store.site.settings import load_settings


def _fields(file: Path, result: Classification, warnings: list[str]) -> dict[str, Any]:
    return {
        "file": str(file),
        "label": result.label,
        "confidence": result.confidence,
        "probabilities": result.probabilities,
        "status": result.status,
        "diagnosis": result.diagnosis,
        "model": result.model.path,
        "model_sha256": result.model.sha256,
        "fallback": result.fallback,
        "warnings": warnings,
        "channel": result.channel,
        "segments": [
            {
                **vars(segment.span),
                "label": segment.label,
                "confidence": segment.confidence,
                "status": segment.status,
            }
            for segment in result.segments
        ],
    }


def _print(file: Path, result: Classification) -> None:
    answer = f"{result.label} ({result.confidence:.0%})" if result.diagnosis else f"no diagnosis ({result.status})"
    typer.echo(f"{file}: {answer}, by {result.model.path}")
    for segment in result.segments if len(result.segments) > 1 else ():
        span = segment.span
        typer.echo(
            f"  {span.start_s:8.1f} to {span.stop_s:8.1f} s  {segment.label} {segment.confidence:.0%} {segment.status}"
        )


def command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...")],
    rate: Rate = None,
    unit: Unit = None,
    override: Override = False,
    maps: Maps = None,
    layout: Labels = None,
    machine: MachineName = None,
    channel: Channel = None,
    preprocessing: Annotated[Preprocessing | None, typer.Option()] = None,
    architecture: Annotated[Architecture | None, typer.Option()] = None,
    experiment: Annotated[int, typer.Option(min=1, max=6, help="Which classes to tell apart.")] = 6,
    options: Annotated[Options | None, typer.Option()] = None,
    model: Annotated[str | None, typer.Option(metavar="PATH", help="A model as `neuroscan models` lists it.")] = None,
    as_json: Json = False,
) -> None:
    """Classify one channel of each file in 23.6 s segments."""
    choice = ModelChoice(preprocessing, architecture, Experiment(experiment), options, model)
    min_confidence, failed = load_settings().min_confidence, False
    for file in files:
        try:
            recording = open_recording(file, read_options(rate, unit, override, maps, layout, machine))
            with progress_bar(file.name) as progress:
                result = classify(
                    recording,
                    choice=choice,
                    channel=channel,
                    min_confidence=min_confidence,
                    progress=progress,
                )
        except NeuroScanError as error:
            refuse(error, file)
            failed = True
            continue
        warnings = [*recording.warnings, *result.warnings, *filter(None, [result.refusal])]
        warn([*filter(None, [result.fallback]), *warnings], file)
        if as_json:
            typer.echo(json.dumps(_fields(file, result, warnings)))
        else:
            _print(file, result)
    raise typer.Exit(REFUSED if failed else 0)
