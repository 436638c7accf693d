"""When a further file begins, by the start in its header.

Every file is timed against the first one's start, so that the rounding of starts never adds up.
"""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

from neuroscan import times
from neuroscan.io.joined.placed import CannotJoinError, Placed

HOUR_S = 3600.0
# Most formats cut a start to the whole second, so a file may lie this far from where its header puts it.
LEEWAY_S = 1.0 + 1e-6
# Between finer starts, this much comes of an amplifier's clock drifting from the computer's.
_FINE_LEEWAY_S = 0.25
# A recorder may take this long to begin its next file.
_LONGEST_CHANGE_OF_FILE_S = 60.0
_MONTHS_OF_CHANGE = (3, 4, 9, 10, 11)
_SUNDAY = 6


def start_of(part: Placed) -> datetime:
    """Of a part that has been joined to another, which it could not be without a start."""
    assert part.outline.start
    return part.outline.start


def check_starts(first: datetime | None, new: datetime | None) -> datetime:
    """Returns the new file's start, if it can be compared with the first's."""
    if first is None or new is None:
        whose = "it gives" if new is None else "the first file gives"
        raise CannotJoinError(
            f"{whose} no start date and time, so the files cannot be put on one clock; export them with their starts"
        )
    if (first.tzinfo is None) != (new.tzinfo is None):
        raise CannotJoinError(
            "only some of the files' starts have a time zone, so they cannot be put on one clock; "
            "export them in one format"
        )
    return new


def seconds_between(earlier: datetime, later: datetime) -> float:
    if earlier.tzinfo:
        earlier, later = earlier.astimezone(UTC), later.astimezone(UTC)
    return (later - earlier).total_seconds()


def stated_s(parts: Sequence[Placed], start: datetime, shift_s: float) -> float:
    """Where a header puts its file on the axis."""
    return seconds_between(start_of(parts[0]), start) + shift_s


def part_before(parts: Sequence[Placed], start: datetime) -> Placed | None:
    """Of the parts that begin no later than such a file, the one that reaches furthest.

    After the clocks were put back, an hour has two readings, and the later one holds.
    """
    for shift_s in dict.fromkeys(part.clock_shift_s for part in reversed(parts)):
        begun = [part for part in parts if part.offset_s <= stated_s(parts, start, shift_s) + LEEWAY_S]
        furthest = max(begun, key=lambda part: part.span.stop_s, default=None)
        if furthest and furthest.clock_shift_s == shift_s:
            return furthest
    begun = [part for part in parts if seconds_between(start_of(part), start) >= -LEEWAY_S]
    return max(begun, key=lambda part: part.span.stop_s, default=None)


def pause_s(before: Placed, start: datetime) -> float:
    """From the end of one file to the start of the next, by their headers alone. It is negative if they overlap."""
    return seconds_between(start_of(before), start) - before.outline.span_s


def is_change_of_file(pause_s: float) -> bool:
    """Whether a recorder that never stopped may have left that pause between two files."""
    return -LEEWAY_S <= pause_s <= _LONGEST_CHANGE_OF_FILE_S


def abuts(parts: Sequence[Placed], before: Placed, start: datetime, shift_s: float) -> bool:
    """Whether no more than rounding parts a file from the one before it."""
    leeway_s = _FINE_LEEWAY_S if start.microsecond or start_of(before).microsecond else LEEWAY_S
    return (
        abs(pause_s(before, start) + shift_s - before.clock_shift_s) <= leeway_s
        and abs(stated_s(parts, start, shift_s) - before.span.stop_s) <= LEEWAY_S
    )


def utc_offset_s(start: datetime) -> float:
    """A start without a zone is taken to be in this machine's."""
    if start.tzinfo:
        return (times.on_its_clock(start).utcoffset() or timedelta()).total_seconds()
    try:
        return start.replace(tzinfo=UTC).timestamp() - start.timestamp()
    except (OverflowError, OSError, ValueError):
        return 0.0


def clocks_may_change(earlier: datetime, later: datetime) -> bool:
    """Whether the time between holds the small hours of a Sunday in spring or autumn, when most countries do so."""
    for days in range((later.date() - earlier.date()).days + 1):
        day = datetime.combine(earlier.date() + timedelta(days), datetime.min.time())
        is_the_day = day.weekday() == _SUNDAY and day.month in _MONTHS_OF_CHANGE
        if is_the_day and earlier <= day + timedelta(hours=4) and later >= day + timedelta(hours=1):
            return True
    return False


def may_repeat(start: datetime) -> bool:
    """Whether a clock without a zone may show this time twice, as summer time ends."""
    if start.tzinfo:
        return False
    return utc_offset_s(start) != utc_offset_s(start.replace(fold=1)) or clocks_may_change(start, start)
