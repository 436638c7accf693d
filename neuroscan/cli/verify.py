import typer

from neuroscan.cli.common import REFUSED, say
from neuroscan.workflows.access import local_user
from neuroscan.workflows.safekeeping import verify


def command() -> None:
    """Check the database, the hashes of the recordings and reports, and the audit trail."""
    for fault in (faults := verify(local_user())):
        say(f"{fault}; restore a backup")
    if faults:
        raise typer.Exit(REFUSED)
    typer.echo("The database, the recordings, the reports and the audit trail are whole.")
