"""A growing file as a Recording, at a cost that does not rise with its length."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from neuroscan.dsp.spans import Span
from neuroscan.io import limits
from neuroscan.io.channels.survey import is_plausible, surveyed_samples
from neuroscan.io.excerpt import excerpt
from neuroscan.io.formats.edf.header import Header
from neuroscan.io.formats.edf.reader import assembled, described_by, inner_breaks_s, parted
from neuroscan.io.formats.edf.timeline import Timeline
from neuroscan.io.formats.records import Records, RecordSource
from neuroscan.io.formats.runs import Run, gaps_around, shortest_gap_s, unknown_break_warnings
from neuroscan.io.growing.course import Course, Step, continued
from neuroscan.io.reader import settled
from neuroscan.io.recording import Annotation, HeaderPatient, ReadOptions, Recording

LONGEST_S = limits.MAX_RECORD_DAYS * 86_400.0
_SURVEYED_S = 120.0
_LIVE_SECONDS_TO_SETTLE = 30
_SURVEY_AGAIN_AFTER_S = 10.0


def _holds_enough_eeg(recording: Recording) -> bool:
    """Whether most channels look like EEG for a while. A recording often begins before its electrodes are on."""
    indices = max(recording.by_rate(recording.eeg_indices).values(), key=len, default=[])
    if not indices or max((stretch.duration_s for stretch in recording.stretches), default=0) < 1:
        return False
    amplitudes_uv = np.median(surveyed_samples(recording, indices).std(axis=-1), axis=0)
    return sum(map(is_plausible, amplitudes_uv.tolist())) >= _LIVE_SECONDS_TO_SETTLE


@dataclass(frozen=True)
class Grown:
    """The records of a file that `course` has placed. Any bytes after those count for nothing."""

    path: Path
    header: Header
    options: ReadOptions
    course: Course = field(default_factory=Course)
    notes: tuple[Annotation, ...] = ()
    _judged: dict[Span | None, Recording] = field(default_factory=dict, repr=False, compare=False)

    @property
    def records(self) -> Records:
        return Records(self.path, self.header.size, self.header.record_bytes, self.course.records)

    @property
    def size(self) -> int:
        """Of the bytes that count."""
        return self.header.size + self.course.records * self.header.record_bytes

    def _as_surveyed(self) -> Recording:
        """With the units and the reference that the surveyed stretch shows. Longer versions of the file share it."""
        course, surveyed = self.course, self.course.surveyed
        if surveyed not in self._judged:
            times = Timeline(list(course.runs), course.first_onset_s)
            whole = assembled(self.header, self.records, described_by(self.header, self.options), times, ())
            judged = settled(excerpt(whole, surveyed) if surveyed else whole, self.options)
            self._judged.clear()
            self._judged[surveyed] = replace(judged, start=whole.start)
        return self._judged[surveyed]

    def _runs(self, breaks_s: Sequence[float], step_s: float) -> list[Run]:
        first, *later = self.course.runs
        return [*(parted(breaks_s, step_s, first.on_axis.stop_s) if breaks_s else [first]), *later]

    @cached_property
    def recording(self) -> Recording:
        course, header, judged = self.course, self.header, self._as_surveyed()
        step_s = shortest_gap_s(judged.channels)
        breaks_s = inner_breaks_s(course.breaks_s, step_s, course.runs[0].on_axis.stop_s)
        runs = self._runs(breaks_s, step_s)
        return replace(
            judged,
            span_s=course.span_s,
            source=RecordSource(self.records, list(map(header.column_of, header.sampled)), judged.channels, runs),
            gaps=gaps_around(runs, course.span_s),
            annotations=self.notes,
            patient=header.patient.without_placeholders(),
            warnings=(*unknown_break_warnings(breaks_s), *course.warnings, *judged.warnings),
            files=(self.path,),
        )

    def with_notes(self, notes: Sequence[Annotation]) -> tuple["Grown", Sequence[Annotation]]:
        """Also gives those of them that there was room for."""
        if not notes:
            return self, ()
        kept = notes[: limits.MAX_ANNOTATIONS - len(self.notes)]
        course = self.course.warning_of(limits.TOO_MANY_ANNOTATIONS) if len(kept) < len(notes) else self.course
        in_order = sorted((*self.notes, *kept), key=lambda note: note.onset_s) if kept else self.notes
        return replace(self, course=course, notes=tuple(in_order)), kept

    def _surveyed_anew(self, since_s: float) -> "Grown":
        course = self.course
        is_recent = course.surveyed and course.span_s < course.surveyed.stop_s + _SURVEY_AGAIN_AFTER_S
        if course.is_settled or (is_recent and course.span_s > _SURVEYED_S):
            return self
        surveyed = Span(float(int(max(min(since_s, course.span_s - _SURVEYED_S), 0))), course.span_s)
        anew = replace(self, course=replace(course, surveyed=surveyed))
        return replace(anew, course=replace(anew.course, is_settled=_holds_enough_eeg(anew._as_surveyed())))

    def longer(self, count: int, *, most_s: float, is_last: bool) -> tuple["Grown", Step]:
        """Once the file holds that many records. See `continued`."""
        channels = (
            self._as_surveyed().channels if self.course.records else described_by(self.header, self.options).channels
        )
        records, step_s = replace(self.records, count=count), shortest_gap_s(channels)
        step = continued(self.course, self.header, records, step_s=step_s, most_s=most_s, is_last=is_last)
        if step.course.records == self.course.records:
            return self, step
        grown, kept = replace(self, course=step.course).with_notes(step.notes)
        return grown._surveyed_anew(self.course.span_s), replace(step, notes=list(kept))

    def extended(self, records: bytes, *, most_s: float, is_last: bool) -> tuple["Grown", Step]:
        """`longer`, after writing these records to the file, over any bytes that do not count."""
        if records:
            with self.path.open("r+b") as file:
                file.seek(self.size)
                file.write(records)
                file.flush()
                os.fsync(file.fileno())
        count = self.course.records + len(records) // self.header.record_bytes
        return self.longer(count, most_s=most_s, is_last=is_last)

    def with_patient_of(self, rewritten: Header) -> "Grown":
        """Nothing else is taken from a later header, so that no time moves. One that names nobody changes nothing."""
        if rewritten.patient.without_placeholders() in (self.header.patient, HeaderPatient()):
            return self
        return replace(self, header=replace(self.header, patient=rewritten.patient))
