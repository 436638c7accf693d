import json
from typing import Annotated

import typer

from neuroscan.cli.common import Json, print_table
from neuroscan.store.worklist import Query
from neuroscan.workflows import browse
from neuroscan.workflows.access import local_user
from neuroscan.workflows.exports import record_fields

_SHOWN = ("record", "patient_id", "patient_name", "uploaded_at", "finding", "confidence", "review")


def command(patient_id: Annotated[str | None, typer.Option(metavar="ID")] = None, as_json: Json = False) -> None:
    """List the stored records, newest first."""
    rows = [record_fields(summary) for summary in browse.list_records(local_user(), Query(patient_code=patient_id))]
    if as_json:
        typer.echo(json.dumps(rows))
    else:
        print_table([{name: row[name] for name in _SHOWN} for row in rows])
