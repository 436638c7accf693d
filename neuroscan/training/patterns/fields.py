"""How a source inside the head shows at the 19 electrodes of the 10-20 system."""

import numpy as np

from neuroscan.analysis.patterns.inputs import CHAIN_TRACES
from neuroscan.dsp.electrodes import mirrored, position, side_of_trace

Rng = np.random.Generator

ELECTRODES = (*dict.fromkeys(name for trace in CHAIN_TRACES for name in trace.split("-")), "Fz", "Cz", "Pz")
PLACES = np.array([position(name) for name in ELECTRODES])
_MIRROR_ELECTRODES = [ELECTRODES.index(mirrored(name)) for name in ELECTRODES]
_IS_LEFT_TRACE = np.array([side_of_trace(name) < 0 for name in CHAIN_TRACES])


def montage(traces: tuple[str, ...]) -> np.ndarray:
    """The matrix that makes traces such as "F7-T7", or referential ones such as "P4", of the electrodes."""
    matrix = np.zeros((len(traces), len(ELECTRODES)))
    for row, trace in enumerate(traces):
        for name, weight in zip(trace.split("-"), (1, -1), strict=False):
            matrix[row, ELECTRODES.index(name)] = weight
    return matrix


BIPOLAR = montage(CHAIN_TRACES)


def around(centre: np.ndarray | tuple[float, float], width: float) -> np.ndarray:
    """1 at the centre, falling off over `width`. The head's radius is 1."""
    return np.exp(-((PLACES - centre) ** 2).sum(axis=1) / (2 * width**2))


def roughened(rng: Rng, field: np.ndarray, amount: float) -> np.ndarray:
    """Skulls and electrodes differ, so no real field is smooth."""
    return field * np.exp(rng.normal(0, amount, len(field)))


def lateral(rng: Rng, side: int) -> np.ndarray:
    """A focus or most of a hemisphere on `side` (-1 is left), sometimes with a weaker copy on the other."""
    angle, radius = rng.uniform(-1.1, 1.1), rng.uniform(0.45, 0.95)
    centre = np.array([side * radius * np.cos(angle), radius * np.sin(angle)])
    field = around(centre, rng.uniform(0.22, 0.5))
    if rng.random() < 0.5:
        # A source in a sulcus has a second pole, or another source lies nearby.
        second = (side * rng.uniform(0.4, 0.9), np.clip(centre[1] + rng.uniform(-0.9, 0.9), -0.8, 0.8))
        field = field + rng.uniform(-0.6, 0.8) * around(second, rng.uniform(0.25, 0.45))
    return roughened(rng, field + max(rng.uniform(-0.2, 0.45), 0) * field[_MIRROR_ELECTRODES], 0.12)


def generalised(rng: Rng) -> np.ndarray:
    """Nearly the same on both sides: mostly with a frontal maximum, else a central or posterior one."""
    peak = rng.uniform(0.25, 0.9) if rng.random() < 0.8 else rng.uniform(-0.8, 0.2)
    x, y = PLACES.T
    field = np.exp(-(((y - peak) / rng.uniform(0.55, 1.3)) ** 2) - rng.uniform(0, 1) * x**2)
    field -= rng.uniform(0, 0.4) * np.exp(-(((y + np.sign(peak) * 0.7) / 0.4) ** 2))
    return roughened(rng, field * (1 + rng.normal(0, 0.08) * np.sign(x)), 0.08)


def balance(signals: np.ndarray) -> float:
    """The weaker side's bipolar amplitude as a share of the stronger one's, for (electrodes, samples)."""
    power = ((BIPOLAR @ signals) ** 2).mean(axis=1)
    sides = power[_IS_LEFT_TRACE].sum(), power[~_IS_LEFT_TRACE].sum()
    return float(np.sqrt(min(sides) / max(sides)))
