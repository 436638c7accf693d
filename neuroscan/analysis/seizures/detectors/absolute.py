"""Runs a detector of the earlier kind, which sees 20 s to either side and nothing of the person's usual state."""

from collections.abc import Sequence

import numpy as np

from neuroscan.analysis.progress import Progress, map_in_threads, no_progress
from neuroscan.analysis.seizures.detectors.detection import (
    Detection,
    bridge_bad_seconds,
    nothing_detected,
    with_context,
)
from neuroscan.analysis.signal.stretches import chunks_of
from neuroscan.analysis.signal.traces import read_traces
from neuroscan.catalog.loading import LoadedModel
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.quality import Quality
from neuroscan.dsp.scan_features import FRAME_SAMPLES, REACH_S, scan_features, scan_waves
from neuroscan.io.recording import Recording


def detect_absolute(
    recording: Recording,
    derivations: Sequence[Derivation],
    model: LoadedModel,
    context_s: int,
    progress: Progress = no_progress,
) -> Detection:
    """The model takes features, waves and usability as (1, traces, time, ...), with `context_s` extra at each end."""
    found = nothing_detected(recording, len(derivations))
    margin_s = context_s + REACH_S

    def work(task: tuple[tuple[int, int], tuple[int, int]]) -> None:
        stretch, (start, stop) = task
        first, last = max(start - margin_s, stretch[0]), min(stop + margin_s, stretch[1])
        traces, quality = read_traces(recording, derivations, first, last, stretch)
        found.quality[:, start:stop] = quality[:, start - first : stop - first]
        own = found.quality[:, start:stop] == Quality.GOOD
        if not own.any():
            return
        traces, usable = with_context(traces, quality == Quality.GOOD, (start - first, stop - first), context_s)
        features, waves = scan_features(traces), scan_waves(traces)
        heeded = bridge_bad_seconds(usable, features, waves)
        frames = waves.reshape(1, len(waves), -1, FRAME_SAMPLES)
        probability, by_trace = model.outputs(features[None], frames, heeded[None])
        found.probability[start:stop] = np.where(own.any(axis=0), probability.ravel(), np.nan)
        found.by_trace[:, start:stop] = np.where(own, by_trace[0, ..., 0], np.nan)

    tasks = [(stretch, chunk) for stretch in found.stretches for chunk in chunks_of(recording, stretch)]
    map_in_threads(work, tasks, progress)
    return found
