"""Runs a pattern model over a recording."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from neuroscan.analysis.patterns import inputs
from neuroscan.analysis.patterns.inputs import CHAIN_WINDOW_S, ROY_WINDOW_S
from neuroscan.analysis.patterns.result import PatternWindow
from neuroscan.analysis.progress import Progress, no_progress
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.signal.stretches import chunks_of
from neuroscan.catalog.loading import LoadedModel
from neuroscan.dsp.spans import Span
from neuroscan.errors import InsufficientDataError, UnusableSignalError
from neuroscan.io.channels.survey import what_to_check
from neuroscan.labels import Pattern

SHORTEST_S = CHAIN_WINDOW_S
_HALF_WINDOW_S = CHAIN_WINDOW_S // 2
_ROY_STEP_S = 10
_MOST_ROY_WINDOWS = 600


def _window(span: Span, answer: np.ndarray) -> PatternWindow:
    return PatternWindow(span, dict(zip(Pattern, answer.astype(float).round(4).tolist(), strict=True)))


def _starts(stretch: tuple[int, int], step_s: int) -> list[int]:
    """The last window ends with the stretch, so that no second is left out."""
    last = stretch[1] - CHAIN_WINDOW_S
    return [*range(stretch[0], last, step_s), last]


def _full_montage(
    signal: Signal, stretches: Sequence[tuple[int, int]], model: LoadedModel, progress: Progress
) -> Iterator[PatternWindow]:
    """A window's answer also counts the two that half overlap it, at half weight: a reader looks at the context too."""
    plan = inputs.plan_chains(signal)
    for stretch in stretches:
        answers: dict[int, np.ndarray] = {}
        starts = np.array(_starts(stretch, _HALF_WINDOW_S))
        for first, stop in chunks_of(signal.recording, stretch):
            traces, usable = inputs.read_chains(signal, plan, first, min(stop + CHAIN_WINDOW_S, stretch[1]))
            batch = {}
            for start in starts[(starts >= first) & (starts < stop)].tolist():
                window = inputs.chain_window(traces, usable, start - first)
                if window is not None:
                    batch[start] = inputs.chain_input(window)
            if batch:
                answers |= zip(batch, model.probabilities(np.stack(list(batch.values())), len(Pattern)), strict=True)
            progress(signal.share_before(stop))
        for start in _starts(stretch, CHAIN_WINDOW_S):
            if start in answers:
                counted = (start - _HALF_WINDOW_S, start, start, start + _HALF_WINDOW_S)
                answer = np.mean([answers[other] for other in counted if other in answers], axis=0)
                yield _window(Span(float(start), float(start + CHAIN_WINDOW_S)), answer)


def _few_electrodes(
    signal: Signal,
    stretches: Sequence[tuple[int, int]],
    model: LoadedModel,
    electrodes: Sequence[str],
    progress: Progress,
) -> Iterator[PatternWindow]:
    """Windows of 50 s, every 10 s; further apart in a long recording."""
    step_s = min(max(_ROY_STEP_S, math.ceil(signal.span.duration_s / _MOST_ROY_WINDOWS)), ROY_WINDOW_S)
    for first, last in stretches:
        length_s = min(ROY_WINDOW_S, last - first)
        for start in range(first, last - length_s + 1, step_s):
            span = Span(float(start), float(start + length_s))
            signals = inputs.read_electrodes(signal.recording, electrodes, span)
            if signals is not None:
                yield _window(span, model.probabilities(inputs.roy_input(signals)[None], len(Pattern))[0])
            progress(signal.share_before(span.stop_s))


def classify_windows(
    signal: Signal, model: LoadedModel, electrodes: Sequence[str], progress: Progress = no_progress
) -> list[PatternWindow]:
    """The six probabilities of each usable window. `electrodes` are those on the model's card."""
    stretches = [(first, last) for first, last in signal.stretches if last - first >= SHORTEST_S]
    if not stretches:
        raise InsufficientDataError(f"ICU patterns need {SHORTEST_S} s of EEG without a gap; export a longer stretch")
    if tuple(electrodes) == inputs.CHAIN_TRACES:
        windows = list(_full_montage(signal, stretches, model, progress))
    else:
        windows = list(_few_electrodes(signal, stretches, model, electrodes, progress))
    if not windows:
        raise UnusableSignalError(
            f"no {SHORTEST_S} s have enough usable traces to look for ICU patterns; {what_to_check(signal.recording)}"
        )
    return windows
