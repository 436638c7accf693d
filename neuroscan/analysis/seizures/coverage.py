"""What a scan did not see: stretches of time, parts of the head, and single electrodes."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from neuroscan.analysis.seizures import notices
from neuroscan.analysis.seizures.detectors.detection import Detection
from neuroscan.analysis.seizures.result import Unanalysed
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.signal.traces import MIN_RATE_HZ, TracePlan
from neuroscan.dsp.electrodes import electrodes_of, side_of
from neuroscan.dsp.quality import Quality
from neuroscan.dsp.regions import REGIONS, SIDES, region_of
from neuroscan.dsp.spans import Span, runs
from neuroscan.io.recording import Recording
from neuroscan.notices import Notice

_FEW_TRACES = 8
_POOR_ABOVE_UNUSABLE_SHARE = 0.2
# A region is named once it is lost for this share of the analysed time, or for this long.
_NAMED_FROM_LOST_SHARE = 0.1
_NAMED_FROM_LOST_S = 600
_WHOLLY_LOST_SHARE = 0.99


def not_analysed(signal: Signal, found: Detection) -> tuple[Unanalysed, ...]:
    """The stretches of time without an answer, each with its reason."""
    holes = [Unanalysed(gap, Quality.MISSING.wording) for gap in signal.gaps]
    for first, last in found.stretches:
        for start, stop in runs(np.isnan(found.probability[first:last]), first):
            commonest = Quality(int(np.bincount(found.quality[:, start:stop].ravel()).argmax()))
            holes.append(Unanalysed(Span(float(start), float(stop)), commonest.wording))
    seen = [*signal.gaps, *(Span(*stretch) for stretch in found.stretches)]
    holes += [Unanalysed(span, "too short") for span in signal.outside(seen, tolerance_s=0.999)]
    return tuple(sorted(holes, key=lambda hole: hole.span))


def unscanned_regions(recording: Recording, plan: TracePlan, found: Detection) -> tuple[str, ...]:
    """The regions over which no electrode worked while the rest was analysed. Empty if no electrode has a place."""
    if not recording.sites:
        return ()
    usable = found.quality[:, ~np.isnan(found.probability)] == Quality.GOOD
    places = [
        {(side_of(electrode), region_of(electrode)) for electrode in electrodes_of(derivation.name)}
        for derivation in plan.derivations
    ]
    named = []
    for side, word in SIDES.items():
        lost = {}
        for region in REGIONS:
            seen = usable[[(side, region) in own for own in places]].any(axis=0)
            share = 1 - float(seen.mean())
            if share >= _WHOLLY_LOST_SHARE:
                lost[region] = ""
            elif share >= _NAMED_FROM_LOST_SHARE or share * len(seen) >= _NAMED_FROM_LOST_S:
                lost[region] = f" ({max(share, 0.01):.0%} of the time)"
        if len(lost) == len(REGIONS) and len(set(lost.values())) == 1:
            named.append(f"{word} half of the head{lost[REGIONS[0]]}")
        else:
            named += [f"{word} {region}{when}" for region, when in lost.items()]
    return tuple(named)


def _passed_over(recording: Recording, plan: TracePlan) -> list[str]:
    """The working EEG channels that no trace stands for. A copy of a scanned one, or the reference, is no loss."""
    labels = []
    for index in recording.eeg_indices:
        channel, label = recording.channels[index], recording.trace_name(index, standard=False)
        covered = (channel.site or channel.is_reference) and round(channel.rate_hz) >= MIN_RATE_HZ
        if label in plan.left_out and label not in plan.dead and not covered:
            labels.append(label)
    return labels


def coverage_notices(signal: Signal, found: Detection, regions: tuple[str, ...]) -> Iterator[Notice]:
    """One for each way in which a seizure could have gone unseen."""
    recording, plan = signal.recording, signal.plan
    analysed = ~np.isnan(found.probability)
    missed_s = signal.span.duration_s - int(analysed.sum())
    if missed_s >= 1:
        yield notices.TIME_MISSED(missed_s=missed_s, span_s=signal.span.duration_s)
    if plan.dead:
        yield notices.DEAD_CHANNELS(labels=list(plan.dead))
    if passed_over := _passed_over(recording, plan):
        yield notices.CHANNELS_PASSED_OVER(labels=passed_over)
    if regions:
        yield notices.REGIONS_MISSED(regions=list(regions))
    is_poor = (found.quality[:, analysed] != Quality.GOOD).mean(axis=1) > _POOR_ABOVE_UNUSABLE_SHARE
    if is_poor.any():
        yield notices.POOR_TRACES(names=[derivation.name for derivation in compress(plan.derivations, is_poor)])
    if len(plan.derivations) < _FEW_TRACES:
        yield notices.FEW_TRACES(count=len(plan.derivations))
    if not recording.sites:
        yield notices.NO_PLACES()
