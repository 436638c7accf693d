"""A card's state: its recording, and all that the user has said about it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from neuroscan.errors import NeuroScanError
from neuroscan.ui.analyse.sources import Source
from neuroscan.ui.common.answers import Answers
from neuroscan.words import counted

Value = TypeVar("Value")
TAKEN_AS = "Taken as"
JOIN = "join"


@dataclass(frozen=True)
class Grid:
    """The table of channels as it was first drawn, since its widget gives the edits against that.

    `judged_rows` are without the user's word, and `typed` is that word at the time, by channel.
    """

    key: str
    judged_rows: list[dict[str, str]]
    typed: dict[str, str]

    @property
    def rows(self) -> list[dict[str, str]]:
        return [row | {TAKEN_AS: self.typed.get(row["Channel"], row[TAKEN_AS])} for row in self.judged_rows]

    def typed_now(self, edits: Mapping[Any, Mapping[str, str | None]]) -> dict[str, str]:
        """By channel. An emptied cell sets its channel aside."""
        typed = dict(self.typed)
        for number, cells in edits.items():
            row, text = self.judged_rows[int(number)], (cells.get(TAKEN_AS) or "").strip() or "other"
            typed[row["Channel"]] = text
            if text == row[TAKEN_AS]:
                del typed[row["Channel"]]
        return typed


@dataclass(eq=False)
class Draft:
    """A recording that is not stored yet. Only `answers` need outlast it; the rest can be worked out again.

    `neighbours` are the other chosen files that could make one record with it. They do if it `is_joined`.
    One that `is_returned` after a refusal keeps the files that it had.
    """

    source: Source
    answers: Answers
    grid: Grid | None = None
    is_handed_in: bool = False
    neighbours: tuple["Draft", ...] = ()
    is_joined: bool = False
    is_returned: bool = False
    _version: object = None
    _worked_out: dict[object, tuple[object, Any]] = field(default_factory=dict)

    @property
    def key(self) -> str:
        """Tells this card from every other. It makes one record at most."""
        return self.answers.id

    @property
    def further(self) -> tuple["Draft", ...]:
        """The files that are stored with it, and so have no card of their own."""
        return self.neighbours if self.is_joined else ()

    @property
    def name(self) -> str:
        return f"{self.source.name} and {counted(len(self.further), 'more file')}" if self.further else self.source.name

    @property
    def lineage(self) -> object:
        """As in `Source`."""
        return self.source.lineage or max(self.source.version(), default=None)

    def collect(self, state: Mapping[str, Any]) -> None:
        """As `Answers.collect`."""
        self.answers.collect(state)
        if self.grid and self.grid.key in state:
            self.answers.set("channels", self.grid.typed_now(state[self.grid.key]["edited_rows"]))

    def look_at(self, source: Source) -> None:
        """Forgets what was read of the recording, if its files are not the same any more."""
        version = (source.files, source.version())
        if version != self._version:
            self._worked_out = {}
        self.source, self._version = source, version

    def remembered(self, slot: object, inputs: object, make: Callable[[], Value]) -> Value:
        """What `make` gives or refuses, made again only when `inputs` or the files change."""
        worked_out = self._worked_out
        if slot not in worked_out or worked_out[slot][0] != inputs:
            try:
                worked_out[slot] = inputs, make()
            except NeuroScanError as refusal:
                worked_out[slot] = inputs, refusal
        outcome = worked_out[slot][1]
        if isinstance(outcome, NeuroScanError):
            raise outcome.with_traceback(None)
        return outcome

    def copy(self) -> "Draft":
        """To be corrected and handed in again. It holds no samples."""
        further = tuple(other.copy() for other in self.further)
        return Draft(self.source, self.answers.copy(), neighbours=further, is_joined=bool(further), is_returned=True)
