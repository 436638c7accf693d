"""Slow activity, over the whole head or over one part of it."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from neuroscan.analysis.background.result import LEFT, RIGHT, GeneralisedSlowing, NotMeasurableError, SlowRegion
from neuroscan.analysis.background.sampling import Spectra
from neuroscan.dsp.electrodes import position

_DELTA_HZ = (1.25, 4)
_THETA_HZ = (4, 8)
_FASTER_HZ = (8, 20)
_SLOWED_FROM_POWER_SHARE = 0.8
_FEWEST_TRACES = 4
_FEWEST_PAIRS = 3
# A trace is slow in an epoch when a slow band has this many times the power of its mirror image, and this size.
_LEAST_RATIO_TO_MIRROR = 3.0
_LEAST_SLOW_UV = 6.0
_LEAST_EXCESS_SHARE_OF_EPOCHS = 0.4


def measure_generalised_slowing(spectra: Spectra) -> GeneralisedSlowing:
    """From the quarter of the time with the least slowing, so that drowsiness and sleep do not count."""
    rows = [row for row, own in enumerate(spectra.electrodes) if own and not any(name.startswith("Fp") for name in own)]
    if len(rows) < _FEWEST_TRACES:
        raise NotMeasurableError(f"it needs {_FEWEST_TRACES} traces of named scalp electrodes away from the eyes")
    epochs = spectra.epochs_with(rows)
    delta, theta, faster = (spectra.power(*band)[epochs][:, rows] for band in (_DELTA_HZ, _THETA_HZ, _FASTER_HZ))
    # Slowing over one hemisphere is not generalised, so the less slow traces decide.
    by_trace = np.sort((delta + theta) / (delta + theta + faster), axis=1)
    shares = by_trace[np.arange(len(by_trace)), (~np.isnan(by_trace)).sum(axis=1) // 3]
    slow_share = float(np.quantile(shares, 0.25))
    band = None
    if slow_share >= _SLOWED_FROM_POWER_SHARE:
        band = "delta" if np.nanmedian(delta / theta) > 1 else "theta"
    typical = np.full(len(epochs), np.nan)
    typical[epochs] = -np.abs(shares - slow_share)
    return GeneralisedSlowing(band, round(slow_share, 2), spectra.best_page(typical))


@dataclass(frozen=True, eq=False)
class _SlowTrace:
    """`excess` is, for each epoch, the log of how many times its mirror image's slow power it has."""

    electrodes: tuple[str, ...]
    share: float
    excess: np.ndarray


def _lobe(electrodes: tuple[str, ...]) -> str:
    """Any trace of the temporal chain is temporal. The others go by how far forward they lie."""
    if any(name in ("F7", "F8", "P7", "P8") or "T" in name for name in electrodes):
        return "temporal"
    forward = np.mean([position(name)[1] for name in electrodes])
    if forward > 0.1:
        return "frontal"
    return "centroparietal" if forward > -0.5 else "occipital"


def _excess(spectra: Spectra, row: int, opposite: int) -> np.ndarray:
    """A trace that is larger at all frequencies is not slower, so what it also has of faster activity is taken off."""

    def times(band_hz: tuple[float, float]) -> np.ndarray:
        power = spectra.power(*band_hz)
        return np.log(power[:, row] / power[:, opposite])

    louder = max(float(np.nanmedian(times(_FASTER_HZ))), 0)
    large = [spectra.power(*band)[:, row] >= _LEAST_SLOW_UV**2 for band in (_DELTA_HZ, _THETA_HZ)]
    return np.maximum((times(_DELTA_HZ) - louder) * large[0], (times(_THETA_HZ) - louder) * large[1])


def _slow_traces(spectra: Spectra, pairs: list[tuple[int, int]]) -> list[_SlowTrace]:
    """The first trace of each pair, where it is the slower one far more often than the second is."""
    found = []
    for row, opposite in pairs:
        excess = _excess(spectra, row, opposite)
        known = np.count_nonzero(~np.isnan(excess))
        share, opposite_share = (
            np.count_nonzero(own >= np.log(_LEAST_RATIO_TO_MIRROR)) / known
            for own in (excess, _excess(spectra, opposite, row))
        )
        if share - opposite_share >= _LEAST_EXCESS_SHARE_OF_EPOCHS:
            found.append(_SlowTrace(spectra.electrodes[row], share, excess))
    return found


def measure_focal_slowing(spectra: Spectra) -> tuple[list[SlowRegion], list[str]]:
    """The slow regions, and the electrodes with slow activity that has no field, which is more often an artefact."""
    pairs = spectra.pairs()
    if len(pairs) < _FEWEST_PAIRS:
        raise NotMeasurableError(f"it needs {_FEWEST_PAIRS} usable traces on each side that mirror each other")
    regions, lone_electrodes = [], []
    for side, own_pairs in ((LEFT, pairs), (RIGHT, [(right, left) for left, right in pairs])):
        slow = _slow_traces(spectra, own_pairs)
        if len(slow) < 2:
            continue
        electrode, traces_with_it = Counter(name for trace in slow for name in trace.electrodes).most_common(1)[0]
        if traces_with_it == len(slow):
            lone_electrodes.append(electrode)
            continue
        for lobe in dict.fromkeys(_lobe(trace.electrodes) for trace in slow):
            own = [trace for trace in slow if _lobe(trace.electrodes) == lobe]
            at_s = spectra.best_page(np.mean([trace.excess for trace in own], axis=0))
            regions.append(SlowRegion(f"{side} {lobe}", round(float(max(trace.share for trace in own)), 2), at_s))
    return sorted(regions, key=lambda region: -region.share), lone_electrodes
