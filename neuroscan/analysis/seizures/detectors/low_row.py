"""A second look at the electrodes below the 10-20 ring, such as T1 and the sphenoidal leads.

The detector takes what reaches no neighbour for a loose electrode. These electrodes are applied because a seizure
under the temporal lobe may show at them alone, so there it is judged by its course and not by its field.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from scipy.ndimage import uniform_filter1d

from neuroscan.analysis.progress import Progress, part_of
from neuroscan.analysis.seizures.detectors.detection import Detection
from neuroscan.analysis.seizures.detectors.field import detect_with_field
from neuroscan.analysis.seizures.detectors.field_networks import FieldDetector
from neuroscan.analysis.seizures.detectors.lookalikes import Lookalike
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.signal.traces import placed_names
from neuroscan.dsp.electrodes import LOW_ROW, electrodes_of
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.types import Mask
from neuroscan.dsp.wiring import LEAST_PLACED
from neuroscan.io.recording import Recording

_SMOOTHING_S = 5


def _is_low(names: Sequence[str]) -> Mask:
    return np.array([any(electrode in LOW_ROW for electrode in electrodes_of(name)) for name in names])


def low_row_alone(recording: Recording, derivations: Sequence[Derivation]) -> list[Derivation]:
    """The traces that get a second look, if any."""
    names = placed_names(recording, derivations)
    if sum(map(bool, names)) < LEAST_PLACED:
        return []
    # A trace without a name has no place, and so no field.
    return [replace(derivation, name="") for derivation in compress(derivations, _is_low(names))]


def with_second_look(
    recording: Recording, derivations: Sequence[Derivation], found: Detection, alone: Detection
) -> Detection:
    """Where the low row leads and looks like one electrode, the answer for its traces `alone` decides too."""
    if found.lookalikes is None:
        return found
    involvement, lookalikes = (
        uniform_filter1d(np.nan_to_num(values.astype(np.float32)), _SMOOTHING_S)
        for values in (found.by_trace, found.lookalikes)
    )
    is_low = _is_low(placed_names(recording, derivations))
    is_doubted = is_low[involvement.argmax(axis=0)] & (lookalikes.argmax(axis=0) == Lookalike.ONE_ELECTRODE)
    probability = np.where(is_doubted, np.fmax(found.probability, alone.probability), found.probability)
    return replace(found, probability=probability)


def detect_with_low_row(
    signal: Signal, derivations: Sequence[Derivation], detector: FieldDetector, progress: Progress
) -> Detection:
    """As `detect_with_field`, with the second look."""
    unplaced = low_row_alone(signal.recording, derivations)
    if not unplaced:
        return detect_with_field(signal, derivations, detector, progress)
    share = len(derivations) / (len(derivations) + len(unplaced))
    found = detect_with_field(signal, derivations, detector, part_of(progress, 0, share))
    alone = detect_with_field(signal, unplaced, detector, part_of(progress, share, 1))
    return with_second_look(signal.recording, derivations, found, alone)
