"""Moves an event's edges to where the EEG changes.

The detector looks many seconds ahead and back, so its probability rises slowly and crosses the threshold early for a
strong seizure and late for a weak one.
"""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from neuroscan.analysis.signal.traces import read_traces
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.scan_features import RATE_HZ
from neuroscan.dsp.types import Floats
from neuroscan.io.recording import Recording

# How far an edge may move out of the event and into it, and how much more is compared on either side.
_MOST_OUTWARD_S = 8
_MOST_INWARD_S = 12
_CONTEXT_S = 12
_LEAST_SIDE_S = 3
# The first change that is this share of the clearest one marks the edge.
_SHARE_OF_CLEAREST_CHANGE = 0.8
_BAND_STARTS_HZ = (1, 4, 8, 13, 20)
_LAST_BAND_END_HZ = 28


def _band_powers(traces: Floats) -> np.ndarray:
    """(seconds, traces times bands), as logarithms."""
    power = np.abs(fft.rfft(traces.reshape(len(traces), -1, RATE_HZ) * np.hanning(RATE_HZ))) ** 2
    bands = np.log(np.add.reduceat(power[..., : _LAST_BAND_END_HZ + 1], _BAND_STARTS_HZ, axis=-1) + 1e-3)
    return bands.transpose(1, 0, 2).reshape(power.shape[1], -1)


def _first_change(powers: np.ndarray, edge: int, inward_s: int) -> int:
    """The second near `edge` that best parts what came before from what came after. The event lies after it."""
    seconds = len(powers)
    places = np.arange(max(edge - _MOST_OUTWARD_S, _LEAST_SIDE_S), min(edge + inward_s, seconds - _LEAST_SIDE_S) + 1)
    # An event that runs up to the end of what may be read has no edge to find.
    if edge < _LEAST_SIDE_S or not len(places):
        return edge
    sums = np.cumsum(powers, axis=0)
    before, after = sums[places - 1] / places[:, None], (sums[-1] - sums[places - 1]) / (seconds - places[:, None])
    noise = np.diff(powers, axis=0).var(axis=0) / 2 + 0.05
    clearness = places * (seconds - places) * ((before - after) ** 2 / noise).sum(axis=1)
    return int(places[np.argmax(clearness >= _SHARE_OF_CLEAREST_CHANGE * clearness.max())])


def refined_edges(
    recording: Recording, derivations: Sequence[Derivation], event: tuple[int, int], room: tuple[int, int]
) -> tuple[int, int]:
    """The event's start and stop second, judged on those traces. Nothing outside `room`, which has no gap, is read."""
    start, stop = event
    inward_s = min(_MOST_INWARD_S, (stop - start) // 3)
    outside_s, inside_s = _MOST_OUTWARD_S + _CONTEXT_S, min(_MOST_INWARD_S + _CONTEXT_S, stop - start)

    def powers(first: int, last: int) -> np.ndarray:
        return _band_powers(read_traces(recording, derivations, first, last, room)[0])

    first, last = max(start - outside_s, room[0]), min(stop + outside_s, room[1])
    return (
        first + _first_change(powers(first, start + inside_s), start - first, inward_s),
        last - _first_change(powers(stop - inside_s, last)[::-1], last - stop, inward_s),
    )
