import json
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

import typer

from neuroscan import times
from neuroscan.analysis.patterns.result import Patterns, favoured_wording
from neuroscan.analysis.patterns.search import find_patterns
from neuroscan.analysis.signal.shared import Signal
from neuroscan.cli.channel_options import Labels, MachineName, Maps, read_options
from neuroscan.cli.common import Json, Override, Rate, Unit, print_table, progress_bar, warn
from neuroscan.cli.several import Paths, for_each_recording
from neuroscan.io.reader import open_recording
from neuroscan.io.recording import ReadOptions
from neuroscan.words import counted


def _fields(file: Path, found: Patterns, warnings: list[str]) -> dict[str, Any]:
    return {
        "file": str(file),
        "windows": [{**vars(window.span), "probabilities": window.probabilities} for window in found.windows],
        "episodes": [
            {
                **vars(episode.span),
                "pattern": episode.kind.name,
                "side": episode.side,
                "frequency_hz": episode.frequency_hz,
                "confidence": episode.confidence,
                "channels": episode.channels,
            }
            for episode in found.episodes
        ],
        "model": found.model.path,
        "model_sha256": found.model.sha256,
        "warnings": warnings,
    }


def _print(file: Path, found: Patterns) -> None:
    counts = favoured_wording(Counter(window.leading for window in found.windows))
    windows = counted(len(found.windows), "window")
    typer.echo(f"{file}: {counted(len(found.episodes), 'episode')}. Of {windows}: {counts}.")
    rows = [
        {
            "from": times.elapsed(episode.span.start_s),
            "to": times.elapsed(episode.span.stop_s),
            "pattern": episode.kind.wording,
            "side": episode.side,
            "Hz": episode.frequency_hz,
            "confidence": f"{episode.confidence:.0%}",
            "clearest_in": ", ".join(episode.channels),
        }
        for episode in found.episodes
    ]
    if rows:
        print_table(rows)


def _show(file: Path, options: ReadOptions, _among_several: bool, *, as_json: bool) -> None:
    with progress_bar(file.name) as progress:
        recording = open_recording(file, options)
        found = find_patterns(Signal(recording), progress=progress)
    warnings = [*recording.warnings, found.model.performance, *found.warnings]
    warn(warnings, file)
    if as_json:
        typer.echo(json.dumps(_fields(file, found, warnings)))
    else:
        _print(file, found)


def command(
    paths: Paths,
    rate: Rate = None,
    unit: Unit = None,
    override: Override = False,
    maps: Maps = None,
    layout: Labels = None,
    machine: MachineName = None,
    as_json: Json = False,
) -> None:
    """Look for periodic discharges and rhythmic delta activity (experimental)."""
    options = partial(read_options, rate, unit, override, maps, layout, machine)
    for_each_recording(paths, options, partial(_show, as_json=as_json), as_json=as_json)
