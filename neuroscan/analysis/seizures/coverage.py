"""What a scan did not see: stretches of time, parts of the head, and single electrodes."""

from collections.abc import Iterator

import numpy as np

from neuroscan.analysis.seizures.detectors.detection import Detection
from neuroscan.analysis.seizures.result import Unanalysed
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.signal.traces import MIN_RATE_HZ, TracePlan
from neuroscan.dsp.electrodes import electrodes_of, side_of
from neuroscan.dsp.quality import Quality
from neuroscan.dsp.regions import REGIONS, SIDES, region_of
from neuroscan.dsp.spans import Span, runs
from neuroscan.io.recording import Recording
from neuroscan.io.wording import listed

_FEW_TRACES = 8
_POOR_SHARE = 0.2
# A region is named once it is lost for this share of the analysed time, or for this long.
_LOST_SHARE, _LOST_S = 0.1, 600
_NEARLY_ALL = 0.99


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
            if share >= _NEARLY_ALL:
                lost[region] = ""
            elif share >= _LOST_SHARE or share * len(seen) >= _LOST_S:
                lost[region] = f" ({max(share, 0.01):.0%} of the time)"
        if len(lost) == len(REGIONS) and len(set(lost.values())) == 1:
            named.append(f"{word} half of the head{lost[REGIONS[0]]}")
        else:
            named += [f"{word} {region}{when}" for region, when in lost.items()]
    return tuple(named)


def _passed_over(recording: Recording, plan: TracePlan) -> str:
    """The working EEG channels that no trace stands for. An electrode between scanned ones, or an ear, is no loss."""
    labels = []
    for index in recording.eeg_indices:
        channel, label = recording.channels[index], recording.trace_name(index, standard=False)
        covered = (channel.site or channel.ear) and round(channel.rate_hz) >= MIN_RATE_HZ
        if label in plan.left_out and label not in plan.dead and not covered:
            labels.append(label)
    return listed(labels)


def coverage_warnings(signal: Signal, found: Detection, regions: tuple[str, ...]) -> Iterator[str]:
    """A sentence for each way in which a seizure could have gone unseen."""
    recording, plan = signal.recording, signal.plan
    analysed = ~np.isnan(found.probability)
    missed_s = signal.span.duration_s - analysed.sum()
    if missed_s >= 1:
        span_s = signal.span.duration_s
        yield f"{missed_s:.0f} s of {span_s:.0f} s could not be analysed; a seizure there would not be found."
    if plan.dead:
        yield f"No usable signal, and so not scanned: {', '.join(plan.dead)}."
    passed_over = _passed_over(recording, plan)
    if passed_over:
        yield f"These EEG channels were not scanned, being too slow or without a place on the scalp: {passed_over}."
    if regions:
        yield f"Not scanned, for want of a working electrode: {', '.join(regions)}. A seizure there could be missed."
    shares = (found.quality[:, analysed] != Quality.GOOD).mean(axis=1)
    poor = [derivation.name for derivation, share in zip(plan.derivations, shares, strict=True) if share > _POOR_SHARE]
    if poor:
        yield f"Over a fifth of the time was unusable in {listed(poor)}."
    if len(plan.derivations) < _FEW_TRACES:
        yield f"With {len(plan.derivations)} of the usual 18 traces, more seizures are missed, focal ones above all."
    if not recording.sites:
        yield "The channels' labels name no scalp electrodes, so they were analysed as recorded."
