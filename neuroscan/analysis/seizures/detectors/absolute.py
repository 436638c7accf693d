"""Runs a detector that sees 20 s to either side and nothing of the person's usual state."""

from collections.abc import Sequence

import numpy as np

from neuroscan.analysis.progress import Progress, map_in_threads, no_progress
from neuroscan.analysis.seizures.detectors.detection import (
    Detection,
    bridge_bad_seconds,
    nothing_detected,
    with_context,
)
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.signal.stretches import Seconds, chunks_of
from neuroscan.catalog.loading import LoadedModel
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.quality import Quality
from neuroscan.dsp.scan_features import FRAME_SAMPLES, REACH_S, scan_features, scan_waves


def detect_absolute(
    signal: Signal,
    derivations: Sequence[Derivation],
    model: LoadedModel,
    context_s: int,
    progress: Progress = no_progress,
) -> Detection:
    """The model takes features, waves and usability as (1, traces, time, ...), with `context_s` extra at each end."""
    found = nothing_detected(signal, len(derivations))
    margin_s = context_s + REACH_S

    def work(chunk: Seconds) -> None:
        start, stop = chunk
        stretch = signal.stretch_around(start)
        first, last = max(start - margin_s, stretch[0]), min(stop + margin_s, stretch[1])
        traces, quality = signal.read(derivations, first, last)
        found.quality[:, start:stop] = quality[:, start - first : stop - first]
        own = found.quality[:, start:stop] == Quality.GOOD
        if not own.any():
            return
        traces, usable = with_context(traces, quality == Quality.GOOD, (start - first, stop - first), context_s)
        features, waves = scan_features(traces), scan_waves(traces)
        trace_mask = bridge_bad_seconds(usable, features, waves)
        frames = waves.reshape(1, len(waves), -1, FRAME_SAMPLES)
        probability, by_trace = model.outputs(features[None], frames, trace_mask[None])
        found.probability[start:stop] = np.where(own.any(axis=0), probability.ravel(), np.nan)
        found.by_trace[:, start:stop] = np.where(own, by_trace[0, ..., 0], np.nan)

    chunks = [chunk for stretch in found.stretches for chunk in chunks_of(signal.recording, stretch)]
    map_in_threads(work, chunks, progress)
    return found
