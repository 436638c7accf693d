"""What the two kinds of pattern model see, in training and in use alike."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from neuroscan.analysis.signal.shared import Signal
from neuroscan.dsp.electrodes import mirrored
from neuroscan.dsp.filters import butterworth
from neuroscan.dsp.montages import LONGITUDINAL, Derivation, referential
from neuroscan.dsp.quality import Quality
from neuroscan.dsp.resampling import fill_missing, resample
from neuroscan.dsp.scan_features import RATE_HZ as CHAIN_RATE_HZ
from neuroscan.dsp.spans import Span
from neuroscan.dsp.transforms import zscore
from neuroscan.dsp.types import Floats, Mask
from neuroscan.errors import IncompatibleModelError
from neuroscan.io.recording import Recording

# The full-montage models: 10 s of the left and right temporal chains, then the left and right parasagittal ones.
CHAIN_TRACES = tuple(f"{first}-{second}" for first, second in LONGITUDINAL[:16])
MIRRORED = [CHAIN_TRACES.index(mirrored(name)) for name in CHAIN_TRACES]
CHAIN_WINDOW_S = 10
FEWEST_TRACES = 8
_LEAST_USABLE = 0.7
_USUAL_UV = 15.0

# Roy's models: 50 s of a few referential electrodes.
ROY_RATE_HZ = 200
ROY_WINDOW_S = 50
_MOST_MISSING = 0.1


def plan_chains(signal: Signal) -> dict[int, Derivation]:
    """The derivation for each row of `CHAIN_TRACES` that the recording has on both sides of the head."""
    by_name = {derivation.name: derivation for derivation in signal.plan.derivations}
    rows = {row: by_name[name] for row, name in enumerate(CHAIN_TRACES) if {name, mirrored(name)} <= set(by_name)}
    if len(rows) < FEWEST_TRACES:
        raise IncompatibleModelError(
            f"ICU patterns need at least {FEWEST_TRACES} longitudinal bipolar traces, the same on both sides, "
            f"and this recording gives {len(rows)}"
        )
    return rows


def as_chains(plan: dict[int, Derivation], read: Floats, quality: NDArray[np.uint8]) -> tuple[Floats, Mask]:
    """The plan's traces as (16, samples) in µV, and whether each is usable in each second. What is not is zero."""
    traces = np.zeros((len(CHAIN_TRACES), quality.shape[1], CHAIN_RATE_HZ), np.float32)
    usable = np.zeros(traces.shape[:2], bool)
    traces[list(plan)] = read.reshape(len(plan), -1, CHAIN_RATE_HZ)
    usable[list(plan)] = quality == Quality.GOOD
    traces[~usable] = 0
    return traces.reshape(len(traces), -1), usable


def read_chains(signal: Signal, plan: dict[int, Derivation], start_s: int, stop_s: int) -> tuple[Floats, Mask]:
    """Those seconds, as `as_chains` gives them."""
    return as_chains(plan, *signal.read(list(plan.values()), start_s, stop_s))


def chain_window(traces: Floats, usable: Mask, first_s: int) -> Floats | None:
    """One window of `read_chains`, or None if too little of it is usable.

    A bad trace takes its mirror image with it, or a generalised pattern would look lateralised.
    """
    kept = usable[:, first_s : first_s + CHAIN_WINDOW_S].mean(axis=1) >= _LEAST_USABLE
    kept &= kept[MIRRORED]
    if kept.sum() < FEWEST_TRACES:
        return None
    return traces[:, first_s * CHAIN_RATE_HZ : (first_s + CHAIN_WINDOW_S) * CHAIN_RATE_HZ] * kept[:, None]


def typical_size(window: Floats) -> float:
    """The median standard deviation of the traces that are there, in µV."""
    deviations = window.std(axis=-1)
    return float(np.median(deviations[deviations > 0]))


def chain_input(window: Floats) -> Floats:
    """One scale for all traces, which keeps the field. It evens out most of the window's voltage, but not all."""
    scale = 2 * _USUAL_UV * (typical_size(window) / _USUAL_UV) ** 0.7
    return np.arcsinh(window / np.float32(scale))


def read_electrodes(recording: Recording, electrodes: Sequence[str], span: Span) -> Floats | None:
    """(electrodes, samples) in µV at Roy's rate and band. None if a channel is flat or much of it is missing."""
    index_of = {name: index for name, index in referential(recording.sites).items() if index is not None}
    lacking = [name for name in electrodes if name not in index_of]
    if lacking:
        raise IncompatibleModelError(
            f"the pattern model needs {', '.join(lacking)} recorded against a common reference"
        )
    rows = []
    for index in (index_of[name] for name in electrodes):
        signal = recording.read(index, span.start_s, span.stop_s)
        if np.isnan(signal).mean() > _MOST_MISSING or np.nanmin(signal) == np.nanmax(signal):
            return None
        resampled = resample(fill_missing(signal), recording.channels[index].rate_hz, ROY_RATE_HZ)
        rows.append(np.pad(resampled, (0, 4), "edge")[: round(span.duration_s * ROY_RATE_HZ)])
    return butterworth(np.stack(rows), ROY_RATE_HZ, low_hz=0.5, high_hz=40.0, order=2)


def roy_input(signals: Floats) -> Floats:
    """Each electrode z-scored. Less than 50 s is filled up with its own mirror image."""
    lacking = ROY_WINDOW_S * ROY_RATE_HZ - signals.shape[1]
    return zscore(np.pad(signals, ((0, 0), (lacking // 2, lacking - lacking // 2)), "reflect"))
