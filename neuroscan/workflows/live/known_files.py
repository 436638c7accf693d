"""Takes in what a followed record's files gain, and completes those that the recorder has left."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path

from neuroscan.errors import NeuroScanError
from neuroscan.io.growing.place import Place, Sighting, Version
from neuroscan.io.growing.source import Ending, Likeness, Look
from neuroscan.io.joined.clock import LEEWAY_S
from neuroscan.store.filing.stored_samples import require_present
from neuroscan.workflows.live import holds
from neuroscan.workflows.live.growing_record import GrowingRecord
from neuroscan.workflows.live.holds import HeldError

# A recorder may begin its next file before it has written the end of the last.
LATE_END_S = 15.0
_LONGEST_SIDE_BY_SIDE_S = 30.0

_SIDE_BY_SIDE = "Two files in the folder grow at once, with different signal. End this record, and follow one of them."
_CANNOT_GO_ON = {
    Likeness.OTHER_SAMPLES: "The file no longer has the samples that were taken from it",
    Likeness.OTHER_CHANNELS: "The header now gives other channels, rates or ranges",
}
_SHORTER = "The file is shorter than what was taken from it, as while it is copied anew."
_OTHER_START = "The recorder changed the start in a file's header. The first one was kept."
_CHANGED = "A file was changed after its signal had been stored. The record has it as it first was."
_ZEROS = "A file ended in zeros, which were left out. They are room that was never filled, or a flat line."


class Outcome(Enum):
    """Of a look at a file."""

    CAUGHT_UP = auto()
    HAS_MORE = auto()
    UNKNOWN_FILE = auto()


def unreadable(error: OSError | NeuroScanError) -> str:
    """The error as a followed record's problem."""
    if isinstance(error, FileNotFoundError):
        return "Its source is not there, as when a share is disconnected."
    return f"Its source cannot be read: {error.strerror or error if isinstance(error, OSError) else error}."


