from pathlib import Path
from typing import Annotated

import typer

from neuroscan.cli.common import warn
from neuroscan.store.backup import restore_backup
from neuroscan.workflows.access import local_user
from neuroscan.workflows.safekeeping import verify


def command(
    archive: Annotated[Path, typer.Argument(metavar="IN", help="What `neuroscan backup` wrote.")],
    replace: Annotated[bool, typer.Option("--replace", help="Set the present data aside, and restore.")] = False,
) -> None:
    """Bring a backup back into the data folder."""
    count, aside = restore_backup(archive, replace=replace)
    warn(verify(local_user()))
    typer.echo(f"Restored {count} records." + (f" The data that was there is in {aside}." if aside else ""))
