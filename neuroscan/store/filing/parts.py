"""The recordings that a record is joined from. A record of one recording has no parts."""

from dataclasses import astuple, dataclass, field
from functools import cached_property

from neuroscan.dsp.spans import Span
from neuroscan.errors import StoreError
from neuroscan.io.curation import Curation
from neuroscan.io.joined.placed import Placed
from neuroscan.jsonio import from_json, to_json
from neuroscan.store.database import Connection
from neuroscan.store.trail import audit, seals
from neuroscan.store.trail.codes import Code


@dataclass(frozen=True)
class Part:
    """One recording of a record. Its JSON is parsed only when asked for, since a record may have hundreds.

    Attributes:
        number: From 0, in the order in which they were added. Its files have it as `StoredFile.part`.
        name: That of its file, which may name the patient.
        started: By the recorder's clock, in ISO 8601.
    """

    number: int
    name: str
    started: str | None
    offset_s: float
    stop_s: float
    placed_json: str = field(repr=False)
    curation_json: str | None = field(repr=False)

    @classmethod
    def of(cls, number: int, name: str, placed: Placed, curation: Curation | None = None) -> "Part":
        """`curation` is what its sidecars said. The first part's is in the record's plan."""
        start, span = placed.outline.start, placed.span
        return cls(
            number,
            name.encode("utf-8", "replace").decode(),
            start.isoformat() if start else None,
            span.start_s,
            span.stop_s,
            to_json(placed),
            to_json(curation) if curation else None,
        )

    @property
    def span(self) -> Span:
        """On the record's axis. That of a file which still grows is as it was last kept."""
        return Span(self.offset_s, self.stop_s)

    @cached_property
    def placed(self) -> Placed:
        try:
            placed: Placed = from_json(Placed, self.placed_json)
        except ValueError as error:
            raise StoreError(f"the place of file {self.number + 1} is damaged; run `neuroscan verify`") from error
        return placed

    @property
    def curation(self) -> Curation | None:
        return from_json(Curation, self.curation_json) if self.curation_json else None


def of_record(connection: Connection, record_id: int) -> tuple[Part, ...]:
    """In the order of their numbers."""
    rows = connection.execute(
        "SELECT number, name, started, offset_s, stop_s, placed, curation FROM parts WHERE record_id = ? ORDER BY 1",
        (record_id,),
    )
    return tuple(Part(*row) for row in rows)


def keep(connection: Connection, actor: str, record_id: int, part: Part) -> None:
    """Adds a part whose files are attached, or replaces one that has grown, and seals it in the audit trail."""
    connection.execute("INSERT OR REPLACE INTO parts VALUES (?, ?, ?, ?, ?, ?, ?, ?)", (record_id, *astuple(part)))
    seal = seals.of_part(connection, record_id, part.number)
    audit.append(connection, actor, Code.PART_JOINED, record_id, part=part.number, offset_s=part.offset_s, seal=seal)


def rename(connection: Connection, record_id: int, number: int, name: str) -> None:
    """No seal covers a name."""
    connection.execute("UPDATE parts SET name = ? WHERE record_id = ? AND number = ?", (name, record_id, number))


def beginning_at(connection: Connection, started: str) -> list[int]:
    """The records that begin at that time or have a part that does, newest first. Withdrawn ones do not count."""
    rows = connection.execute(
        "SELECT id FROM records WHERE withdrawn_at IS NULL"
        " AND (recorded_at = :started OR id IN (SELECT record_id FROM parts WHERE started = :started))"
        " ORDER BY id DESC",
        {"started": started},
    )
    return [row["id"] for row in rows]
