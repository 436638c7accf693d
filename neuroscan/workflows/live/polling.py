"""Takes in what is new at a followed record's source, and decides what is not to be taken in."""

import hashlib
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime, timedelta
from functools import reduce
from pathlib import Path

from neuroscan import times
from neuroscan.errors import ConflictError, InvalidValueError, LimitError, NeuroScanError, StoreError
from neuroscan.io.growing.draft import drafted
from neuroscan.io.growing.place import Place, Sighting, Version
from neuroscan.io.growing.source import MOST_AT_ONCE_S, Ending, Likeness, Look, Source
from neuroscan.io.joined.clock import LEEWAY_S
from neuroscan.io.limits import MAX_RECORD_DAYS
from neuroscan.io.recording import HeaderPatient, Recording
from neuroscan.jsonio import from_json
from neuroscan.store.database import explained, reading, writing
from neuroscan.store.filing import records
from neuroscan.store.filing.patients import Patient
from neuroscan.store.live import followed, questions
from neuroscan.store.owners import scratch_folder
from neuroscan.store.trail import audit
from neuroscan.store.trail.codes import Code
from neuroscan.workflows import incoming
from neuroscan.workflows.access import User
from neuroscan.workflows.identity import patient_in
from neuroscan.workflows.live.growing_record import LONGEST_S, GrowingRecord

# A recorder may begin its next file before it has written the end of the last.
LATE_END_S = 15.0
# A file that was refused may fit later on, when the clocks have been put back.
_RETRIED_WITHIN = timedelta(hours=1)
_FILES_THAT_SHOW_THE_PACE = 3

_FULL = f"The record has reached the limit of {MAX_RECORD_DAYS} days. End it, and follow the recorder's next file."
_REPLACED = "The file was replaced by another recording, which may be another patient's."
_CANNOT_GO_ON = {
    Likeness.OTHER_SAMPLES: "The file no longer has the samples that were taken from it",
    Likeness.OTHER_CHANNELS: "The file's header now gives other channels, rates or ranges",
}
_SHORTER = "The file is shorter than what was taken from it, as while it is copied anew."
_EARLIER_FILES = "The folder also holds files from before this record. They were left out."
_OTHER_START = "The recorder changed the start in a file's header. The first one was kept."
_CHANGED_SAMPLES = (
    "The recorder's file was changed after its signal had been stored. The record has it as it first was."
)


class _HeldError(Exception):
    """No more is taken in until somebody has answered. `subject` is what they may confirm."""

    def __init__(self, reason: str, subject: str | None = None) -> None:
        self.reason, self.subject = reason, subject


def draft_folder() -> tempfile.TemporaryDirectory[str]:
    """Its files are stored without being copied again, and swept away after a crash."""
    with explained():
        return tempfile.TemporaryDirectory(dir=scratch_folder(), ignore_cleanup_errors=True)


def _cause(error: OSError | NeuroScanError) -> str:
    if isinstance(error, FileNotFoundError):
        return "it is not there, as when a share is disconnected"
    return (error.strerror or "it cannot be opened") if isinstance(error, OSError) else str(error)


