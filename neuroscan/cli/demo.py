from pathlib import Path
from typing import Annotated

import typer

from neuroscan.demo import write_demo
from neuroscan.demo_recorder import DemoRecorder
from neuroscan.errors import InvalidValueError
from neuroscan.io.recording import SYNTHETIC_MARK


def command(
    out: Annotated[Path, typer.Argument(metavar="OUT.edf")],
    live: Annotated[bool, typer.Option("--live", help="Keep writing for 15 minutes, to try `monitor` on.")] = False,
) -> None:
    """Write a synthetic five-minute recording with two seizures and some spikes, labelled as synthetic."""
    if out.exists() and out.stat().st_size:
        with out.open("rb") as file:
            if SYNTHETIC_MARK.encode() not in file.read(256):
                raise InvalidValueError(f"{out} exists and is not a demo; choose another name")
    recorder = DemoRecorder(out) if live else None
    if recorder is None:
        write_demo(out)
    typer.echo(f"{out}: a synthetic recording, not a patient's")
    if recorder:
        recorder.run()
