"""From a recording to its background."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from neuroscan.analysis.activation import PHOTIC
from neuroscan.analysis.background import notices, sampling
from neuroscan.analysis.background.heart import measure_heart_rate
from neuroscan.analysis.background.intermittent import find_intermittent_slowing
from neuroscan.analysis.background.posterior import measure_posterior_rhythm
from neuroscan.analysis.background.reactivity import eye_notes, measure_reactivity
from neuroscan.analysis.background.result import Background, IntermittentSlowing, NotMeasurableError, SlowRegion
from neuroscan.analysis.background.sampling import Sample
from neuroscan.analysis.background.slowing import measure_focal_slowing, measure_generalised_slowing
from neuroscan.analysis.background.symmetry import measure_symmetry
from neuroscan.analysis.background.voltage import measure_continuity
from neuroscan.analysis.progress import Progress, no_progress, part_of
from neuroscan.analysis.seizures.scan import scan
from neuroscan.analysis.signal.heartbeat import Leak, ecg_channels
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.signal.stretches import MIN_STRETCH_S
from neuroscan.dsp.spans import Span
from neuroscan.errors import InsufficientDataError
from neuroscan.findings import Finding
from neuroscan.findings.prevalence import CONTINUOUS_FROM_SHARE
from neuroscan.notices import Notice

Measured = TypeVar("Measured")

_LITTLE_CLEAN_S = 30
_LEAST_INTERRUPTED_SHARE = 0.15
_ENOUGH_BIPOLAR_TRACES = 8
_SCAN_SHARE_OF_WORK = 0.8


def _sample_notices(sample: Sample, sampled_s: int, is_spread: bool) -> Iterator[Notice]:
    if is_spread:
        yield notices.SAMPLED(minutes=sampled_s / 60)
    clean_s = sample.traces.clean_s
    if 0 < clean_s < max(_LITTLE_CLEAN_S, sampled_s / 2):
        yield notices.LITTLE_IS_CLEAN(clean_s=clean_s)
    if sample.line_frequencies_hz:
        yield notices.STEADY_LINES(lowest_hz=float(min(sample.line_frequencies_hz)))
    if Leak.LOCKED_TO_ECG in sample.leaks:
        yield notices.HEARTBEAT()
    elif Leak.LIKE_A_HEARTBEAT in sample.leaks:
        yield notices.LIKE_A_HEARTBEAT()
    if sample.interrupted_share >= _LEAST_INTERRUPTED_SHARE:
        yield notices.INTERRUPTED_SUPPRESSION()
    if sum(len(own) == 2 for own in sample.traces.electrodes) < _ENOUGH_BIPOLAR_TRACES:
        yield notices.FEW_BIPOLAR_TRACES()


def _with_share_of_runs(region: SlowRegion, intermittent: Sequence[IntermittentSlowing]) -> SlowRegion:
    """A short run makes its whole epoch slow, so the runs on that side tell the share of the time better."""
    share = sum(one.share for one in intermittent if one.region.split()[0] == region.region.split()[0])
    return replace(region, share=share) if 0 < share < region.share < CONTINUOUS_FROM_SHARE else region


def background_and_runs(
    signal: Signal, seizures: Sequence[Span], progress: Progress
) -> tuple[Background, list[Finding]]:
    """Measures up to two hours, spread over the span, and finds runs of slowing in all of it, outside `seizures`."""
    recording = signal.recording
    signal.require_eeg()
    every_block = sampling.all_blocks(signal)
    if not every_block:
        raise InsufficientDataError(
            f"the background needs {MIN_STRETCH_S} s of EEG without a gap; export a longer stretch"
        )
    blocks = sampling.spread(every_block, sampling.MOST_BLOCKS)
    sample = sampling.read_sample(signal, blocks, seizures, part_of(progress, 0, 0.5))
    sampled_s = sum(stop - start for start, stop in blocks)
    noticed = list(_sample_notices(sample, sampled_s, len(blocks) < len(every_block)))
    not_measured: dict[str, str] = {}

    def attempt(name: str, measure: Callable[[], Measured]) -> Measured | None:
        try:
            return measure()
        except NotMeasurableError as reason:
            not_measured[name] = str(reason)
            return None

    focal = attempt("focal_slowing", lambda: measure_focal_slowing(sample.traces))
    for electrode in focal[1] if focal else ():
        noticed.append(notices.ONE_SLOW_ELECTRODE(electrode=electrode))
    rhythm = attempt(
        "posterior_rhythm", lambda: measure_posterior_rhythm(sample, PHOTIC.periods(recording.annotations))
    )
    eyes, reactivity = eye_notes(recording.annotations), None
    if rhythm and eyes:
        reactivity = attempt("reactivity", lambda: measure_reactivity(sample.traces, rhythm.frequency_hz, eyes))
    searched = attempt(
        "intermittent_slowing", lambda: list(find_intermittent_slowing(signal, seizures, part_of(progress, 0.5, 1)))
    )
    progress(1)
    continuous = [region.region for region in focal[0] if region.share >= CONTINUOUS_FROM_SHARE] if focal else []
    slowing = sorted((one for one in searched or () if one[0].region not in continuous), key=lambda one: -one[0].share)
    intermittent = tuple(region for region, _ in slowing)
    background = Background(
        measured_s=float(sample.traces.clean_s),
        posterior_rhythm=rhythm,
        reactivity=reactivity,
        intermittent_slowing=intermittent,
        continuity=attempt("continuity", lambda: measure_continuity(sample.voltages)),
        symmetry=attempt("symmetry", lambda: measure_symmetry(sample.traces)),
        generalised_slowing=attempt("generalised_slowing", lambda: measure_generalised_slowing(sample.traces)),
        slow_regions=tuple(_with_share_of_runs(region, intermittent) for region in focal[0]) if focal else None,
        heart_rate=attempt("heart_rate", lambda: measure_heart_rate(recording, blocks, seizures)),
        has_ecg=bool(ecg_channels(recording)),
        not_measured=not_measured,
        notices=tuple(noticed),
    )
    return background, [run for _, runs in slowing for run in runs]


def measure_background(
    signal: Signal, *, seizures: Sequence[Span] = (), progress: Progress = no_progress
) -> Background:
    """The measures alone."""
    return background_and_runs(signal, seizures, progress)[0]


def scan_and_measure(signal: Signal, progress: Progress = no_progress) -> Background:
    """For callers without a scan: finds the seizures first, so as to leave them out, and says so if there are any."""
    events = scan(signal, progress=part_of(progress, 0, _SCAN_SHARE_OF_WORK)).summary.events
    found = measure_background(
        signal,
        seizures=[event.span for event in events],
        progress=part_of(progress, _SCAN_SHARE_OF_WORK, 1),
    )
    if not events:
        return found
    return replace(found, notices=(notices.SEIZURES_LEFT_OUT(count=len(events)), *found.notices))
