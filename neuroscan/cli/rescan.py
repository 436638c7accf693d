from typing import Annotated

import typer

from neuroscan.cli.common import Detector, Point, progress_bar, warn
from neuroscan.store.site.settings import load_settings
from neuroscan.workflows import analyse, browse
from neuroscan.workflows.access import local_user


def command(
    record: Annotated[int, typer.Argument(help="Its number, as `neuroscan records` lists it.")],
    operating_point: Point = None,
    model: Detector = None,
) -> None:
    """Scan a stored record again. The earlier result and the decisions on it are kept."""
    user = local_user()
    with progress_bar("Scanning") as progress:
        analyse.rescan(user, record, operating_point or load_settings().operating_point, progress, detector=model)
    scanned = browse.get_record(user, record)
    warn(scanned.warnings)
    typer.echo(f"Record {record}: {scanned.summary.wording}; events to decide: {len(scanned.findings.undecided)}")
