"""The order in which recordings were made. Their starts give it, except in the hour that the clocks repeat."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from neuroscan import times
from neuroscan.dsp.types import Floats
from neuroscan.io.joined import clock
from neuroscan.io.joined.clock import HOUR_S, LEEWAY_S
from neuroscan.io.joined.placed import CannotJoinError
from neuroscan.io.recording import Recording

_COMPARED_S = 2.0
# From one sample to the next, EEG moves by far less than two unrelated samples differ.
_CLEARLY_SMALLER = 0.5


def _start(recording: Recording) -> datetime:
    assert recording.start
    return recording.start


def _edge(recording: Recording, labels: Sequence[str], *, at_end: bool) -> Floats:
    """The first or the last sample of each of those channels."""
    indices = {recording.channels[index].label: index for index in recording.eeg_indices}
    start_s = max(recording.span_s - 1, 0) if at_end else 0
    seconds = [recording.read(indices[label], start_s, min(start_s + 1, recording.span_s)) for label in labels]
    return np.array([samples[-1 if at_end else 0] for samples in seconds])


def _jump_uv(before: Recording, after: Recording) -> float:
    """How far the EEG would move in one sample, if these followed each other."""
    own, others = ({one.channels[index].label for index in one.eeg_indices} for one in (before, after))
    labels = sorted(own & others)
    jumps = np.abs(_edge(before, labels, at_end=True) - _edge(after, labels, at_end=False))
    return float(jumps.mean()) if labels else np.nan


def _begin_alike(one: Recording, other: Recording) -> bool:
    own, others = (recording.read(recording.eeg_indices[0], 0, _COMPARED_S) for recording in (one, other))
    return own.shape == others.shape and np.allclose(own, others, atol=1, equal_nan=True)


def _pause_s(before: Recording, after: Recording) -> float:
    return clock.seconds_between(_start(before), _start(after)) - before.span_s


def _successor(before: Recording | None, rivals: Sequence[Recording]) -> int:
    """Which of several with nearly the same start comes first. Samples show it only where no pause lies between."""
    if all(_begin_alike(rivals[0], other) for other in rivals[1:]):
        return 0
    leading = [
        number
        for number, one in enumerate(rivals)
        if any(clock.is_change_of_file(_pause_s(one, other) + HOUR_S) for other in rivals if other is not one)
    ]
    if len(leading) == 1:
        return leading[0]
    if before and abs(_pause_s(before, rivals[0])) <= LEEWAY_S:
        jumps = [_jump_uv(before, rival) for rival in rivals]
        best, second = np.argsort(jumps)[:2].tolist()
        if jumps[best] < _CLEARLY_SMALLER * jumps[second]:
            return int(best)
    raise CannotJoinError(
        f"two files begin at {times.start_wording(rivals[0].start)}, on a night when summer time may have ended, and "
        "their samples do not show which came first; join the files up to the change, and then add the later ones"
    )


def _next(before: Recording | None, waiting: Sequence[Recording]) -> int:
    """`waiting` are in the order of their starts."""
    earliest = _start(waiting[0])
    if not clock.may_repeat(earliest):
        return 0

    def starting(at: datetime) -> list[int]:
        return [n for n, one in enumerate(waiting) if clock.is_change_of_file(clock.seconds_between(at, _start(one)))]

    rivals = starting(earliest)
    if before:
        end = _start(before) + timedelta(seconds=before.span_s)
        rivals = starting(end - timedelta(seconds=HOUR_S)) or starting(end) or rivals
    # Very short files also start within a minute of each other, but they do not overlap.
    first = waiting[rivals[0]]
    rivals = [n for n in rivals if n == rivals[0] or _pause_s(first, waiting[n]) < -first.span_s / 2]
    return rivals[_successor(before, [waiting[n] for n in rivals])]


def in_order(recordings: Sequence[Recording], after: Recording | None = None) -> list[int]:
    """Their indices; of two that begin together, the longer first. `after` is the one that they go on from.

    Their starts must have passed `clock.check_starts`, and each must have EEG.
    """
    origin = _start(recordings[0])
    waiting = sorted(
        range(len(recordings)),
        key=lambda n: (clock.seconds_between(origin, _start(recordings[n])), -recordings[n].span_s),
    )
    ordered = []
    while waiting:
        ordered.append(waiting.pop(_next(after, [recordings[n] for n in waiting])))
        after = recordings[ordered[-1]]
    return ordered
