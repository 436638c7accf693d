"""Scanning with a study's model, which judges 4 s windows of all 18 longitudinal traces (Prasad 2025)."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neuroscan.analysis.progress import Progress
from neuroscan.analysis.seizures.detectors.detection import Detection, nothing_detected
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.signal.stretches import chunks_of
from neuroscan.catalog.loading import LoadedModel
from neuroscan.dsp import montages
from neuroscan.dsp.filters import butterworth
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.resampling import fill_missing, resample
from neuroscan.dsp.transforms import zscore
from neuroscan.dsp.types import Floats
from neuroscan.errors import IncompatibleModelError
from neuroscan.io.recording import Recording

RATE_HZ = 256
WINDOW_S = 4
STEP_S = 2
# A network whose input has this name takes `compressed` windows. Any other takes them z-scored, trace by trace.
COMPRESSED_INPUT = "compressed_microvolts"
_LINEAR_UP_TO_UV = 50


def compressed(windows: Floats) -> Floats:
    """One scale for every window. It keeps a seizure's rise in amplitude, and tames an artefact's."""
    return np.arcsinh(windows / _LINEAR_UP_TO_UV)


def windows_of(recording: Recording, derivations: Sequence[Derivation], start_s: int, stop_s: int) -> Floats:
    """(windows, 18, 1024): filtered and half overlapping, in µV."""
    if [derivation.name for derivation in derivations] != [f"{a}-{b}" for a, b in montages.LONGITUDINAL]:
        raise IncompatibleModelError("this model needs all 18 longitudinal bipolar traces; use the default detector")
    signals: dict[int, Floats] = {}
    for rate_hz, indices in recording.by_rate({i for d in derivations for i, _ in d.terms}).items():
        resampled = resample(fill_missing(recording.read_many(indices, start_s, stop_s)), rate_hz, RATE_HZ)
        resampled = np.pad(resampled, ((0, 0), (0, 4)), "edge")[:, : (stop_s - start_s) * RATE_HZ]
        signals |= dict(zip(indices, resampled, strict=True))
    traces = butterworth(montages.derive(derivations, signals), RATE_HZ, low_hz=0.5, high_hz=50.0)
    return sliding_window_view(traces, WINDOW_S * RATE_HZ, axis=1)[:, :: STEP_S * RATE_HZ].swapaxes(0, 1)


def window_detector(
    signal: Signal, derivations: Sequence[Derivation], model: LoadedModel, progress: Progress
) -> Detection:
    """Each second takes the answer of the window centred nearest to it. The model names no channels."""
    recording = signal.recording
    found = nothing_detected(signal, len(derivations))
    probability, quality = found.probability, found.quality
    scaled = compressed if model.input_names[0] == COMPRESSED_INPUT else zscore
    for stretch in found.stretches:
        for start, stop in chunks_of(recording, stretch, 64):
            around = signal.stretch_around(start)
            first, last = max(start - 2 * WINDOW_S, around[0]), min(stop + 2 * WINDOW_S, around[1])
            answers = model.probabilities(scaled(windows_of(recording, derivations, first, last)), 2)[:, 1]
            nearest = ((np.arange(start, stop) - first - 1) // STEP_S).clip(0, len(answers) - 1)
            quality[:, start:stop] = signal.read(derivations, start, stop)[1]
            probability[start:stop] = np.where(quality[:, start:stop].any(axis=0), np.nan, answers[nearest])
            progress(signal.share_before(stop))
    return found
