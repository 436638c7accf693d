"""Whether one side of the head has a lower voltage than the other."""

import numpy as np

from neuroscan.analysis.background.result import LEFT, RIGHT, NotMeasurableError, Symmetry
from neuroscan.analysis.background.sampling import Spectra

# Above the slow waves, which would make the healthy side the lower one, and below most of the muscle.
_BAND_HZ = (4, 16)
_MILD_VOLTAGE_RATIO = 0.65
_CONSISTENT_SHARE_OF_EPOCHS = 0.8
_FEWEST_PAIRS = 3


def measure_symmetry(spectra: Spectra) -> Symmetry:
    """The median over the pairs of traces, so that one poor electrode makes no asymmetry."""
    pairs = spectra.pairs()
    if len(pairs) < _FEWEST_PAIRS:
        raise NotMeasurableError(f"it needs {_FEWEST_PAIRS} usable traces on each side that mirror each other")
    left, right = np.transpose(pairs)
    power = spectra.power(*_BAND_HZ)
    by_pair = np.ma.masked_invalid(np.log(power[:, left] / power[:, right]) / 2)
    by_epoch = np.ma.median(by_pair, axis=1).filled(np.nan)
    usual = float(np.nanmedian(by_epoch))
    ratio = float(np.exp(-abs(usual)))
    consistent = (by_epoch * usual > 0).sum() >= _CONSISTENT_SHARE_OF_EPOCHS * (~np.isnan(by_epoch)).sum()
    if ratio > _MILD_VOLTAGE_RATIO or not consistent:
        return Symmetry(None, round(ratio, 2), spectra.best_page(-np.abs(by_epoch)))
    return Symmetry(LEFT if usual < 0 else RIGHT, round(ratio, 2), spectra.best_page(by_epoch * usual))
