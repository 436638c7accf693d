"""Where the records of a growing file lie in time, worked out as they come. What was placed never moves."""

from dataclasses import dataclass, replace

import numpy as np

from neuroscan.dsp.spans import Span
from neuroscan.io.formats.edf import biosemi
from neuroscan.io.formats.edf.annotations import notes_of, read_annotations
from neuroscan.io.formats.edf.header import Header
from neuroscan.io.formats.edf.reader import marked_breaks_s
from neuroscan.io.formats.edf.timeline import JITTER_S, LONGEST_OVERLAP_S, MOST_SHARE_OF_BAD_STAMPS, without_outliers
from neuroscan.io.formats.format import damaged
from neuroscan.io.formats.records import Records
from neuroscan.io.formats.runs import Run
from neuroscan.io.recording import Annotation

# A stamp that jumps may be wrong, until this many later records have kept to it.
_VOUCHING_RECORDS = 2
_MOST_WARNINGS = 20
_ROUNDING_S = 1e-6
_BAD_STAMPS = "Some of its records' times are wrong or missing; those records were placed after the one before."
_OVERLAPS = "Some of its records overlap; they were read one after the other, so later notes may be early."
_UNMARKED_PAUSES = "The file is marked as continuous, but its records' times show pauses; those times were kept."


@dataclass(frozen=True, kw_only=True)
class Course:
    """What a pass over the records so far would find. It is stored as JSON: a new field needs a default.

    Attributes:
        first_onset_s: When the first record begins, counted from the header's start.
        delay_s: How much later than without any pause the last record is stamped.
        breaks_s: The pauses of unknown length.
        surveyed: The stretch by which the unit and the reference are judged.
        is_settled: Whether that stretch holds enough EEG to stay.
    """

    records: int = 0
    first_onset_s: float = 0.0
    delay_s: float = 0.0
    runs: tuple[Run, ...] = ()
    breaks_s: tuple[float, ...] = ()
    warnings: tuple[str, ...] = ()
    surveyed: Span | None = None
    is_settled: bool = False

    @property
    def span_s(self) -> float:
        return self.runs[-1].on_axis.stop_s if self.runs else 0.0

    def warning_of(self, *warnings: str) -> "Course":
        return replace(self, warnings=tuple(dict.fromkeys((*self.warnings, *warnings)))[:_MOST_WARNINGS])


def _tolerance_s(header: Header) -> float:
    return min(JITTER_S, header.record_s / 2)


def _delays(course: Course, header: Header, stated: np.ndarray) -> np.ndarray:
    """How late each new record is, where `stated` is what its own stamp says of that."""
    none_later = np.full(len(stated), course.delay_s)
    if np.isnan(stated).all():
        if header.discontinuous and not course.records:
            raise damaged("it is marked as having pauses, but its records' times are missing")
        return none_later
    known = [course.delay_s] * min(course.records, _VOUCHING_RECORDS)
    delays = without_outliers(np.concatenate([known, stated]), _tolerance_s(header))
    is_bad = np.abs(delays[len(known) :] - stated) > _tolerance_s(header)
    is_garbage = is_bad.mean() > MOST_SHARE_OF_BAD_STAMPS or (np.diff(delays) < -LONGEST_OVERLAP_S).any()
    return none_later if is_garbage and not header.discontinuous else delays[len(known) :]


def _vouched_count(course: Course, header: Header, stated: np.ndarray) -> int:
    """All but the last records, if their stamps jump."""
    jumps = np.abs(np.diff(stated, prepend=course.delay_s if course.records else stated[0])) > _tolerance_s(header)
    last = range(max(len(stated) - _VOUCHING_RECORDS, 0), len(stated))
    return next((number for number in last if jumps[number]), len(stated))


def _placed(course: Course, header: Header, delays: np.ndarray, most_s: float) -> Course:
    """With a record for each of `delays`, as far as they end by `most_s`."""
    record_s, tolerance_s = header.record_s, _tolerance_s(header)
    runs, first_onset_s = list(course.runs), course.first_onset_s if course.records else float(delays[0])
    delay_s, count = course.delay_s if course.records else first_onset_s, course.records
    for new_delay_s in delays.tolist():
        goes_on = bool(runs) and new_delay_s - delay_s <= tolerance_s
        if goes_on:
            onset_s, in_file_s = runs[-1].on_axis.start_s, runs[-1].in_file.start_s
        else:
            # After an overlap, the stamp would put this run inside the one before it.
            earliest_s = runs[-1].on_axis.stop_s + tolerance_s if runs else 0.0
            in_file_s = count * record_s
            onset_s = round(max(new_delay_s - first_onset_s + in_file_s, earliest_s), 7)
        stop_s = onset_s + (count + 1 - round(in_file_s / record_s)) * record_s
        if stop_s > most_s + _ROUNDING_S:
            break
        runs[len(runs) - goes_on :] = [Run(Span(onset_s, stop_s), Span(in_file_s, (count + 1) * record_s))]
        delay_s, count = new_delay_s, count + 1
    return replace(course, records=count, first_onset_s=first_onset_s, delay_s=delay_s, runs=tuple(runs))


def _between(records: Records, first: int, stop: int) -> Records:
    return replace(records, first_byte=records.first_byte + first * records.size, count=stop - first)


@dataclass(frozen=True)
class Step:
    """`notes` are those of the records that it added. `is_full` if the next record would end too late."""

    course: Course
    notes: list[Annotation]
    is_full: bool = False


def continued(course: Course, header: Header, records: Records, *, step_s: float, most_s: float, is_last: bool) -> Step:
    """Reads only those of the file's `records` that are new, and may leave the last two for later unless `is_last`.

    `step_s` is the length that a break is given, and `most_s` where the time axis ends.
    """
    first = course.records
    if records.count <= first:
        return Step(course, [])
    onsets, entries = read_annotations(header, _between(records, first, records.count))
    without_pauses = np.arange(first, records.count) * header.record_s
    stated = np.zeros(len(without_pauses)) if onsets is None else onsets - without_pauses
    delays = _delays(course, header, stated)[: None if is_last else _vouched_count(course, header, stated)]
    longer = _placed(course, header, delays, most_s)
    added = longer.records - first
    if not added:
        return Step(course, [], is_full=len(delays) > 0)
    if longer.records < records.count:
        _, entries = read_annotations(header, _between(records, first, longer.records))
    notes, warnings = notes_of(entries, longer.first_onset_s)

    if not (np.abs(delays - stated[: len(delays)]) <= _tolerance_s(header)).all():
        warnings.append(_BAD_STAMPS)
    if (np.diff(delays, prepend=course.delay_s if first else delays[0]) < -_tolerance_s(header)).any():
        warnings.append(_OVERLAPS)
    if len(longer.runs) > 1 and not header.discontinuous:
        warnings.append(_UNMARKED_PAUSES)
    if len(longer.runs) == 1:
        # BioSemi flags a break by a change from the sample before.
        before = max(first - 1, 0)
        flagged_s = biosemi.breaks_s(header, _between(records, before, longer.records))
        found_s = marked_breaks_s((before * header.record_s + at_s for at_s in flagged_s), notes, step_s)
        longer = replace(longer, breaks_s=tuple(sorted({*course.breaks_s, *found_s})))
    return Step(longer.warning_of(*warnings), notes, is_full=added < len(delays))
