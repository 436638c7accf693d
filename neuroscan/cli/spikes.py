import json
from functools import partial
from pathlib import Path

import typer

from neuroscan import times
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.spikes.result import Spikes
from neuroscan.analysis.spikes.search import find_spikes
from neuroscan.cli.channel_options import Labels, MachineName, Maps, read_options
from neuroscan.cli.common import Json, Override, Rate, Unit, print_table, progress_bar, warn
from neuroscan.cli.several import Paths, for_each_recording
from neuroscan.io.reader import open_recording
from neuroscan.io.recording import ReadOptions
from neuroscan.jsonio import to_plain
from neuroscan.words import counted

_TIMES_SHOWN = 3


def _print(file: Path, found: Spikes) -> None:
    if not found.spikes:
        typer.echo(f"{file}: no candidate was suggested, which does not show that there are no spikes.")
        return
    candidates, groups = counted(len(found.spikes), "candidate"), counted(len(found.groups), "group")
    typer.echo(f"{file}: {candidates} in {groups}, for a reader to judge.")
    by_score = sorted(found.spikes, key=lambda spike: -spike.score)
    rows = []
    for group in found.groups:
        clearest = [times.elapsed(spike.time_s) for spike in by_score if spike.group == group.id][:_TIMES_SHOWN]
        named = {"group": group.id, "region": group.region, "maximum": group.electrode, "form": group.form.value}
        rows.append(named | {"count": group.count, "clearest_at": ", ".join(clearest)})
    print_table(rows)


def _show(file: Path, options: ReadOptions, _among_several: bool, *, as_json: bool) -> None:
    with progress_bar(file.name) as progress:
        recording = open_recording(file, options)
        found = find_spikes(Signal(recording), progress=progress)
    warnings = [*recording.warnings, *found.warnings]
    warn(warnings, file)
    if not as_json:
        _print(file, found)
        return
    fields = {
        "file": str(file),
        "spikes": [to_plain(spike) for spike in found.spikes],
        "groups": [to_plain(group) for group in found.groups],
        "searched_s": sum(span.duration_s for span in found.searched),
        "model": found.model.path,
        "model_sha256": found.model.sha256,
        "warnings": warnings,
    }
    typer.echo(json.dumps(fields))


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
    """Suggest spikes and sharp waves, in groups for a reader to judge."""
    options = partial(read_options, rate, unit, override, maps, layout, machine)
    for_each_recording(paths, options, partial(_show, as_json=as_json), as_json=as_json)
