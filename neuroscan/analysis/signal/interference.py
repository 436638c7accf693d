"""Takes machines' signals out of the traces before detection."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from neuroscan.analysis.signal.result import Interference
from neuroscan.dsp.calibration_waves import find_calibration
from neuroscan.dsp.scan_features import RATE_HZ
from neuroscan.dsp.spans import Span
from neuroscan.dsp.steady_lines import cancel_fields, find_lines, remove_lines
from neuroscan.dsp.types import Floats, Mask

_SAME_LINE_HZ = 0.4


def without_machines(
    traces: Floats, usable: Mask, names: Sequence[str], first_s: int
) -> tuple[Floats, list[Interference]]:
    """The cleaned traces, and what was found in them. `first_s` is the time of their first sample."""
    found = []
    for start, stop in find_calibration(traces, RATE_HZ):
        # The filter spreads the wave's ends into the seconds beside it.
        samples = slice(max(start - 1, 0) * RATE_HZ, (stop + 1) * RATE_HZ)
        traces = traces.copy()
        traces[:, samples] -= traces[:, samples].mean(axis=0)
        found.append(Interference(Span(float(first_s + start), float(first_s + stop)), (), tuple(names)))
    lines = find_lines(traces, RATE_HZ, usable)
    for line in lines:
        span = Span(float(first_s + line.start_s), float(first_s + line.stop_s))
        found.append(Interference(span, (line.frequency_hz,), tuple(names[row] for row in line.rows)))
    return remove_lines(cancel_fields(traces, RATE_HZ, lines), RATE_HZ, lines), found


def distinct_lines_hz(frequencies_hz: Iterable[float]) -> tuple[float, ...]:
    """One frequency for each line, though it drifted."""
    ordered = np.sort(list(frequencies_hz))
    lines = np.split(ordered, np.flatnonzero(np.diff(ordered) > _SAME_LINE_HZ) + 1)
    return tuple(round(float(np.median(line)), 1) for line in lines if len(line))


def merged(pieces: Iterable[Interference], names: Sequence[str]) -> tuple[Interference, ...]:
    """Joins the pieces of one kind that touch, in time order."""
    whole: list[Interference] = []
    for piece in sorted(pieces, key=lambda piece: (not piece.is_test_signal, piece.span)):
        if whole and whole[-1].is_test_signal == piece.is_test_signal and piece.span.start_s <= whole[-1].span.stop_s:
            last = whole.pop()
            piece = Interference(
                Span(last.span.start_s, max(last.span.stop_s, piece.span.stop_s)),
                last.frequencies_hz + piece.frequencies_hz,
                tuple(name for name in names if name in last.traces or name in piece.traces),
            )
        whole.append(piece)
    whole = [replace(found, frequencies_hz=distinct_lines_hz(found.frequencies_hz)) for found in whole]
    return tuple(sorted(whole, key=lambda found: found.span))
