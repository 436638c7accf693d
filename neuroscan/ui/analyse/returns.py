"""The refused files that a page has taken back from the list, to be corrected."""

from collections.abc import Mapping, Sequence
from typing import Any

from neuroscan.ui.analyse.case import TYPED
from neuroscan.ui.analyse.draft import Draft
from neuroscan.ui.analyse.sources import Source
from neuroscan.ui.common.answers import Answers
from neuroscan.workflows import batches
from neuroscan.workflows.access import User
from neuroscan.workflows.batches import Entry

_GONE = "A card was closed. Its file was discarded in another tab, waited too long, or was erased with its patient."


def _why_closed(user: User, draft: Draft) -> str:
    """Worked out each time, so that it names no patient who has been erased since."""
    record = batches.stored_as(user, draft.key)
    if record is None:
        return _GONE
    said = f"{draft.source.name} was stored from another tab, as record {record.id} of {record.patient.code}."
    typed = [f"{label} “{draft.answers.get(name)}”" for name, label in TYPED.items() if draft.answers.get(name)]
    if not typed:
        return said
    return f"{said} This tab's card was not used. It had {', '.join(typed)}. Check the record, and move it if need be."


class Returns:
    """`shown` has the cards on the page, by their keys. One that is `discarded` there keeps its place, empty."""

    def __init__(self) -> None:
        self.shown: dict[str, Draft] = {}
        self.discarded: set[str] = set()
        self._taken: dict[str, Draft] = {}
        self._closed: list[Draft] = []

    def take_back(self, entry: Entry) -> None:
        """Puts a refused file's card on the page again, with all that was typed on it."""
        if isinstance(entry.form, Draft):
            self.shown[entry.key] = self._taken[entry.key] = entry.form.copy()

    def drafts(self) -> list[Draft]:
        """Those to draw."""
        drafts = [draft for key, draft in self.shown.items() if key not in self.discarded]
        for draft in drafts:
            for own in (draft, *draft.further):
                own.look_at(own.source)
        return drafts

    def answers_for(self, source: Source) -> Answers | None:
        """What was typed for a refused recording that is chosen again."""
        return next((draft.answers for draft in self._taken.values() if draft.source.identity == source.identity), None)

    def collect(self, user: User, state: Mapping[str, Any]) -> None:
        """What is typed goes to the list as well, where it outlasts the card."""
        for draft in self.drafts():
            draft.collect(state)
            batches.keep_corrections(user, draft.key, draft.copy(), draft.answers.get("code", ""))

    def put_aside(self) -> list[Draft]:
        """Leaves the cards to the list, and gives them."""
        drafts, self.shown = self.drafts(), {}
        return drafts

    def discard(self, user: User, key: str) -> None:
        batches.discard(user, key)
        self.discarded.add(key)
        self._taken.pop(key, None)

    def note_handed_in(self, drafts: Sequence[Draft]) -> None:
        for draft in drafts:
            self._taken.pop(draft.key, None)
        self.shown, self._closed = {}, []

    def drop_gone(self, user: User) -> bool:
        """Closes the cards whose files were stored or given up elsewhere, and says whether there were any."""
        fates = batches.fates(user)
        # One that another tab is storing may yet be refused again.
        waiting = {fate.entry.key for fate in fates if not fate.summary and not fate.entry.is_discarded}
        gone = [self._taken.pop(key) for key in self._taken.keys() - waiting]
        self._closed += [draft for draft in gone if self.shown.pop(draft.key, None)]
        return bool(gone)

    def notices(self, user: User) -> list[str]:
        """Why cards have left the page without their user's doing."""
        return list(dict.fromkeys(_why_closed(user, draft) for draft in self._closed))
