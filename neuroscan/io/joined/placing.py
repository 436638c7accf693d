"""Decides where a further file lies in a recording, or why it has no place there."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from neuroscan import times
from neuroscan.dsp.spans import Span, uncovered
from neuroscan.io import limits
from neuroscan.io.joined import clock
from neuroscan.io.joined.channels import columns_of
from neuroscan.io.joined.clock import HOUR_S, LEEWAY_S
from neuroscan.io.joined.overlaps import Comparison
from neuroscan.io.joined.placed import SHORTEST_OVERLAP_S, CannotJoinError, Placed, outline_of
from neuroscan.io.recording import Recording

# A recorder's clock may be put right by this much. A longer overlap with other samples is another recording.
_LONGEST_DIFFERING_OVERLAP_S = 600.0


def _overlaps_of(whole: Recording, part: Placed) -> tuple[Span, ...]:
    """The time that both have recorded."""
    return tuple(
        shared
        for own in part.stretches
        for shared in uncovered(whole.gaps, min(own.stop_s, whole.span_s), SHORTEST_OVERLAP_S, start_s=own.start_s)
    )


def _end_of(part: Placed) -> datetime:
    return clock.start_of(part) + timedelta(seconds=part.outline.span_s)


def _time_around(before: Placed, start: datetime) -> tuple[datetime, datetime]:
    return min(clock.start_of(before), start), max(_end_of(before), start)


def _clocks_change_here(before: Placed, start: datetime) -> bool:
    earliest, latest = _time_around(before, start)
    return clock.utc_offset_s(earliest) != clock.utc_offset_s((latest + timedelta(seconds=2)).replace(fold=1))


def _may_be_summer_time(before: Placed, start: datetime) -> bool:
    """Whether a clock without a zone may have been changed since the file before began."""
    if start.tzinfo:
        return False
    return _clocks_change_here(before, start) or clock.clocks_may_change(*_time_around(before, start))


def _follows_an_hour_back(parts: Sequence[Placed], before: Placed, start: datetime) -> bool:
    """A file whose own time is free is taken at its word, unless this machine's clock is changed that night."""
    if not (clock.is_change_of_file(clock.pause_s(before, start) + HOUR_S) and _may_be_summer_time(before, start)):
        return False
    just_begun_s = clock.stated_s(parts, start, before.clock_shift_s) + LEEWAY_S
    is_taken = any(part.offset_s <= just_begun_s < part.span.stop_s for part in parts)
    return is_taken or _clocks_change_here(before, start)


def _shift_s(parts: Sequence[Placed], before: Placed, start: datetime) -> float:
    """`Placed.clock_shift_s` by this machine's time zone, unless the files show what the recorder did."""
    if _follows_an_hour_back(parts, before, start):
        return before.clock_shift_s + HOUR_S
    is_changed = clock.utc_offset_s(start) != clock.utc_offset_s(clock.start_of(before))
    if start.tzinfo or not is_changed or clock.is_change_of_file(clock.pause_s(before, start)):
        return before.clock_shift_s
    return clock.utc_offset_s(clock.start_of(parts[0])) - clock.utc_offset_s(start)


def _clock_remark(before: Placed, part: Placed) -> str:
    start, at = clock.start_of(part), times.elapsed(part.offset_s)
    by_zone_s = clock.utc_offset_s(start) - clock.utc_offset_s(clock.start_of(before))
    forward_s = by_zone_s if start.tzinfo else before.clock_shift_s - part.clock_shift_s
    if forward_s:
        way, side = ("forward", "behind") if forward_s > 0 else ("back", "ahead of")
        return (
            f"The clocks were put {way} by {times.duration(abs(forward_s))} before the file at {at}, as for summer "
            f"time. Later times of day go on by the clock as it was, and so are that much {side} those in the files."
        )
    if by_zone_s and not before.clock_shift_s:
        return (
            f"Summer time began or ended here before the file at {at}, but the files' starts do not show it. "
            "They were taken as they are; if the recorder's clock was changed, an hour is misplaced."
        )
    if clock.is_change_of_file(clock.pause_s(before, start) - HOUR_S) and _may_be_summer_time(before, start):
        return (
            f"The gap before {at} is one hour, on a night when summer time may have begun. It is shown as not "
            "recorded; if the clocks were only put forward, no signal is missing."
        )
    return ""


