"""Takes in what is new at a followed record's source."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from enum import Enum, auto
from pathlib import Path

from neuroscan.errors import ConflictError, InvalidValueError, NeuroScanError
from neuroscan.io.growing.grown import LONGEST_S
from neuroscan.io.growing.place import Place, Sighting, Version
from neuroscan.io.growing.source import MOST_AT_ONCE_S, Ending, Likeness, Look, Source
from neuroscan.io.joined.clock import LEEWAY_S
from neuroscan.io.recording import Recording
from neuroscan.jsonio import from_json
from neuroscan.store.database import reading, writing
from neuroscan.store.filing.stored_samples import require_present
from neuroscan.store.live import followed
from neuroscan.workflows.access import User
from neuroscan.workflows.live import holds
from neuroscan.workflows.live.growing_record import GrowingRecord
from neuroscan.workflows.live.holds import HeldError
from neuroscan.workflows.live.next_files import NextFiles

# A recorder may begin its next file before it has written the end of the last.
LATE_END_S = 15.0
_LONGEST_SIDE_BY_SIDE_S = 30.0
_FILES_THAT_SHOW_THE_PACE = 3

_REPLACED = "The file was replaced by another recording, which may be another patient's."
_SIDE_BY_SIDE = "Two files in the folder grow at once, with different signal. End this record, and follow one of them."
_CANNOT_GO_ON = {
    Likeness.OTHER_SAMPLES: "The file no longer has the samples that were taken from it",
    Likeness.OTHER_CHANNELS: "The header now gives other channels, rates or ranges",
}
_SHORTER = "The file is shorter than what was taken from it, as while it is copied anew."
_EMPTY = "Its folder is empty, as when a share is disconnected."
_OTHER_START = "The recorder changed the start in a file's header. The first one was kept."
_CHANGED = "A file was changed after its signal had been stored. The record has it as it first was."


class _Outcome(Enum):
    """Of a look at the file of a part."""

    CAUGHT_UP = auto()
    HAS_MORE = auto()
    OTHER_RECORDING = auto()


def _unreadable(error: OSError | NeuroScanError) -> str:
    if isinstance(error, FileNotFoundError):
        return "Its source is not there, as when a share is disconnected."
    return f"Its source cannot be read: {error.strerror or error if isinstance(error, OSError) else error}."


class Intake:
    """All that it needs to know is in the store, so after a restart a new one goes on where the last was."""

    def __init__(self, record_id: int) -> None:
        with reading() as connection:
            source = followed.get(connection, record_id)
        if source is None:
            raise InvalidValueError(f"record {record_id} is not being followed; follow its file or folder again")
        self._place = Place(source.source)
        self._record = GrowingRecord(record_id, from_json(User, source.asked_by).name)
        self._next_files = NextFiles(self._record)
        self._sources: dict[Path, Source] = {}
        self._part_at: dict[Path, int] = {}
        self._dealt_with: dict[Path, Version] = {}
        self._problem: str | None = None
        self._is_stale = False

    @property
    def recording(self) -> Recording:
        """All that is stored."""
        return self._record.recording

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
            if not self._take(LONGEST_S, is_last=True):
                self._part_at.clear()
            self._complete(self._record.copies)
            self._next_files.give_up()

    @contextmanager
    def _changing(self) -> Iterator[None]:
        """After a change that failed, what is in memory may not be what is in the store."""
        if self._is_stale:
            self._record.load()
            self._dealt_with.clear()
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
                self._problem = None
                has_more = self._step(is_last=is_last)
        except HeldError as held:
            holds.hold(self._record, held)
            return False
        problem = None if self.recording.duration_s > had_s else self._problem
        if (problem, has_more) != (before.problem, before.is_behind):
            with writing() as connection:
                followed.set_problem(connection, record_id, problem)
                followed.set_behind(connection, record_id, has_more)
        return True

    def _step(self, *, is_last: bool) -> bool:
        """Goes on with the files that the record has, and then joins one more. True if more may be waiting."""
        try:
            sightings = self._place.sightings(is_last=is_last)
        except (OSError, NeuroScanError) as error:
            self._problem = _unreadable(error)
            return False
        if self._place.is_empty:
            self._problem = _EMPTY
        new, last = [], self._record.last
        for sighting in sightings:
            number = self._part_of(sighting)
            # A share may be slow to show that a file has changed, so the newest is always looked at.
            if number != last and self._dealt_with.get(sighting.path) == sighting.version:
                continue
            outcome = None if number is None else self._grow(sighting, number, is_last=is_last or number != last)
            if outcome is _Outcome.HAS_MORE:
                return True
            if outcome is not _Outcome.CAUGHT_UP:
                new.append(sighting)
        self._complete(number for number in self._record.copies if number != last and self._is_left(number))
        self._next_files.forget_all_but(new)
        return any(self._join(sighting, sightings, is_last=is_last) for sighting in new)

    def _source(self, path: Path) -> Source:
        return self._sources.setdefault(path, Source(path))

    def _part_of(self, sighting: Sighting) -> int | None:
        """The part that a file is, or else was at the last look."""
        record = self._record
        number = record.fingerprints.get(sighting.fingerprint or "", self._part_at.get(sighting.path))
        if number is None and not self._place.is_folder and record.last in record.fingerprints.values():
            return record.last
        return None if sighting.is_whole else number

    def _grow(self, sighting: Sighting, number: int, *, is_last: bool) -> _Outcome:
        record, path = self._record, sighting.path
        grown, copy = record.grown(number), record.copies.get(number)
        try:
            look = self._source(path).look(grown, is_last=is_last)
        except (OSError, NeuroScanError) as error:
            require_present(record.id, record.stored.files_of(number))
            self._problem = _unreadable(error)
            return _Outcome.CAUGHT_UP
        if look.likeness is not Likeness.SAME:
            return self._differing(sighting, look, number)
        self._part_at[path] = number
        if number == record.last:
            self._problem = None  # that of an older copy beside it
        if look.has_changed_samples:
            record.remark(_CHANGED)
        if look.records or (copy and look.header_content != copy.header):
            remarks = holds.vet_header(record, look.header.patient.without_placeholders())
            remarks += [_OTHER_START] if look.header.start != grown.header.start else []
            # A file that is being copied in has all of its records counted from the first.
            is_live = path in self._dealt_with and grown.header.claimed_records <= grown.course.records
            if not record.add(number, look, is_last=is_last, is_live=is_live, remarks=remarks):
                raise HeldError(holds.FULL)
            if look.records and record.contradicted_s(number) > _LONGEST_SIDE_BY_SIDE_S:
                raise HeldError(_SIDE_BY_SIDE)
        if look.has_more:
            return _Outcome.HAS_MORE
        self._dealt_with[path] = sighting.version
        return _Outcome.CAUGHT_UP

    def _differing(self, sighting: Sighting, look: Look, number: int) -> _Outcome:
        record, is_folder = self._record, self._place.is_folder
        was_its_file = self._part_at.pop(sighting.path, None) == number or not is_folder
        if look.likeness is Likeness.OTHER_RECORDING or (is_folder and look.fingerprint not in record.fingerprints):
            return _Outcome.OTHER_RECORDING
        if was_its_file:
            holds.vet_header(record, look.header.patient.without_placeholders())
        self._dealt_with[sighting.path] = sighting.version
        if look.likeness is Likeness.SHORTER:
            problem = _SHORTER
        elif is_folder:
            record.remark(_CHANGED)
            problem = f"{_CANNOT_GO_ON[look.likeness]}."
        else:
            raise HeldError(f"{_CANNOT_GO_ON[look.likeness]}. End this record, and follow the file as a new one.")
        if number == record.last and not self._paths_of(number):
            self._problem = problem
        return _Outcome.CAUGHT_UP

    def _paths_of(self, number: int) -> list[Path]:
        """A file may have been renamed, or have a copy beside it."""
        return [path for path, own in self._part_at.items() if own == number]

    def _is_left(self, number: int) -> bool:
        """Whether the file of a part that has been overtaken gains no more. Completing it reads all of it."""
        return not self._record.copies[number].sha256 and all(
            self._place.quiet_s(path.name) >= LATE_END_S or self._record.is_counted(number)
            for path in self._paths_of(number)
        )

    def _complete(self, numbers: Iterable[int]) -> None:
        record = self._record
        for number in [number for number in numbers if not record.copies[number].sha256]:
            grown, endings = record.grown(number), []
            for path in self._paths_of(number):
                with suppress(OSError, NeuroScanError):
                    endings.append(self._source(path).ending(grown, record.copies[number].header))
            ending = max(endings, key=lambda one: one.size, default=Ending(grown.size))
            record.complete(number, ending, [_CHANGED] if ending.has_other_samples else [])

    def _take_end_of_last(self, new: Sighting, sightings: Sequence[Sighting], *, is_last: bool) -> bool:
        """False if more of it is to be expected before the `new` file, which would then be taken for a gap."""
        number = self._record.last
        for last in (one for one in sightings if self._part_at.get(one.path) == number):
            leaves_a_gap = new.start and last.end and (new.start - last.end).total_seconds() > LEEWAY_S
            is_over = is_last or self._record.is_counted(number) or self._place.quiet_s(last.path.name) >= LATE_END_S
            if leaves_a_gap and not is_over:
                return False
            while self._grow(last, number, is_last=True) is _Outcome.HAS_MORE:
                pass
        return True

    def _is_passed_over(self, sighting: Sighting) -> bool:
        is_held = sighting.is_whole and self._next_files.holds_whole(sighting)
        return is_held or (self._place.is_folder and self._next_files.is_from_before(sighting))

    def _join(self, sighting: Sighting, sightings: Sequence[Sighting], *, is_last: bool) -> bool:
        """Whether the file became a part."""
        record, next_files, path = self._record, self._next_files, sighting.path
        if self._is_passed_over(sighting):
            self._dealt_with[path] = sighting.version
            return False
        is_over = is_last or any(one.has_signal for one in sightings[sightings.index(sighting) + 1 :])
        # Each longer version of a file that cannot be read as it grows would be stored whole.
        is_premature = sighting.is_whole and path in self._dealt_with and not is_over
        if sighting.has_signal and not (next_files.cause_against(sighting) or is_premature):
            remarks = holds.vet_header(record, sighting.patient)
            holds.vet_file(record, sighting.fingerprint)
            if not (self._place.is_folder or remarks):
                holds.require_answer(record, _REPLACED, sighting.fingerprint)
            try:
                if self._take_end_of_last(sighting, sightings, is_last=is_last):
                    if next_files.join(sighting, self._source(path), remarks, is_last=is_over):
                        return True
                    if is_over and not next_files.cause_against(sighting):
                        self._dealt_with[path] = sighting.version
            except OSError as error:
                self._problem = _unreadable(error)
        cause = next_files.cause_against(sighting)
        if cause and sighting.version >= max(one.version for one in sightings):
            self._problem = f"Its newest file cannot be added: {cause}."
        return False
