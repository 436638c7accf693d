"""Channel mappings that users keep for their EEG machines."""

import json
from dataclasses import dataclass

from neuroscan.dsp.layouts import Layout
from neuroscan.store.database import Connection, now


@dataclass(frozen=True)
class Machine:
    """A machine is known again by the `labels` of its files. `mapping` and `layout` are as in `ReadOptions`."""

    name: str
    labels: tuple[str, ...]
    mapping: dict[str, str]
    layout: Layout | None = None


def listing(connection: Connection) -> list[Machine]:
    """The one saved last comes first."""
    return [
        Machine(name, tuple(json.loads(labels)), json.loads(mapping), Layout(layout) if layout else None)
        for name, labels, mapping, layout in connection.execute(
            "SELECT name, labels, mapping, layout FROM machines ORDER BY saved_at DESC, rowid DESC"
        )
    ]


def save(connection: Connection, machine: Machine) -> None:
    """Replaces a machine of the same name."""
    connection.execute(
        "INSERT OR REPLACE INTO machines VALUES (?, ?, ?, ?, ?)",
        (machine.name, json.dumps(machine.labels), json.dumps(machine.mapping), machine.layout, now().isoformat()),
    )


def delete(connection: Connection, name: str) -> None:
    connection.execute("DELETE FROM machines WHERE name = ?", (name,))
