"""Keeps the traces of a growing recording from one update to the next, so that only new seconds are filtered."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from neuroscan.analysis.live.recent import Columns, since
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.signal.stretches import Seconds, chunks_of, whole_second_stretches
from neuroscan.analysis.signal.traces import TracePlan, read_traces
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.scan_features import RATE_HZ
from neuroscan.dsp.types import Floats
from neuroscan.io.recording import Recording

# The filters see a mirror image beyond the recording's end, which spoils this much until more is recorded.
_SPOILED_BY_THE_END_S = 6


class _Stretch:
    """Each is kept by itself, so that a long gap takes no memory."""

    def __init__(self, derivations: Sequence[Derivation], first_s: int) -> None:
        self._derivations = derivations
        self.samples = Columns(first_s * RATE_HZ, (len(derivations),))
        self.quality = Columns(first_s, (len(derivations),))

    def fill(self, recording: Recording, stretch: Seconds) -> None:
        from_s = self.quality.first + max(self.quality.values.shape[-1] - _SPOILED_BY_THE_END_S, 0)
        for start, stop in chunks_of(recording, (from_s, stretch[1])):
            samples, quality = read_traces(recording, self._derivations, start, stop, stretch)
            self.samples.write_from(start * RATE_HZ, samples)
            self.quality.write_from(start, quality)


class _KeptSignal(Signal):
    def __init__(self, recording: Recording, plan: TracePlan, origin_s: int, kept: Mapping[int, _Stretch]) -> None:
        super().__init__(since(recording, origin_s), plan=plan)
        self._origin_s = origin_s
        self._kept = kept

    def read(self, derivations: Sequence[Derivation], start_s: int, stop_s: int) -> tuple[Floats, NDArray[np.uint8]]:
        planned = [one.terms for one in self.plan.derivations]
        rows, first_s = [planned.index(one.terms) for one in derivations], self._origin_s + start_s
        kept = self._kept[max(start for start in self._kept if start <= first_s)]
        return (
            kept.samples.since(first_s * RATE_HZ)[rows, : (stop_s - start_s) * RATE_HZ],
            kept.quality.since(first_s)[rows, : stop_s - start_s].astype(np.uint8),
        )


class KeptTraces:
    """Those of one plan."""

    def __init__(self, plan: TracePlan) -> None:
        self._plan = plan
        self._by_start: dict[int, _Stretch] = {}

    def signal_since(self, recording: Recording, origin_s: int) -> Signal:
        """Its times count from that second."""
        # Where seconds do not begin at a sample, pieces that were filtered apart would not fit together.
        if any(rate_hz % 1 for rate_hz in recording.by_rate(recording.eeg_indices)):
            return Signal(since(recording, origin_s), plan=self._plan)
        stretches = dict(whole_second_stretches(recording))
        # A file that comes late fills a gap, and so makes one stretch of two.
        self._by_start = {start: kept for start, kept in self._by_start.items() if start in stretches}
        for start, stop in stretches.items():
            if stop > origin_s:
                first_s = max(start, origin_s)
                if start not in self._by_start or self._by_start[start].quality.first > first_s:
                    self._by_start[start] = _Stretch(self._plan.derivations, first_s)
                self._by_start[start].fill(recording, (start, stop))
        return _KeptSignal(recording, self._plan, origin_s, self._by_start)

    def forget_before(self, second: int) -> None:
        for kept in self._by_start.values():
            kept.samples.forget_before(second * RATE_HZ)
            kept.quality.forget_before(second)
        self._by_start = {start: kept for start, kept in self._by_start.items() if kept.quality.values.size}
