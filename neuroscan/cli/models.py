import json
from typing import Any

import typer

from neuroscan.catalog import library
from neuroscan.catalog.cards import BaseCard, SegmentCard
from neuroscan.catalog.grid import Experiment
from neuroscan.catalog.selection import best_of
from neuroscan.cli.common import Json, print_table
from neuroscan.jsonio import to_plain


def command(as_json: Json = False) -> None:
    """List the installed models with their cards."""
    segment_models = library.installed(SegmentCard)
    defaults = [best_of(segment_models, experiment) for experiment in Experiment]
    rows: list[dict[str, Any]] = []
    for entry in library.installed(BaseCard):
        card = to_plain(entry.card)
        rows.append({"path": entry.path, **(card.pop("cell", None) or {}), "default": entry in defaults, **card})
    if as_json:
        typer.echo(json.dumps(rows))
        return
    print_table(
        [
            {
                "path": row["path"],
                "parameters": row["parameters"],
                "test_accuracy": f"{row['metrics']['accuracy']:.1%}" if "accuracy" in row["metrics"] else None,
                "default_of_experiment": row["experiment"] if row["default"] else None,
            }
            for row in rows
        ]
    )
