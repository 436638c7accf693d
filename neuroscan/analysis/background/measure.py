"""From a recording to its background."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from neuroscan.analysis.background import sampling
from neuroscan.analysis.background.heart import ecg_channels, measure_heart_rate
from neuroscan.analysis.background.posterior import measure_posterior_rhythm
from neuroscan.analysis.background.result import Background, NotMeasurableError
from neuroscan.analysis.background.sampling import Sample
from neuroscan.analysis.background.slowing import measure_focal_slowing, measure_generalised_slowing
from neuroscan.analysis.background.symmetry import measure_symmetry
from neuroscan.analysis.background.voltage import measure_continuity
from neuroscan.analysis.progress import Progress, no_progress
from neuroscan.analysis.seizures.scan import scan
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.signal.stretches import MIN_STRETCH_S
from neuroscan.dsp.spans import Span
from neuroscan.errors import InsufficientDataError
from neuroscan.words import counted

Measured = TypeVar("Measured")

_LITTLE_S = 30
_ENOUGH_BIPOLAR = 8
_SCAN_SHARE = 0.8


def _warnings(sample: Sample, sampled_s: int, is_spread: bool) -> Iterator[str]:
    if is_spread:
        yield (
            f"The background was measured on {sampled_s / 60:.0f} minutes spread evenly over the recording; "
            "the trends show how it changes."
        )
    clean_s = sample.traces.clean_s
    if 0 < clean_s < max(_LITTLE_S, sampled_s / 2):
        yield f"The background was measured on only {clean_s} s, which is all that is free of artefact and seizure."
    if sample.line_frequencies_hz:
        lowest_hz = min(sample.line_frequencies_hz)
        yield f"Steady interference from {lowest_hz:.1f} Hz upwards was taken out before the background was measured."
    if sum(len(own) == 2 for own in sample.traces.electrodes) < _ENOUGH_BIPOLAR:
        yield (
            "Voltage and suppression are defined on a full longitudinal bipolar montage; "
            "here they hold only for the traces at hand."
        )


def measure_background(
    signal: Signal, *, seizures: Sequence[Span] = (), progress: Progress = no_progress
) -> Background:
    """Measures up to two hours, spread over the span, away from `seizures`."""
    recording = signal.recording
    signal.require_eeg()
    every_block = sampling.all_blocks(signal)
    if not every_block:
        raise InsufficientDataError(
            f"the background needs {MIN_STRETCH_S} s of EEG without a gap; export a longer stretch"
        )
    blocks = sampling.spread(every_block, sampling.MOST_BLOCKS)
    sample = sampling.read_sample(signal, blocks, seizures, progress)
    sampled_s = sum(stop - start for start, stop in blocks)
    warnings = list(_warnings(sample, sampled_s, len(blocks) < len(every_block)))
    not_measured: dict[str, str] = {}

    def attempt(name: str, measure: Callable[[], Measured]) -> Measured | None:
        try:
            return measure()
        except NotMeasurableError as reason:
            not_measured[name] = str(reason)
            return None

    focal = attempt("focal_slowing", lambda: measure_focal_slowing(sample.traces))
    for electrode in focal[1] if focal else ():
        warnings.append(f"Slow activity at {electrode} alone was not counted as slowing; check that electrode.")
    return Background(
        measured_s=float(sample.traces.clean_s),
        posterior_rhythm=attempt("posterior_rhythm", lambda: measure_posterior_rhythm(sample)),
        continuity=attempt("continuity", lambda: measure_continuity(sample.voltages)),
        symmetry=attempt("symmetry", lambda: measure_symmetry(sample.traces)),
        generalised_slowing=attempt("generalised_slowing", lambda: measure_generalised_slowing(sample.traces)),
        slow_regions=tuple(focal[0]) if focal else None,
        heart_rate=attempt("heart_rate", lambda: measure_heart_rate(recording, blocks, seizures)),
        has_ecg=bool(ecg_channels(recording)),
        not_measured=not_measured,
        warnings=tuple(warnings),
    )


def scan_and_measure(signal: Signal, progress: Progress = no_progress) -> Background:
    """For callers without a scan: finds the seizures first, so as to leave them out, and says so if there are any."""
    events = scan(signal, progress=lambda share: progress(share * _SCAN_SHARE)).summary.events
    found = measure_background(
        signal,
        seizures=[event.span for event in events],
        progress=lambda share: progress(_SCAN_SHARE + share * (1 - _SCAN_SHARE)),
    )
    if not events:
        return found
    left_out = f"The scan suggests {counted(len(events), 'seizure')}, which the background leaves out."
    return replace(found, warnings=(left_out, *found.warnings))
