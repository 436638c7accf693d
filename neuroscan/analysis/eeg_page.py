"""One page of EEG, montaged and filtered, for the screen and the PDF to draw."""

import itertools
import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from neuroscan.dsp import montages
from neuroscan.dsp.decimation import min_max
from neuroscan.dsp.electrodes import ChannelKind, electrodes_of, side_of_trace
from neuroscan.dsp.filters import butterworth, notch
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.spans import Span
from neuroscan.dsp.types import Floats
from neuroscan.io.recording import Recording

SENSITIVITIES_UV_MM = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150)
USUAL_SENSITIVITY = 7
MOST_ROWS = 32
_FILTER_MARGIN_S = 5.0
_POINTS = 2400
_CHAIN_GAP = 0.4


class Montage(StrEnum):
    LONGITUDINAL = "Longitudinal bipolar"
    TRANSVERSE = "Transverse bipolar"
    AVERAGE = "Average reference"
    AS_RECORDED = "As recorded"


@dataclass(frozen=True)
class Filters:
    low_cut_hz: float | None = 1.0
    high_cut_hz: float | None = 70.0
    notch_hz: float | None = None

    @property
    def wording(self) -> str:
        cuts = {"Low cut": self.low_cut_hz, "high cut": self.high_cut_hz, "notch": self.notch_hz}
        return ", ".join(f"{name} {hz:g} Hz" if hz else f"{name} off" for name, hz in cuts.items())


@dataclass(frozen=True, eq=False)
class Row:
    """`level` counts row heights down from the top. `side` is -1 for left, 1 for right and 0 for neither."""

    name: str
    level: float
    side: int
    is_ecg: bool
    times_s: np.ndarray
    microvolts: Floats

    def heights(self, microvolts_per_row: float) -> np.ndarray:
        """On an axis that runs down the page, so that negative is up. The ECG is scaled to fit, positive up."""
        if self.is_ecg:
            return (
                self.level - self.microvolts / max(float(np.fmax.reduce(np.abs(self.microvolts), initial=0)), 1) * 0.7
            )
        return self.level + self.microvolts / microvolts_per_row


@dataclass(frozen=True, eq=False)
class EegPage:
    span: Span
    montage: Montage
    filters: Filters
    rows: list[Row]

    @property
    def depth(self) -> float:
        """Row heights from the top of the page to its foot."""
        return self.rows[-1].level + 1.2

    def fitting_sensitivity(self, row_mm: float) -> int:
        """The usual 7 µV/mm, or the first coarser step at which most waves stay near their own row."""
        eeg = np.abs(np.concatenate([row.microvolts for row in self.rows if not row.is_ecg]))
        size = float(np.percentile(eeg[~np.isnan(eeg)], 95)) if not np.isnan(eeg).all() else 0.0
        steps = [step for step in SENSITIVITIES_UV_MM if step >= USUAL_SENSITIVITY]
        return next((step for step in steps if size <= 0.75 * step * row_mm), steps[-1])


def derivations_of(recording: Recording, montage: Montage) -> list[Derivation]:
    if montage is Montage.AS_RECORDED:
        return [Derivation(recording.trace_name(i, standard=False), ((i, 1.0),)) for i in recording.eeg_indices]
    # Only channels sampled alike can be subtracted from each other.
    alike = max(recording.by_rate(recording.sites).values(), key=len, default=[])
    sites = {index: site for index, site in recording.sites.items() if index in alike}
    if montage is Montage.AVERAGE:
        return montages.average(sites)
    return montages.bipolar(sites, montages.LONGITUDINAL if montage is Montage.LONGITUDINAL else montages.TRANSVERSE)


def available_montages(recording: Recording) -> list[Montage]:
    """Those that the electrodes allow, the default first."""
    counts = {montage: len(derivations_of(recording, montage)) for montage in Montage}
    offered = [montage for montage in Montage if counts[montage] >= (1 if montage is Montage.AS_RECORDED else 3)]
    if counts[Montage.LONGITUDINAL] < min(12, 0.6 * counts[Montage.AS_RECORDED]):
        offered.sort(key=lambda montage: montage is not Montage.AS_RECORDED)
    return offered


def _levels(names: list[str], montage: Montage) -> list[float]:
    """Leaves a little room between the chains of a bipolar montage."""
    levels = [1.2]
    for above, name in itertools.pairwise(names):
        bipolar = montage in (Montage.LONGITUDINAL, Montage.TRANSVERSE)
        levels.append(levels[-1] + 1 + _CHAIN_GAP * (bipolar and electrodes_of(above)[-1] != electrodes_of(name)[0]))
    return levels


def _corner(cut_hz: float | None, rate_hz: float, factor: float) -> float | None:
    """Where to design a filter so that, run both ways, it is 3 dB down at `cut_hz`."""
    if not cut_hz or cut_hz >= rate_hz / 2:
        return None
    return math.atan(factor * math.tan(math.pi * cut_hz / rate_hz)) * rate_hz / math.pi


def _filtered(signals: Floats, rate_hz: float, filters: Filters) -> Floats:
    known = np.maximum(np.count_nonzero(~np.isnan(signals), axis=1), 1)
    centred = signals - (np.nansum(signals, axis=1, dtype=float) / known)[:, None].astype(np.float32)
    # Run both ways, a first-order low cut has the gentle slope that clinical readers are used to.
    centred = butterworth(centred, rate_hz, low_hz=_corner(filters.low_cut_hz, rate_hz, 0.644), order=1)
    return notch(
        butterworth(centred, rate_hz, high_hz=_corner(filters.high_cut_hz, rate_hz, 1.247), order=2),
        rate_hz,
        filters.notch_hz,
    )


def eeg_page(recording: Recording, span: Span, montage: Montage, filters: Filters, first_row: int = 0) -> EegPage:
    """Up to 32 traces from `first_row` on, and the ECG at the foot."""
    derivations = derivations_of(recording, montage)[first_row : first_row + MOST_ROWS]
    levels = _levels([derivation.name for derivation in derivations], montage)
    hearts = [i for i, c in enumerate(recording.channels) if c.kind is ChannelKind.ECG and not c.set_aside][:1]
    ecg = [Derivation(recording.channels[i].label, ((i, 1.0),)) for i in hearts]
    start_s = span.start_s - _FILTER_MARGIN_S
    signals: dict[int, Floats] = {}
    for rate_hz, indices in recording.by_rate({i for d in derivations + ecg for i, _ in d.terms}).items():
        window = _filtered(recording.read_many(indices, start_s, span.stop_s + _FILTER_MARGIN_S), rate_hz, filters)
        skip = round(span.start_s * rate_hz) - round(start_s * rate_hz)
        signals |= dict(zip(indices, window[:, skip : skip + round(span.duration_s * rate_hz) + 1], strict=True))
    rows = []
    for derivation, level in zip(derivations + ecg, [*levels, levels[-1] + 1 + _CHAIN_GAP], strict=False):
        rate_hz = recording.channels[derivation.terms[0][0]].rate_hz
        kept, values = min_max(montages.derive([derivation], signals)[0], _POINTS)
        times_s = (round(span.start_s * rate_hz) + kept) / rate_hz
        rows.append(Row(derivation.name, level, side_of_trace(derivation.name), derivation in ecg, times_s, values))
    return EegPage(span, montage, filters, rows)
