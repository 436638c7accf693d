"""What every kind of seizure detector shares: its answer, and how traces are made ready for a network."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from neuroscan.analysis.signal import interference
from neuroscan.analysis.signal.result import Interference
from neuroscan.analysis.signal.shared import Signal
from neuroscan.dsp.quality import Quality
from neuroscan.dsp.scan_features import RATE_HZ, REACH_S
from neuroscan.dsp.types import Floats, Mask


@dataclass(frozen=True, eq=False)
class Detection:
    """`probability` is (seconds,) and the others (traces, seconds). NaN marks what was not analysed.

    The seconds count from the recording's first sample, and only those of `stretches` are analysed. A detector that
    knows the field adds the probability of each `Lookalike` as a row of `lookalikes`, and the seconds in which each
    electrode is `lone`: its signal reaches no neighbour.
    """

    probability: Floats
    by_trace: NDArray[np.float16]
    quality: NDArray[np.uint8]
    stretches: list[tuple[int, int]]
    interference: list[Interference] = field(default_factory=list)
    lookalikes: NDArray[np.float16] | None = None
    lone: dict[str, Mask] = field(default_factory=dict)


def nothing_detected(signal: Signal, traces: int) -> Detection:
    """An answer with every second still to be analysed."""
    shape = (traces, math.floor(signal.span.stop_s + 1e-6))
    return Detection(
        np.full(shape[1], np.nan, np.float32),
        np.full(shape, np.nan, np.float16),
        np.full(shape, Quality.MISSING, np.uint8),
        signal.stretches,
    )


def within_span(found: Detection, signal: Signal) -> Detection:
    """Of an answer for a wider span, as if only that signal's had been analysed."""
    probability = np.full(math.floor(signal.span.stop_s + 1e-6), np.nan, np.float32)
    for start, stop in signal.stretches:
        probability[start:stop] = found.probability[start:stop]
    seconds = slice(len(probability))
    return Detection(
        probability,
        found.by_trace[:, seconds],
        found.quality[:, seconds],
        signal.stretches,
        interference.within(found.interference, signal.span),
        None if found.lookalikes is None else found.lookalikes[:, seconds],
        {electrode: is_lone[seconds] for electrode, is_lone in found.lone.items()},
    )


def _nearest(usable: Mask) -> np.ndarray:
    """For each second, the nearest usable one."""
    good = np.flatnonzero(usable)
    return good[np.searchsorted((good[:-1] + good[1:]) / 2, np.arange(len(usable)))]


def with_context(traces: Floats, usable: Mask, wanted: tuple[int, int], context_s: int) -> tuple[Floats, Mask]:
    """The `wanted` seconds with `context_s` at each end: a mirror image where the traces have no more.

    The traces keep `REACH_S` more than that, which their features use up.
    """
    first, last = max(wanted[0] - context_s - REACH_S, 0), min(wanted[1] + context_s + REACH_S, usable.shape[1])
    lacking = np.array([first - wanted[0], wanted[1] - last]) + context_s + REACH_S
    mirrored = np.pad(traces[:, first * RATE_HZ : last * RATE_HZ], ((0, 0), lacking * RATE_HZ), "reflect")
    return mirrored, np.pad(usable[:, first:last], ((0, 0), lacking), "symmetric")[:, REACH_S:-REACH_S]


def bridge_bad_seconds(usable: Mask, *inputs: Floats) -> Floats:
    """Puts the nearest good second of a trace in the place of each bad one, in the inputs themselves.

    Returns (traces, seconds, 1), which is 1 where the network should count a trace.
    """
    if not usable.any():
        return np.zeros((*usable.shape, 1), np.float32)
    for row in np.flatnonzero(usable.any(axis=1) & ~usable.all(axis=1)):
        nearest = _nearest(usable[row])
        for values in inputs:
            values[row] = values[row, nearest]
    trace_mask = usable[:, _nearest(usable.sum(axis=0) > 0)]
    return trace_mask[..., None].astype(np.float32)
