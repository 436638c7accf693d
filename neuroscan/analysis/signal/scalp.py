"""Reads a recording as potentials at its scalp electrodes, whether it is referential or bipolar."""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np

from neuroscan.analysis.signal.stretches import Seconds
from neuroscan.analysis.signal.traces import MIN_RATE_HZ, filter_channels
from neuroscan.dsp.electrodes import LOW_ROW, common_reference
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.potentials import TEN_TWENTY, Ends, ends_of, is_on_scalp, potentials_from
from neuroscan.dsp.quality import Quality
from neuroscan.dsp.types import Floats, Mask
from neuroscan.errors import UnusableSignalError
from neuroscan.io.recording import Recording

# The shared signal ends at 28 Hz, which is too slow for spikes.
# This filter has fallen to nothing at 48 Hz, so no mains hum gets through.
RATE_HZ = 96
BAND_HZ = (0.5, 38.0)
FEWEST_ELECTRODES = 8
# A cap with this many of the 10-20 electrodes is read at those and the low row alone.
_ENOUGH_OF_TEN_TWENTY = 16


@dataclass(frozen=True)
class Scalp:
    """The electrodes that are searched, and the ends of each channel that tells of them, by its index."""

    electrodes: tuple[str, ...]
    channels: dict[int, Ends]

    @property
    def derivations(self) -> list[Derivation]:
        """Each channel as it was recorded."""
        return [Derivation("", ((index, 1.0),)) for index in self.channels]


@dataclass(frozen=True, eq=False)
class Potentials:
    """`microvolts` is (electrodes, samples) against their average. `usable` is (electrodes, seconds).

    Where an electrode is not usable, its potential is interpolated.
    """

    electrodes: tuple[str, ...]
    start_s: int
    microvolts: Floats
    usable: Mask


def _electrodes_in(channels: list[Ends]) -> set[str]:
    return {name for ends in channels for name in ends if is_on_scalp(name)}


def scalp_of(recording: Recording, among: Container[int] | None = None) -> Scalp:
    """Of all channels, or of those `among` these indices. Refuses too few electrodes to show a field."""
    channels = {
        index: ends_of(site)
        for index, site in recording.sites.items()
        if round(recording.channels[index].rate_hz) >= MIN_RATE_HZ and (among is None or index in among)
    }
    reference = common_reference(recording.sites.values())
    usual = (*TEN_TWENTY, *LOW_ROW, *filter(None, [reference]))
    of_usual = {index: ends for index, ends in channels.items() if _electrodes_in([ends]) <= set(usual)}
    if len(_electrodes_in(list(of_usual.values()))) >= _ENOUGH_OF_TEN_TWENTY:
        channels = of_usual
    present = _electrodes_in(list(channels.values()))
    if len(present) < FEWEST_ELECTRODES:
        raise UnusableSignalError(
            f"to show a field takes {FEWEST_ELECTRODES} named scalp electrodes sampled at {MIN_RATE_HZ:g} Hz or more, "
            f"and this recording has {len(present)}"
        )
    return Scalp(tuple(name for name in dict.fromkeys([*usual, *sorted(present)]) if name in present), channels)


def potentials_of(scalp: Scalp, by_channel: Mapping[int, Floats], good: Mask, start_s: int) -> Potentials:
    """`good` is (channels, seconds). A channel is left out for the seconds in which it is not."""
    seconds = good.shape[1]
    rate_hz = len(next(iter(by_channel.values()))) // seconds
    microvolts = np.zeros((len(scalp.electrodes), seconds * rate_hz), np.float32)
    usable = np.zeros((len(scalp.electrodes), seconds), bool)
    changes = 1 + np.flatnonzero((good[:, 1:] != good[:, :-1]).any(axis=0))
    for first, last in pairwise([0, *changes.tolist(), seconds]):
        working = dict(compress(scalp.channels.items(), good[:, first]))
        present = _electrodes_in(list(working.values()))
        if len(present) >= FEWEST_ELECTRODES:
            samples = slice(first * rate_hz, last * rate_hz)
            channels = np.stack([by_channel[index][samples] for index in working])
            microvolts[:, samples] = potentials_from(tuple(working.values()), scalp.electrodes) @ channels
            usable[:, first:last] = [[name in present] for name in scalp.electrodes]
    return Potentials(scalp.electrodes, start_s, microvolts, usable)


def read_potentials(recording: Recording, scalp: Scalp, start_s: int, stop_s: int, stretch: Seconds) -> Potentials:
    """At RATE_HZ, straight from the file, and from within the gapless `stretch`."""
    by_channel, quality = filter_channels(recording, scalp.derivations, start_s, stop_s, stretch, RATE_HZ, BAND_HZ)
    return potentials_of(scalp, by_channel, quality == Quality.GOOD, start_s)
