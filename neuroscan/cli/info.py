import json
from pathlib import Path
from typing import Annotated, Any

import typer

from neuroscan import times
from neuroscan.cli.channel_options import Labels, MachineName, Maps, read_options
from neuroscan.cli.common import Json, Override, Rate, Unit, about_file, print_table, warn
from neuroscan.io.channels.survey import statistics, survey
from neuroscan.io.reader import open_recording, require_eeg
from neuroscan.io.recording import Recording
from neuroscan.words import counted


def _describe(recording: Recording, with_statistics: bool) -> dict[str, Any]:
    surveys = survey(recording)
    channels: list[dict[str, Any]] = [
        {
            "label": channel.label,
            "rate_hz": float(channel.rate_hz),
            "unit": channel.unit,
            "kind": channel.kind,
            "electrodes": channel.site.name if channel.site else channel.ear,
            "quality": channel.set_aside or (surveys[index].wording if index in surveys else None),
        }
        for index, channel in enumerate(recording.channels)
    ]
    for channel, found in zip(channels, statistics(recording) if with_statistics else (), strict=False):
        channel["mean"], channel["std"] = found or (None, None)
    return {
        "format": recording.format,
        "duration_s": recording.duration_s,
        "start": recording.start and times.on_its_clock(recording.start).isoformat(),
        "gaps": [[gap.start_s, gap.stop_s] for gap in recording.gaps],
        "annotations": [vars(annotation) for annotation in recording.annotations],
        "warnings": recording.warnings,
        "channels": channels,
        "layout": recording.layout,
        "files": [file.name for file in recording.files],
        "mains_hz": recording.mains_hz,
        "channels_tsv": bool(recording.curation and recording.curation.channels),
    }


def command(
    file: Annotated[Path, typer.Argument(help="A recording.")],
    rate: Rate = None,
    unit: Unit = None,
    override: Override = False,
    maps: Maps = None,
    layout: Labels = None,
    machine: MachineName = None,
    stats: Annotated[bool, typer.Option("--stats", help="Add each channel's mean and standard deviation.")] = False,
    as_json: Json = False,
) -> None:
    """Show what a file holds, as NeuroScan reads it."""
    with about_file(file):
        recording = open_recording(file, read_options(rate, unit, override, maps, layout, machine))
        if recording.eeg_indices:
            require_eeg(recording)
        found = _describe(recording, stats)
    warn(recording.warnings, file)
    if as_json:
        typer.echo(json.dumps(found))
        return
    typer.echo(
        f"{recording.format}, {recording.duration_s:g} s, start {found['start'] or 'unknown'}, "
        f"{counted(len(recording.gaps), 'gap')}, {counted(len(recording.annotations), 'annotation')}, "
        f"{recording.layout.wording}"
    )
    if len(recording.files) > 1:
        typer.echo(f"Files: {', '.join(found['files'])}")
    if found["channels_tsv"]:
        typer.echo("The channels' types, units and status were checked against channels.tsv.")
    if recording.mains_hz:
        typer.echo(f"Mains frequency: {recording.mains_hz:g} Hz")
    print_table(found["channels"])