class Intake:
    """All that it knows for good is in the store, so after a restart a new one goes on where the last was."""

    def __init__(self, record_id: int) -> None:
        with reading() as connection:
            source = followed.get(connection, record_id)
        if source is None:
            raise InvalidValueError(f"record {record_id} is not being followed; follow its file or folder again")
        self._id, self._actor = record_id, from_json(User, source.asked_by).name
        self._place = Place(source.source)
        self._record = GrowingRecord(record_id, self._actor)
        self._sources: dict[Path, Source] = {}
        self._parts: dict[Path, int] = {}
        self._taken: dict[Path, Version] = {}
        self._refused: dict[object, tuple[Sighting, str]] = {}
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
        with self._changing():
            self._take(MOST_AT_ONCE_S, is_last=False)

    def close(self) -> None:
        """Takes in all that is left, and completes the stored files. What is held stays out."""
        with self._changing():
            is_readable = self._take(LONGEST_S, is_last=True)
            self._complete(range(len(self._record.joined.parts)), is_readable=is_readable)
            self._give_up_on(list(self._refused))

    @contextmanager
    def _changing(self) -> Iterator[None]:
        """After a change that failed, what is in memory may be ahead of the store."""
        if self._is_stale:
            self._record, self._taken = GrowingRecord(self._id, self._actor), {}
        self._is_stale = True
        with suppress(ConflictError):
            yield
            self._is_stale = False

    def _take(self, most_s: float, *, is_last: bool) -> bool:
        """False if the record is held or gone."""
        with reading() as connection:
            before = followed.get(connection, self._id)
        if before is None or before.held:
            return False
        enough_s, has_more = self.recording.duration_s + most_s, True
        try:
            while has_more and self.recording.duration_s < enough_s:
                self._problem = None
                has_more = self._step(is_last=is_last)
        except _HeldError as held:
            self._hold(held)
            return False
        if self._problem or before.problem or has_more != before.is_behind:
            with writing() as connection:
                followed.set_problem(connection, self._id, self._problem)
                followed.set_behind(connection, self._id, has_more)
        return True

    def _hold(self, held: _HeldError) -> None:
        with writing() as connection:
            if followed.get(connection, self._id):
                followed.set_held(connection, self._id, held.reason)
                followed.set_behind(connection, self._id, is_behind=False)
                if held.subject:
                    questions.ask(connection, self._id, held.subject)
                audit.append(connection, self._actor, Code.SIGNAL_HELD, self._id)

    def _step(self, *, is_last: bool) -> bool:
        """Goes on with the files that the record has, and then joins one more. True if more may be waiting."""
        try:
            sightings = self._place.sightings(is_last=is_last)
        except (OSError, NeuroScanError) as error:
            self._problem = f"Its source cannot be read: {_cause(error)}."
            return False
        if not sightings and self._place.is_folder:
            self._problem = "Its folder holds no recording, as when a share is disconnected." if self._taken else None
        new, last = [], self._record.last
        for sighting in sightings:
            number = self._part_of(sighting)
            # A share may be slow to show that a file has changed, so the newest is always looked at.
            if self._taken.get(sighting.path) == sighting.version and number != last:
                continue
            has_more = None if number is None else self._grow(sighting, number, is_last=is_last or number != last)
            if has_more:
                return True
            if has_more is None:
                new.append(sighting)
        self._complete([number for number in self._record.copies if number != last])
        return any(self._join(one, sightings, is_last=is_last) for one in new)

    def _source(self, path: Path) -> Source:
        return self._sources.setdefault(path, Source(path))

    def _part_of(self, sighting: Sighting) -> int | None:
        """The part that a file is, or else was at the last look."""
        record = self._record
        number = record.fingerprints.get(sighting.fingerprint or "", self._parts.get(sighting.path))
        if number is None and not self._place.is_folder and record.last in record.fingerprints.values():
            return record.last
        return None if sighting.is_whole else number

    def _grow(self, sighting: Sighting, number: int, *, is_last: bool) -> bool | None:
        """Whether the file has more than was taken now. None if it is another recording than that part."""
        record, path = self._record, sighting.path
        grown = record.grown(number)
        try:
            look = self._source(path).look(grown, is_last=is_last)
        except (OSError, NeuroScanError) as error:
            if not grown.path.is_file():
                raise StoreError(f"the recording of record {self._id} is missing; restore a backup") from error
            self._problem = f"Its source cannot be read: {_cause(error)}."
            return False
        if look.likeness is not Likeness.SAME:
            return self._differing(sighting, look, number)
        remarks = self._vetted(look.header.patient.without_placeholders())
        remarks += [_OTHER_START] * (look.header.start != grown.header.start)
        copy = record.copies.get(number)
        if look.records or (copy and look.header_content != copy.header):
            is_live = path in self._taken and grown.header.claimed_records <= grown.course.records
            if not record.add(number, look, is_last=is_last, is_live=is_live, remarks=remarks):
                raise _HeldError(_FULL)
        self._parts[path] = number
        if not look.has_more:
            self._taken[path] = sighting.version
        return look.has_more

    def _differing(self, sighting: Sighting, look: Look, number: int) -> bool | None:
        is_same_file = look.fingerprint in self._record.fingerprints
        if look.likeness is Likeness.SHORTER:
            self._vetted(sighting.patient)
            if self._place.is_folder and self._parts.get(sighting.path) != number:
                self._taken[sighting.path] = sighting.version  # an older copy of it
            elif number == self._record.last:
                self._problem = _SHORTER
            return False
        self._parts.pop(sighting.path, None)
        if look.likeness is Likeness.OTHER_RECORDING or (self._place.is_folder and not is_same_file):
            return None
        if not self._place.is_folder:
            self._vetted(sighting.patient)
            raise _HeldError(f"{_CANNOT_GO_ON[look.likeness]}. End this record, and follow the file as a new one.")
        if self._taken.get(sighting.path) != sighting.version:
            self._record.remark(_CHANGED_SAMPLES)
        self._taken[sighting.path] = sighting.version
        if number == self._record.last:
            self._problem = f"{_CANNOT_GO_ON[look.likeness]}."
        return False

    def _confirmed(self, reason: str, *about: object) -> None:
        subject = hashlib.sha256(repr((self._record.stored.file.name, *about)).encode()).hexdigest()
        with reading() as connection:
            if not questions.is_confirmed(connection, self._id, subject):
                raise _HeldError(reason, subject)

    def _vetted(self, header: HeaderPatient) -> list[str]:
        """Holds the record if the header names another patient. Once that is answered, it gives a remark on it."""
        earlier = dict.fromkeys(part.outline.patient for part in reversed(self._record.joined.parts))
        if header in earlier:
            return []
        with reading() as connection:
            filed = records.summary_of(connection, self._id).patient

        def completed(known: Patient, other: Patient) -> Patient:
            return replace(known.completed_by(other), code=known.code or other.code)

        differing = patient_in(header).contradictions(reduce(completed, [*map(patient_in, earlier), filed]))
        if not differing:
            return []
        details = " and ".join(differing)
        self._confirmed(f"The file's header now gives another patient {details}, as when a bed changes hands.", header)
        return [f"Midway, the header changed to another patient {details}. It was confirmed to be the same patient."]

    def _complete(self, numbers: Sequence[int], *, is_readable: bool = True) -> None:
        record = self._record
        for number in numbers:
            if number not in record.copies or record.copies[number].sha256:
                continue
            grown = record.grown(number)
            endings = [Ending(grown.size)]
            for path in (path for path, own in self._parts.items() if own == number and is_readable):
                with suppress(OSError, NeuroScanError):
                    endings.insert(0, self._source(path).ending(grown, record.copies[number].header))
            ending = max(endings, key=lambda one: one.size)
            record.complete(number, ending, [_CHANGED_SAMPLES] * ending.has_other_samples)

    def _start_of(self, number: int) -> datetime | None:
        start = self._record.joined.parts[number].outline.start
        return start and times.wall_time(start)

    def _give_up_on(self, keys: Sequence[object]) -> None:
        for key in keys:
            sighting, cause = self._refused[key]
            which = f"that begins at {times.start_wording(sighting.start)}" if sighting.start else "in the folder"
            self._record.remark(f"A file {which} was left out: {cause}.")

    def _refuse(self, key: object, sighting: Sighting, error: NeuroScanError) -> None:
        self._refused[key] = (sighting, str(error).replace(sighting.path.stem, "[its name]"))

    def _is_before_the_record(self, sighting: Sighting) -> bool:
        first, last = self._start_of(0), self._start_of(self._record.last)
        if not (self._place.is_folder and sighting.start and first and last):
            return False
        is_earlier = (first - sighting.start).total_seconds() > LEEWAY_S
        return is_earlier and (
            sighting.version[0] <= self._record.stored.summary.uploaded_at.timestamp() * 1e9 + 1e9
            or sighting.start < last - _RETRIED_WITHIN
        )

    def _last_file_is_over(self, sighting: Sighting, sightings: Sequence[Sighting], *, is_last: bool) -> bool:
        """Takes in the end of the last file, unless more of it is to be expected."""
        number = self._record.last
        for last in (one for one in sightings if self._parts.get(one.path) == number):
            grown = self._record.grown(number)
            pause_s = (sighting.start - last.end).total_seconds() if sighting.start and last.end else 0
            is_counted = grown.header.claimed_records == grown.course.records
            if pause_s > LEEWAY_S and not (is_last or is_counted) and self._place.quiet_s(last.path.name) < LATE_END_S:
                return False
            while self._grow(last, number, is_last=True):
                pass
        return True

    def _join(self, sighting: Sighting, sightings: Sequence[Sighting], *, is_last: bool) -> bool:
        """Whether the file became a part."""
        key = sighting.fingerprint or sighting.path
        if sighting.refusal:
            self._refuse(key, sighting, sighting.refusal)
        elif key in self._refused and not sighting.fingerprint and self._refused[key][0] != sighting:
            del self._refused[key]
        self._refused.pop(sighting.path if sighting.fingerprint else None, None)
        if self._is_before_the_record(sighting):
            self._record.remark(_EARLIER_FILES)
            self._taken[sighting.path] = sighting.version
            return False
        if key not in self._refused and sighting.has_signal:
            remarks = self._vetted(sighting.patient)
            if not (self._place.is_folder or remarks):
                self._confirmed(_REPLACED, sighting.fingerprint)
            if not self._last_file_is_over(sighting, sightings, is_last=is_last):
                return False
            is_over = is_last or any(one.has_signal for one in sightings[sightings.index(sighting) + 1 :])
            try:
                if self._store(sighting, remarks, is_last=is_over):
                    self._retry_refused()
                    return True
            except (StoreError, ConflictError):
                raise
            except OSError as error:
                self._problem = f"Its next file cannot be read: {_cause(error)}."
            except NeuroScanError as error:
                if isinstance(error, LimitError) and self._passes_the_limit(sighting):
                    raise _HeldError(_FULL) from error
                self._refuse(key, sighting, error)
        if key in self._refused and self._may_be_next(sighting):
            self._problem = f"Its next file cannot be added: {self._refused[key][1]}."
        return False

    def _passes_the_limit(self, sighting: Sighting) -> bool:
        first = self._start_of(0)
        return bool(first and sighting.end and (sighting.end - first).total_seconds() > LONGEST_S - 3600)

    def _may_be_next(self, sighting: Sighting) -> bool:
        last = self._start_of(self._record.last)
        return not (sighting.start and last) or sighting.start >= last

    def _retry_refused(self) -> None:
        last = self._start_of(self._record.last)
        for key, (sighting, _) in list(self._refused.items()):
            if sighting.start and last and abs(sighting.start - last) <= _RETRIED_WITHIN:
                del self._refused[key]
            else:
                self._give_up_on([key])

    def _store(self, sighting: Sighting, remarks: Sequence[str], *, is_last: bool) -> bool:
        """False if the file adds nothing yet."""
        record, name = self._record, sighting.path.name
        options = replace(record.stored.submission.plan.read, curation=None)
        if sighting.is_whole:
            with incoming.frozen(sighting.path, options) as (path, recording):
                joined = record.joined.plus(recording)
                if not joined.parts[-1].adds_nothing:
                    keep_names = not incoming.is_one_plain_file(path, recording.files)
                    record.join(joined, name, recording, keep_names=keep_names, remarks=remarks)
            self._taken[sighting.path] = sighting.version
            return not joined.parts[-1].adds_nothing
        first = self._start_of(0)
        overlap_s = (
            record.joined.recording.span_s - (sighting.start - first).total_seconds() if sighting.start and first else 0
        )
        with draft_folder() as folder:
            source = self._source(sighting.path)
            draft = drafted(
                source, Path(folder) / name, options, least_s=overlap_s + LEEWAY_S, most_s=LONGEST_S, is_last=is_last
            )
            if draft is None or draft[1].header.patient.without_placeholders() != sighting.patient:
                return False
            joined = record.joined.plus(draft[0].recording)
            if joined.parts[-1].adds_nothing:
                self._taken[sighting.path] = sighting.version
                return False
            record.join(joined, name, draft[0].recording, draft=draft, remarks=remarks)
        return True