class KnownFiles:
    """The files at a record's source that are parts of it. A part may have several: a copy may lie beside its file.

    `problem` is why one of them gave no signal when it was last looked at.
    """

    def __init__(self, record: GrowingRecord, place: Place) -> None:
        self._record, self._place = record, place
        self._part_at: dict[Path, int] = {}
        self._caught_up_with: dict[Path, Version] = {}
        self.problem: str | None = None

    def take_in(self, sighting: Sighting, *, is_last: bool) -> Outcome:
        """Stores what that file has gained, if it is a part. With `is_last`, nothing more will be written."""
        part = self._part_of(sighting)
        if part is None:
            return Outcome.UNKNOWN_FILE
        # A share may be slow to show that a file has changed, so the newest is always looked at.
        if part == self._record.last:
            return self._grow(sighting, part, is_last=is_last)
        if self._caught_up_with.get(sighting.path) == sighting.version:
            return Outcome.CAUGHT_UP
        return self._grow(sighting, part, is_last=True)

    def take_end_before(self, new: Sighting, sightings: Sequence[Sighting], *, is_last: bool) -> bool:
        """Takes in the rest of the last part. False if more of it may come, which the `new` file would make a gap."""
        part = self._record.last
        for last in (one for one in sightings if self._part_at.get(one.path) == part):
            leaves_a_gap = new.start and last.end and (new.start - last.end).total_seconds() > LEEWAY_S
            if leaves_a_gap and not (is_last or self._is_left(last.path, part)):
                return False
            while self._grow(last, part, is_last=True) is Outcome.HAS_MORE:
                pass
        return True

    def complete_earlier(self) -> None:
        """Completes the parts before the last, once their files gain no more."""
        last = self._record.last
        for part in self._record.incomplete:
            if part != last and all(self._is_left(path, part) for path in self._paths_of(part)):
                self._complete(part, self._paths_of(part))

    def complete_all(self, *, is_held: bool) -> None:
        """The files of a record that is held may be another patient's by now, so nothing more is read from them."""
        for part in self._record.incomplete:
            self._complete(part, [] if is_held else self._paths_of(part))

    def look_at_all_again(self) -> None:
        """For when what was taken in may not have been stored."""
        self._caught_up_with.clear()

    def _part_of(self, sighting: Sighting) -> int | None:
        """The part that a file is, or else was at the last look."""
        record = self._record
        if sighting.is_whole:
            return None
        part = record.fingerprints.get(sighting.fingerprint or "", self._part_at.get(sighting.path))
        if part is None and not self._place.is_folder and record.last in record.fingerprints.values():
            return record.last
        return part

    def _paths_of(self, part: int) -> list[Path]:
        return [path for path, own in self._part_at.items() if own == part]

    def _is_left(self, path: Path, part: int) -> bool:
        return self._record.is_counted(part) or self._place.quiet_s(path.name) >= LATE_END_S

    def _grow(self, sighting: Sighting, part: int, *, is_last: bool) -> Outcome:
        record, path = self._record, sighting.path
        grown = record.grown(part)
        try:
            look = self._place.source(path).look(grown, is_last=is_last)
        except (OSError, NeuroScanError) as error:
            # The look reads the stored copy too, and the source must not be blamed for that.
            require_present(record.id, record.stored.files_of(part))
            self.problem = unreadable(error)
            return Outcome.CAUGHT_UP
        if look.likeness is not Likeness.SAME:
            return self._differs(sighting, look, part)
        self._part_at[path] = part
        if part == record.last:
            self.problem = None  # that of an older copy beside it
        self._store(path, look, part, is_last=is_last)
        if look.has_more:
            return Outcome.HAS_MORE
        self._caught_up_with[path] = sighting.version
        return Outcome.CAUGHT_UP

    def _store(self, path: Path, look: Look, part: int, *, is_last: bool) -> None:
        record = self._record
        grown, copy = record.grown(part), record.copies.get(part)
        if look.has_changed_samples:
            record.remark(_CHANGED)
        has_new_header = copy and look.header_content != copy.header
        if not (look.records or has_new_header):
            return
        remarks = holds.vet_header(record, look.header.patient.without_placeholders())
        if look.header.start != grown.header.start:
            remarks.append(_OTHER_START)
        # A file that is being copied in has all of its records counted from the first.
        is_live = path in self._caught_up_with and grown.header.claimed_records <= grown.course.records
        if not record.add(part, look, is_last=is_last, is_live=is_live, remarks=remarks):
            raise HeldError(holds.FULL)
        if look.records and record.contradicted_s(part) > _LONGEST_SIDE_BY_SIDE_S:
            raise HeldError(_SIDE_BY_SIDE)

    def _differs(self, sighting: Sighting, look: Look, part: int) -> Outcome:
        """For a file that does not go on from what is stored of that part."""
        record, is_folder = self._record, self._place.is_folder
        was_its_file = self._part_at.pop(sighting.path, None) == part or not is_folder
        if look.likeness is Likeness.OTHER_RECORDING or (is_folder and look.fingerprint not in record.fingerprints):
            return Outcome.UNKNOWN_FILE
        if was_its_file:
            holds.vet_header(record, look.header.patient.without_placeholders())
        self._caught_up_with[sighting.path] = sighting.version
        if look.likeness is Likeness.SHORTER:
            problem = _SHORTER
        elif is_folder:
            record.remark(_CHANGED)
            problem = f"{_CANNOT_GO_ON[look.likeness]}."
        else:
            raise HeldError(f"{_CANNOT_GO_ON[look.likeness]}. End this record, and follow the file as a new one.")
        if part == record.last and not self._paths_of(part):
            self.problem = problem
        return Outcome.CAUGHT_UP

    def _complete(self, part: int, paths: Iterable[Path]) -> None:
        """As the longest of those files ends. This reads all of each."""
        record = self._record
        grown, endings = record.grown(part), []
        for path in paths:
            with suppress(OSError, NeuroScanError):
                endings.append(self._place.source(path).ending(grown, record.copies[part].header))
        ending = max(endings, key=lambda one: one.size, default=Ending(grown.size))
        remarks = [_CHANGED] if ending.has_other_samples else []
        if ending.size >= grown.size + grown.header.record_bytes:
            remarks.append(_ZEROS)
        record.complete(part, ending, remarks)
