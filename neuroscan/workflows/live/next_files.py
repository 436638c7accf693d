"""Joins further files to a followed record, and accounts for those that are left out."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from neuroscan import times
from neuroscan.errors import ConflictError, LimitError, NeuroScanError, StoreError
from neuroscan.io.growing.place import Sighting
from neuroscan.io.growing.source import Source
from neuroscan.io.joined.clock import LEEWAY_S, is_change_of_file
from neuroscan.io.joined.placed import Placed
from neuroscan.io.joined.whole import Joined
from neuroscan.io.recording import Recording
from neuroscan.workflows.live import holds
from neuroscan.workflows.live.arrival import arriving
from neuroscan.workflows.live.growing_record import GrowingRecord

_HOUR = timedelta(hours=1)
_JUDGED_BY_S = 900.0
_EARLIER_FILES = "The folder also holds files from before this record. They were left out."


def _start_of(part: Placed) -> datetime | None:
    return part.outline.start and times.wall_time(part.outline.start)


@dataclass(frozen=True)
class _Refusal:
    """It `is_final` if the file will not come to fit by growing."""

    sighting: Sighting
    cause: str
    is_final: bool

    @property
    def remark(self) -> str:
        """By its time, since a file's name may be a patient's."""
        start = self.sighting.start
        return (
            f"A file {f'from {times.start_wording(start)}' if start else 'in the folder'} was left out: {self.cause}."
        )

    def holds_for(self, sighting: Sighting) -> bool:
        return sighting.fingerprint == self.sighting.fingerprint if self.is_final else sighting == self.sighting


class NextFiles:
    """The files at a record's source that are no part of it yet."""

    def __init__(self, record: GrowingRecord) -> None:
        self._record = record
        self._refusals: dict[Path, _Refusal] = {}

    def is_from_before(self, sighting: Sighting) -> bool:
        """Whether it begins before the record, and not just by a clock that was put back. The record then says so."""
        parts = self._record.joined.parts
        first, last = _start_of(parts[0]), parts[self._record.last]
        if not (sighting.start and first) or (first - sighting.start).total_seconds() <= LEEWAY_S:
            return False
        since_last_s = (sighting.start + _HOUR - (_start_of(last) or first)).total_seconds()
        if is_change_of_file(since_last_s - last.outline.span_s):
            return False
        self._record.remark(_EARLIER_FILES)
        return True

    def cause_against(self, sighting: Sighting) -> str | None:
        """Why it was refused, if it was."""
        if sighting.refusal:
            self._refuse(sighting, sighting.refusal)
        elif sighting.path in self._refusals and not self._refusals[sighting.path].holds_for(sighting):
            del self._refusals[sighting.path]
        return self._refusals[sighting.path].cause if sighting.path in self._refusals else None

    def _refuse(self, sighting: Sighting, error: NeuroScanError, *, is_final: bool = False) -> None:
        self._refusals[sighting.path] = _Refusal(sighting, str(error).replace(sighting.path.name, "it"), is_final)

    def forget_all_but(self, sightings: Sequence[Sighting]) -> None:
        """A file that could not be read may have been a half-copied one, which has its right name by now."""
        present = {sighting.path for sighting in sightings}
        self._refusals = {path: one for path, one in self._refusals.items() if path in present or one.sighting.start}

    def give_up(self) -> None:
        """Has the record name those that were refused."""
        for refusal in self._refusals.values():
            self._record.remark(refusal.remark)

    def _reconsider(self) -> None:
        """One from within an hour of the last file may fit now, if the clocks were put back. The others never will."""
        last = _start_of(self._record.joined.parts[self._record.last])
        for path, refusal in list(self._refusals.items()):
            start = refusal.sighting.start
            if start and last and abs(start - last) <= _HOUR:
                del self._refusals[path]
            elif start:
                self._record.remark(refusal.remark)

    def join(self, sighting: Sighting, source: Source, remarks: Sequence[str], *, is_last: bool) -> bool:
        """False if it is refused, or adds nothing as yet. With `is_last`, its recorder has left it."""
        options, least_s = self._record.stored.submission.plan.read, self._overlap_s(sighting) + LEEWAY_S
        is_final = False
        try:
            with arriving(sighting, source, options, least_s=least_s, is_last=is_last) as arrival:
                # After its recorder's clock was put back a little, a file fits only once it is past the overlap.
                is_final = bool(arrival and arrival.draft and arrival.recording.span_s > min(least_s, _JUDGED_BY_S))
                joined = arrival and self._with(arrival.recording)
                if not (arrival and joined):
                    return False
                self._record.join(joined, arrival, remarks)
        except (StoreError, ConflictError):
            raise
        except NeuroScanError as error:
            self._refuse(sighting, error, is_final=is_final)
            return False
        self._reconsider()
        return True

    def _with(self, new: Recording) -> Joined | None:
        """None if it adds nothing."""
        try:
            joined = self._record.joined.plus(new)
        except LimitError as error:
            raise holds.HeldError(holds.FULL) from error
        return None if joined.parts[-1].adds_nothing else joined

    def _overlap_s(self, sighting: Sighting) -> float:
        """How far it must be read to tell whether it adds anything, by the headers."""
        last = self._record.joined.parts[self._record.last]
        start = _start_of(last)
        return last.outline.span_s - (sighting.start - start).total_seconds() if start and sighting.start else 0.0

    def holds_whole(self, sighting: Sighting) -> bool:
        """Whether the record has a part with that file's start and length."""
        own = (sighting.start, sighting.span_s)
        return any((_start_of(part), part.outline.span_s) == own for part in self._record.joined.parts)