def _refuse_other_samples(before: Placed, start: datetime, overlap_s: float) -> CannotJoinError:
    if _may_be_summer_time(before, start):
        return CannotJoinError(
            "it has other samples than another file for the same time, on a night when summer time may have ended; "
            "join the files up to the change first, and then add the later ones"
        )
    if abs(clock.seconds_between(clock.start_of(before), start)) <= LEEWAY_S:
        return CannotJoinError(
            f"it has the same start as another file ({times.start_wording(start)}) but other samples, as when starts "
            "were anonymised, so their order is unknown; export the files with their true starts"
        )
    return CannotJoinError(
        f"it overlaps the other files by {times.duration(overlap_s)} but has other samples there, so it is another "
        "recording or its clock is wrong; analyse it as a record of its own"
    )


def _positioned(parts: Sequence[Placed], before: Placed, comparison: Comparison) -> Placed:
    """It repeats samples that are there, or else meets the part before it, or else lies where its header says."""
    start = clock.start_of(comparison.part)

    def at(offset_s: float, shift_s: float) -> Placed:
        on_a_sample_s = max(round(offset_s * comparison.rate_hz), 0) / comparison.rate_hz
        return replace(comparison.part, offset_s=on_a_sample_s, clock_shift_s=shift_s)

    pause_s, shift_s = clock.pause_s(before, start), _shift_s(parts, before, start)
    repeats_s = comparison.aligned_s(before.span.stop_s + pause_s) if pause_s < -SHORTEST_OVERLAP_S else None
    if repeats_s is not None:
        return at(repeats_s, before.clock_shift_s)
    if clock.abuts(parts, before, start, shift_s):
        return at(before.span.stop_s, shift_s)
    return at(clock.stated_s(parts, start, shift_s), shift_s)


def _as_version(whole: Recording, new: Recording) -> Placed | None:
    """At the beginning, if it has the recording's own samples from there on. That takes no clock."""
    comparison = Comparison(whole, Placed(outline=outline_of(new), columns=columns_of(whole, new)), new)
    overlaps = _overlaps_of(whole, comparison.part)
    is_version = comparison.aligned_s(0) == 0 and comparison.is_same(0, overlaps)
    return replace(comparison.part, overlaps=overlaps) if is_version else None


def place(parts: Sequence[Placed], whole: Recording, new: Recording) -> Placed:
    """`whole` is the recording that `parts` make. Nothing that is there moves. Raises `CannotJoinError`."""
    if new.synthetic != whole.synthetic:
        raise CannotJoinError("a synthetic recording cannot be joined to a real one; analyse each on its own")
    if not (parts[0].outline.start or new.start) and (version := _as_version(whole, new)):
        return version
    start = clock.check_starts(parts[0].outline.start, new.start)
    last = max(parts, key=lambda part: part.span.stop_s)
    before = last if _follows_an_hour_back(parts, last, start) else clock.part_before(parts, start)
    if before is None:
        raise CannotJoinError(
            f"it begins before the record does ({times.start_wording(whole.start, with_seconds=True)}), which would "
            "move every mark; join all the files as a new record, and withdraw this one"
        )
    comparison = Comparison(whole, Placed(outline=outline_of(new), columns=columns_of(whole, new)), new)
    part = _positioned(parts, before, comparison)
    limits.check_record_span(part.span.stop_s)
    overlaps = _overlaps_of(whole, part)
    repeats = comparison.is_same(part.offset_s, overlaps)
    part = replace(part, clock_remark=_clock_remark(before, part), overlaps=overlaps, repeats=repeats)
    has_same_start = abs(part.offset_s - before.offset_s) <= LEEWAY_S < part.overlap_s
    if not repeats and (part.overlap_s > _LONGEST_DIFFERING_OVERLAP_S or has_same_start or part.adds_nothing):
        raise _refuse_other_samples(before, start, part.overlap_s)
    return part
