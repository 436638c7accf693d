"""What is measured for the trends."""

from dataclasses import dataclass

import numpy as np

from neuroscan.dsp.types import Floats

FREQUENCIES_HZ = np.arange(1, 41) / 2


@dataclass(frozen=True, eq=False)
class Trends:
    """One column for every `step_s`, NaN where nothing was usable.

    For each of `sides`, `power` is (frequencies, columns) in µV²/Hz, and `amplitude` is the lower and upper
    margin of the aEEG in µV. `asymmetry` runs from -1 (all power left) to 1 (all right).

    The rest are (sides, columns), and None in records that lack them. `suppression` is the share of the
    time under 10 µV. `rhythmicity` is the share of the power that lies in one narrow peak, at `rhythm_hz`.
    """

    step_s: int
    sides: tuple[str, ...]
    power: Floats
    amplitude: Floats
    asymmetry: Floats
    suppression: Floats | None = None
    rhythmicity: Floats | None = None
    rhythm_hz: Floats | None = None
