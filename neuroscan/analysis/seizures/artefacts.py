"""What looked like a seizure and was set aside, and the electrodes that were bad for long."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d

from neuroscan.analysis.seizures import notices
from neuroscan.analysis.seizures.detectors.detection import Detection
from neuroscan.analysis.seizures.detectors.lookalikes import Lookalike
from neuroscan.analysis.signal.stretches import Seconds
from neuroscan.dsp.electrodes import electrodes_of
from neuroscan.dsp.spans import runs
from neuroscan.dsp.types import Mask
from neuroscan.findings import Finding
from neuroscan.notices import Notice

_LEAST_PROBABILITY = 0.7
_SMOOTHING_S = 5
_SHORTEST_RUN_S = 8
# An artefact that comes and goes is one thing to look at.
_JOIN_WITHIN_S = 60
_FAR_LONGER_TIMES = 3
_LONE_SHARE_TO_BE_NAMED = 0.3
_LONE_SHARE_TO_DOUBT_A_SEIZURE = 0.7
_REASONS = {
    Lookalike.ONE_ELECTRODE: "like a loose electrode",
    Lookalike.EYES: "like blinking or eye movements",
    Lookalike.MOVEMENT: "like rhythmic movement or muscle",
    Lookalike.SLOW_BUILD_UP: "like the slowing of hyperventilation or drowsiness",
    Lookalike.PHOTIC_DRIVING: "like photic driving",
}
# An electrode is named for a spell of this length, or for this share of the recording.
LONG_SPELL_S = 120
_LARGE_SHARE = 0.25
_LEAST_BAD_S = 90
# Within a spell it is faulty for this share of each such window.
_SPELL_WINDOW_S = 30
_FAULTY_SHARE_IN_A_SPELL = 0.4


def _seconds_of(finding: Finding) -> slice:
    return slice(int(finding.span.start_s), int(finding.span.stop_s))


def _lone_shares(found: Detection, finding: Finding) -> dict[str, float]:
    return {electrode: float(is_lone[_seconds_of(finding)].mean()) for electrode, is_lone in found.lone.items()}


def _only_electrode(found: Detection, candidate: Finding) -> str | None:
    """Of the electrodes that were lone for much of the time, one of its leading traces comes first."""
    leading = {electrode for name in candidate.channels for electrode in electrodes_of(name)}
    shares = {name: share for name, share in _lone_shares(found, candidate).items() if share >= _LONE_SHARE_TO_BE_NAMED}
    return max(shares, key=lambda electrode: (electrode in leading, shares[electrode]), default=None)


def _outside(events: Sequence[Seconds], seconds: int) -> Mask:
    free = np.ones(seconds, bool)
    for start, stop in events:
        free[start:stop] = False
    return free


def _analysed_outside(found: Detection, events: Sequence[Seconds]) -> Mask:
    return _outside(events, len(found.probability)) & ~np.isnan(found.probability)


def _joined_runs(mask: Mask, free: Mask) -> list[Seconds]:
    """The runs that are long enough. None reaches across a second that is not `free`."""
    joined: list[Seconds] = []
    for start, stop in runs(mask & free):
        if stop - start < _SHORTEST_RUN_S:
            continue
        if joined and start - joined[-1][1] <= _JOIN_WITHIN_S and free[joined[-1][1] : start].all():
            start = joined.pop()[0]
        joined.append((start, stop))
    return joined


def with_set_aside(found: Detection, borderline: Sequence[Seconds], events: Sequence[Seconds]) -> list[Seconds]:
    """The borderline spans, and the stretches outside the events that hold a `Lookalike`. In time order.

    A borderline span within a far longer stretch is also listed by itself, as it may be a seizure under the artefact.
    """
    if found.lookalikes is None:
        return list(borderline)
    free = _analysed_outside(found, events)
    # Two kinds may share the vote, so their sum counts.
    alike = uniform_filter1d(found.lookalikes.sum(axis=0, dtype=np.float32), _SMOOTHING_S)
    set_aside = _joined_runs(alike >= _LEAST_PROBABILITY, free)
    merged = runs(~_outside([*borderline, *set_aside], len(free)))
    buried = [
        (start, stop)
        for start, stop in borderline
        for first, last in merged
        if first <= start and stop <= last and last - first >= _FAR_LONGER_TIMES * (stop - start)
    ]
    return sorted([*merged, *buried])


def why_set_aside(found: Detection, candidates: Sequence[Finding], candidate: Finding) -> str:
    """Empty if it is merely borderline: the detector saw no `Lookalike` in it, or it stands out within another."""
    if found.lookalikes is None or any(
        other.span.overlaps(candidate.span) and other.span.duration_s > candidate.span.duration_s
        for other in candidates
    ):
        return ""
    own = found.lookalikes[:, _seconds_of(candidate)].astype(np.float32)
    seen = own.sum(axis=0) >= _LEAST_PROBABILITY
    if seen.sum() < min(_SHORTEST_RUN_S, len(seen)) / 2:
        return ""
    kind = Lookalike(int(own[:, seen].mean(axis=1).argmax()))
    if kind is Lookalike.ONE_ELECTRODE and (electrode := _only_electrode(found, candidate)):
        return f"only at {electrode}, so probably an artefact"
    return _REASONS[kind]


def doubt_about(found: Detection, event: Finding) -> str:
    """Mostly empty. A bad electrode speaks against an event only if every one of its leading traces has it."""
    for electrode, share in _lone_shares(found, event).items():
        is_in_all = bool(event.channels) and all(electrode in electrodes_of(name) for name in event.channels)
        if share >= _LONE_SHARE_TO_DOUBT_A_SEIZURE and is_in_all:
            return f"mostly at {electrode} alone, so check that electrode"
    return ""


def in_spells(is_faulty: Mask) -> Mask:
    """The seconds around which an electrode is faulty for much of the time."""
    return uniform_filter1d(is_faulty.astype(np.float32), _SPELL_WINDOW_S) >= _FAULTY_SHARE_IN_A_SPELL


def bad_electrode_notices(found: Detection, events: Sequence[Seconds]) -> Iterator[Notice]:
    """One that names the electrodes that were lone for long outside the events, the worst first."""
    free = _analysed_outside(found, events)
    # A span's cost must not grow with the days before it.
    first = max(found.stretches[0][0] - _SPELL_WINDOW_S, 0)
    seconds_bad = {}
    for electrode, is_lone in found.lone.items():
        in_spell = in_spells(is_lone[first:] & free[first:])
        spells, total_s = runs(in_spell, first), int(in_spell.sum())
        lasted = any(stop - start >= LONG_SPELL_S for start, stop in spells)
        if lasted or total_s >= max(_LARGE_SHARE * free.sum(), _LEAST_BAD_S):
            seconds_bad[electrode] = (total_s, spells[0][0])
    if worst_first := sorted(seconds_bad, key=seconds_bad.__getitem__, reverse=True):
        totals_s, firsts_s = zip(*map(seconds_bad.__getitem__, worst_first), strict=True)
        yield notices.BAD_ELECTRODES(electrodes=worst_first, totals_s=list(totals_s), firsts_s=list(firsts_s))
