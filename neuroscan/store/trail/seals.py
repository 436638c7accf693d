"""Short hashes of stored rows. The audit trail keeps them, so that `verify` can tell if the rows were changed.

A seal must come out the same in every later release: add a new kind of seal rather than change one.
"""

import hashlib
import json
from collections.abc import Iterable, Sequence

from neuroscan.store.database import Connection


def _seal(rows: Iterable[Sequence[object]]) -> str:
    return hashlib.sha256(json.dumps([list(row) for row in rows]).encode()).hexdigest()[:16]


def of_step(connection: Connection, record_id: int, step: str) -> str:
    """Covers the decisions of one step and the findings that they are on.

    The step is random and is erased with the record, so the seal gives away no comment afterwards.
    """
    return _seal(
        connection.execute(
            "SELECT d.item, verdict, d.start_s, d.stop_s, d.kind, channels, comment, label, conclusion, reason,"
            " decided_by, decided_at, step, undoes, f.kind, source, f.start_s, f.stop_s, details"
            " FROM decisions AS d LEFT JOIN findings AS f USING (record_id, item)"
            " WHERE record_id = ? AND step = ? ORDER BY id",
            (record_id, step),
        )
    )


def of_result(connection: Connection, record_id: int, number: int, suggestion: str) -> str:
    """Covers a result, given as its stored JSON, and the findings that it suggested."""
    suggested = connection.execute(
        "SELECT item, kind, source, start_s, stop_s, details FROM findings"
        " WHERE record_id = ? AND result_number = ? ORDER BY item",
        (record_id, number),
    )
    return _seal([[suggestion], *suggested])


def of_files(connection: Connection, record_id: int) -> str:
    """Covers the hashes of a recording that has several files. Their names may name the patient, and are left out."""
    return _seal(
        connection.execute("SELECT position, sha256 FROM record_files WHERE record_id = ? ORDER BY 1", (record_id,))
    )
