"""Runs the detector over a recording in chunks, so that memory does not grow with its length."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from neuroscan.analysis.results import Progress, no_progress
from neuroscan.analysis.traces import read_traces
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.quality import Quality
from neuroscan.dsp.scan_features import FRAME_SAMPLES, RATE_HZ, REACH_S, scan_features, scan_waves
from neuroscan.dsp.types import Floats, Mask
from neuroscan.io.recording import Recording
from neuroscan.parallel import cores

MIN_STRETCH_S = 5
_CHUNK_SAMPLES = 1_500_000
_MIN_CHUNK_S, _MAX_CHUNK_S = 30, 600
_MAX_THREADS = 4


@dataclass(frozen=True)
class Detector:
    """`run` takes features, waves and usability as (1, traces, time, ...), with `context_s` extra at each end.

    It gives the probability by second, and a score by trace and second.
    """

    run: Callable[[Floats, Floats, Floats], Sequence[np.ndarray]]
    context_s: int


@dataclass(frozen=True, eq=False)
class Detection:
    """`probability` is (seconds,) and the others (traces, seconds). NaN marks what was not analysed."""

    probability: Floats
    by_trace: NDArray[np.float16]
    quality: NDArray[np.uint8]
    stretches: list[tuple[int, int]]


def whole_second_stretches(recording: Recording) -> list[tuple[int, int]]:
    """The gapless stretches that are long enough to analyse."""
    ends = [(math.ceil(s.start_s - 1e-6), math.floor(s.stop_s + 1e-6)) for s in recording.stretches]
    return [(start, stop) for start, stop in ends if stop - start >= MIN_STRETCH_S]


def chunks_of(recording: Recording, stretch: tuple[int, int], chunk_s: int | None = None) -> list[tuple[int, int]]:
    per_second = sum(recording.channels[index].rate_hz for index in recording.eeg_indices)
    chunk_s = chunk_s or int(np.clip(_CHUNK_SAMPLES / per_second, _MIN_CHUNK_S, _MAX_CHUNK_S))
    return [(start, min(start + chunk_s, stretch[1])) for start in range(*stretch, chunk_s)]


def _nearest(usable: Mask) -> np.ndarray:
    """For each second, the nearest usable one."""
    good = np.flatnonzero(usable)
    return good[np.searchsorted((good[:-1] + good[1:]) / 2, np.arange(len(usable)))]


def detect_traces(detector: Detector, traces: Floats, usable: Mask, wanted: tuple[int, int]) -> tuple[Floats, Floats]:
    """The detector's answers for the `wanted` seconds of some traces; the other seconds are their context.

    Where context is lacking the detector sees a mirror image, and in place of a bad second the nearest good one.
    """
    lacking = np.array([-wanted[0], wanted[1] - usable.shape[1]]) + detector.context_s + REACH_S
    mirrored = np.pad(traces, ((0, 0), lacking * RATE_HZ), "reflect")
    features, waves = scan_features(mirrored), scan_waves(mirrored)
    good = np.pad(usable, ((0, 0), lacking), "symmetric")[:, REACH_S:-REACH_S]
    for row in np.flatnonzero(good.any(axis=1) & ~good.all(axis=1)):
        nearest = _nearest(good[row])
        features[row], waves[row] = features[row, nearest], waves[row, nearest]
    weights = good[:, _nearest(good.sum(axis=0) > 0), None].astype(np.float32)
    probability, by_trace = detector.run(features[None], waves.reshape(1, len(waves), -1, FRAME_SAMPLES), weights[None])
    own = usable[:, slice(*wanted)]
    return np.where(own.any(axis=0), probability.ravel(), np.nan), np.where(own, by_trace[0, ..., 0], np.nan)


def detect(
    recording: Recording,
    derivations: Sequence[Derivation],
    detector: Detector,
    *,
    chunk_s: int | None = None,
    progress: Progress = no_progress,
) -> Detection:
    shape = (len(derivations), math.floor(recording.span_s + 1e-6))
    found = Detection(
        np.full(shape[1], np.nan, np.float32),
        np.full(shape, np.nan, np.float16),
        np.full(shape, Quality.MISSING, np.uint8),
        whole_second_stretches(recording),
    )
    margin_s = detector.context_s + REACH_S

    def work(task: tuple[tuple[int, int], tuple[int, int]]) -> None:
        stretch, (start, stop) = task
        first, last = max(start - margin_s, stretch[0]), min(stop + margin_s, stretch[1])
        traces, quality = read_traces(recording, derivations, first, last, stretch)
        wanted = (start - first, stop - first)
        found.quality[:, start:stop] = quality[:, slice(*wanted)]
        if (found.quality[:, start:stop] == Quality.GOOD).any():
            answers = detect_traces(detector, traces, quality == Quality.GOOD, wanted)
            found.probability[start:stop], found.by_trace[:, start:stop] = answers

    tasks = [(stretch, chunk) for stretch in found.stretches for chunk in chunks_of(recording, stretch, chunk_s)]
    with ThreadPoolExecutor(min(cores(), _MAX_THREADS)) as pool, threadpool_limits(1, "blas"):
        for done, _ in enumerate(pool.map(work, tasks), 1):
            progress(done / len(tasks))
    return found
