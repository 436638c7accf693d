"""Takes in what is new at a followed record's source.

A poll goes in steps. Each lists the files that lie there (`Place`), stores what the record's own have gained
(`KnownFiles`), and then joins one further file (`NextFiles`). A doubt about the patient stops it (`holds`).
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from neuroscan.errors import ConflictError, InvalidValueError, NeuroScanError
from neuroscan.io.growing.grown import LONGEST_S
from neuroscan.io.growing.place import Place, Sighting, Version
from neuroscan.io.growing.source import MOST_AT_ONCE_S
from neuroscan.io.recording import Recording
from neuroscan.jsonio import from_json
from neuroscan.store.database import reading, writing
from neuroscan.store.live import followed
from neuroscan.workflows.access import User
from neuroscan.workflows.live import holds
from neuroscan.workflows.live.growing_record import GrowingRecord
from neuroscan.workflows.live.holds import HeldError
from neuroscan.workflows.live.known_files import KnownFiles, Outcome, unreadable
from neuroscan.workflows.live.next_files import NextFiles

_FILES_THAT_SHOW_THE_PACE = 3
_REPLACED = "The file was replaced by another recording, which may be another patient's."
_EMPTY = "Its folder is empty, as when a share is disconnected."


class Intake:
    """All that it needs to know is in the store, so after a restart a new one goes on where the last was."""

    def __init__(self, record_id: int) -> None:
        with reading() as connection:
            source = followed.get(connection, record_id)
        if source is None:
            raise InvalidValueError(f"record {record_id} is not being followed; follow its file or folder again")
        self._place = Place(source.source)
        self._record = GrowingRecord(record_id, from_json(User, source.asked_by).name)
        self._known = KnownFiles(self._record, self._place)
        self._next_files = NextFiles(self._record)
        self._passed_over: dict[Path, Version] = {}
        self._problem: str | None = None
        self._is_stale = False

    @property
    def recording(self) -> Recording:
        """All that is stored."""
        return self._record.recording

    @property
    def idle_s(self) -> float:
        """Since the source was last seen to grow, even by what cannot be taken in yet."""
        return self._place.idle_s

    @property
    def usual_wait_s(self) -> float:
        """How long a folder that gains whole files is usually quiet. It is 0 where a file grows."""
        record = self._record
        numbers = range(len(record.joined.parts))[-_FILES_THAT_SHOW_THE_PACE:]
        if not self._place.is_folder or any(record.copies[n].grew_live for n in numbers[-2:] if n in record.copies):
            return 0.0
        if numbers[-1] in record.copies and record.grown(numbers[-1]).header.claimed_records <= 0:
            return 0.0
        return max(record.joined.parts[number].outline.span_s for number in numbers)

    def poll(self) -> None:
        """Takes in about half an hour of signal at most. What keeps it from the source is noted, and not raised."""
        with suppress(ConflictError), self._changing():
            self._take(MOST_AT_ONCE_S, is_last=False)

    def close(self) -> None:
        """Takes in all that is left, and completes the stored files. What is held stays out."""
        with self._changing():
            is_held = not self._take(LONGEST_S, is_last=True)
            self._known.complete_all(is_held=is_held)
            self._next_files.give_up()

    @contextmanager
    def _changing(self) -> Iterator[None]:
        """After a change that failed, what is in memory may not be what is in the store."""
        if self._is_stale:
            self._record.load()
            self._known.look_at_all_again()
            self._passed_over.clear()
        self._is_stale = True
        yield
        self._is_stale = False

    def _take(self, most_s: float, *, is_last: bool) -> bool:
        """False if the record is held or gone."""
        record_id = self._record.id
        with reading() as connection:
            before = followed.get(connection, record_id)
        if before is None or before.held:
            return False
        had_s, has_more = self.recording.duration_s, True
        try:
            while has_more and self.recording.duration_s < had_s + most_s:
                has_more = self._step(is_last=is_last)
        except HeldError as held:
            holds.hold(self._record, held)
            return False
        problem = None if self.recording.duration_s > had_s else self._problem or self._known.problem
        if (problem, has_more) != (before.problem, before.is_behind):
            with writing() as connection:
                followed.set_problem(connection, record_id, problem)
                followed.set_behind(connection, record_id, has_more)
        return True

    def _step(self, *, is_last: bool) -> bool:
        """True if more may be waiting."""
        self._problem = self._known.problem = None
        try:
            sightings = self._place.sightings(is_last=is_last)
        except (OSError, NeuroScanError) as error:
            self._problem = unreadable(error)
            return False
        if self._place.is_empty:
            self._problem = _EMPTY
        new = []
        for sighting in sightings:
            outcome = self._known.take_in(sighting, is_last=is_last)
            if outcome is Outcome.HAS_MORE:
                return True
            if outcome is Outcome.UNKNOWN_FILE and self._passed_over.get(sighting.path) != sighting.version:
                new.append(sighting)
        self._known.complete_earlier()
        self._next_files.forget_all_but(new)
        return any(self._consider(sighting, sightings, is_last=is_last) for sighting in new)

    def _consider(self, new: Sighting, sightings: Sequence[Sighting], *, is_last: bool) -> bool:
        """Whether the `new` file became a part."""
        next_files = self._next_files
        is_stored = new.is_whole and next_files.holds_whole(new)
        if is_stored or (self._place.is_folder and next_files.is_from_before(new)):
            self._passed_over[new.path] = new.version
            return False
        is_left = is_last or any(one.has_signal for one in sightings[sightings.index(new) + 1 :])
        # Each longer version of a file that cannot be read as it grows would be stored whole.
        is_premature = new.is_whole and new.path in self._passed_over and not is_left
        if new.has_signal and not (next_files.cause_against(new) or is_premature):
            remarks = self._vet(new)
            try:
                if self._known.take_end_before(new, sightings, is_last=is_last):
                    if next_files.join(new, self._place.source(new.path), remarks, is_last=is_left):
                        return True
                    if is_left and not next_files.cause_against(new):  # it adds nothing, and never will
                        self._passed_over[new.path] = new.version
            except OSError as error:
                self._problem = unreadable(error)
        cause = next_files.cause_against(new)
        if cause and new.version >= max(one.version for one in sightings):
            self._problem = f"Its newest file cannot be added: {cause}."
        return False

    def _vet(self, new: Sighting) -> list[str]:
        """Raises `HeldError` if it may be another patient's. Gives the remarks on doubts that have been answered."""
        remarks = holds.vet_header(self._record, new.patient)
        holds.vet_file(self._record, new)
        if not (self._place.is_folder or remarks):
            holds.require_answer(self._record, _REPLACED, new.fingerprint)
        return remarks
