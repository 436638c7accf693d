"""Whether a further file repeats samples that the recording has already."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from neuroscan.dsp.spans import Span
from neuroscan.dsp.types import Floats
from neuroscan.io.joined.clock import LEEWAY_S
from neuroscan.io.joined.placed import Placed
from neuroscan.io.joined.source import part_samples
from neuroscan.io.recording import Channel, Recording

_CHANNELS_COMPARED = 4
_BLOCK_S = 300
_MATCHED_S = 2.0
_FEWEST_MATCHED_SAMPLES = 20
# Two exports of one signal differ by their scaling, or by being resampled. Two signals differ by more than their size.
_SAME_WITHIN = 0.2


def _misfit(known: Floats, own: Floats) -> float | None:
    """Their difference as a share of their size. None where they have too few samples in common."""
    both = np.isfinite(known) & np.isfinite(own)
    rows = [(a[ok], b[ok]) for a, b, ok in zip(known, own, both, strict=True) if ok.sum() >= _FEWEST_MATCHED_SAMPLES]
    if not rows:
        return None
    return float(sum((a - b).std() for a, b in rows) / (sum(a.std() for a, _ in rows) + 1e-9))


@dataclass(frozen=True)
class Comparison:
    """Of the recording so far with a new part, on a few of the EEG channels that they share."""

    whole: Recording
    part: Placed
    new: Recording

    @property
    def _channels(self) -> dict[int, Channel]:
        shared = [index for index in self.whole.eeg_indices if index in self.part.columns]
        alike = max(self.whole.by_rate(shared).values(), key=len)
        spread = alike[:: max(len(alike) // _CHANNELS_COMPARED, 1)]
        return {index: self.whole.channels[index] for index in spread}

    @property
    def rate_hz(self) -> float:
        return next(iter(self._channels.values())).rate_hz

    def _known(self, first: int, count: int) -> Floats:
        return self.whole.source.samples(list(self._channels), first, count)

    def _own(self, first: int, count: int) -> Floats:
        return part_samples(self.part, lambda: self.new, self._channels, first, count)

    def aligned_s(self, expected_s: float) -> float | None:
        """Where its first samples are those of the recording, if they are within the rounding of its start."""
        expected, reach = round(expected_s * self.rate_hz), round(LEEWAY_S * self.rate_hz)
        count = round(_MATCHED_S * self.rate_hz)
        known, own = self._known(expected - reach, count + 2 * reach), self._own(0, count)
        if _is_same(_misfit(known[:, reach : reach + count], own), _SAME_WITHIN / 10):
            return expected / self.rate_hz
        misfits = {step: _misfit(known[:, reach + step :][:, :count], own) for step in range(-reach, reach + 1)}
        fitting = {step: misfit or 0.0 for step, misfit in misfits.items() if _is_same(misfit)}
        best = min(fitting, key=lambda step: (round(fitting[step], 2), abs(step)), default=None)
        return None if best is None else (expected + best) / self.rate_hz

    def is_same(self, offset_s: float, spans: Sequence[Span]) -> bool:
        """Whether it repeats the recording all through these spans, if it begins at `offset_s`."""
        offset, step = round(offset_s * self.rate_hz), round(_BLOCK_S * self.rate_hz)
        for span in spans:
            stop = round(span.stop_s * self.rate_hz)
            for first in range(round(span.start_s * self.rate_hz), stop, step):
                count = min(step, stop - first)
                misfit = _misfit(self._known(first, count), self._own(first - offset, count))
                if misfit is not None and misfit > _SAME_WITHIN:
                    return False
        return True


def _is_same(misfit: float | None, within: float = _SAME_WITHIN) -> bool:
    return misfit is not None and misfit <= within
