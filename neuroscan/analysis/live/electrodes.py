"""Which electrodes of a growing recording have stopped working."""

from collections.abc import Mapping, Sequence

import numpy as np

from neuroscan.analysis.live.recent import Columns
from neuroscan.analysis.seizures.artefacts import LONG_SPELL_S, in_spells
from neuroscan.analysis.signal.stretches import Seconds, chunks_of, whole_second_stretches
from neuroscan.analysis.signal.traces import TracePlan, read_traces
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.quality import Quality
from neuroscan.dsp.scan_features import RATE_HZ
from neuroscan.dsp.spans import Span, runs
from neuroscan.dsp.types import Floats, Mask
from neuroscan.io.recording import Recording

# A patient who turns over must not raise an alert.
OFF_AFTER_S = 30
# Nor must a lead that comes and goes raise one each time.
_WORKS_AGAIN_AFTER_S = 30
# A lead in the air carries hum, and under it little but the amplifier's noise. Both are root mean squares.
# Real EEG of low voltage has been seen under hum of 26 times its size.
_NOISE_BELOW_UV = 5.0
_HUM_TIMES_NOISE = 50


def _watched(recording: Recording, plan: TracePlan) -> list[int]:
    """The scanned channels and the dead ones, but for an amplifier's spare inputs."""
    scanned = {index for derivation in plan.derivations for index, _ in derivation.terms}
    placed = recording.sites or recording.eeg_indices
    dead = {index for index in placed if recording.trace_name(index, standard=False) in plan.dead}
    return [index for index in sorted(scanned.union(dead)) if not recording.channels[index].is_reference]


def _only_hums(recording: Recording, index: int, wanted: Seconds, filtered: Floats) -> Mask:
    """By second. `filtered` is the channel within the band of the traces, which ends below the mains."""
    in_band_uv = filtered.reshape(-1, RATE_HZ).std(axis=1)
    is_faint = in_band_uv < _NOISE_BELOW_UV
    if not is_faint.any():
        return is_faint
    seconds = np.array_split(recording.read_many([index], *wanted)[0], len(in_band_uv))
    return is_faint & (np.array([second.std() for second in seconds]) > _HUM_TIMES_NOISE * in_band_uv)


def _unusable(recording: Recording, plan: TracePlan, indices: Sequence[int], wanted: Seconds, stretch: Seconds) -> Mask:
    """(channels, seconds). What puts several out of range is no fault of theirs if it cancels in a trace."""
    alone = [Derivation("", ((index, 1.0),)) for index in indices]
    filtered, quality = read_traces(recording, [*alone, *plan.derivations], *wanted, stretch)
    of_channels, of_traces = np.split(quality, [len(alone)])
    in_trace = np.array([[index in dict(one.terms) for one in plan.derivations] for index in indices])
    cancels = (of_channels == Quality.DISCONNECTED) & (in_trace @ (of_traces == Quality.GOOD))
    hums = np.array([_only_hums(recording, index, wanted, filtered[row]) for row, index in enumerate(indices)])
    return ((of_channels != Quality.GOOD) & ~cancels) | hums


def _faulty_since_s(faults: Columns, least_s: int, seizures: Sequence[Span] = ()) -> float | None:
    """When the spell of faults began that still lasts. Seconds that are NaN or in a seizure say nothing."""
    if not np.nansum(faults.values):
        return None
    seconds = faults.first + np.flatnonzero(~np.isnan(faults.values))
    for seizure in seizures:
        seconds = seconds[(seconds < seizure.start_s) | (seconds >= seizure.stop_s)]
    is_faulty = faults.values[seconds - faults.first] > 0
    since_s, reached = None, 0
    for start, stop in runs(in_spells(is_faulty)) if len(seconds) else ():
        faulty = start + np.flatnonzero(is_faulty[start:stop])
        if since_s is not None and start - reached < _WORKS_AGAIN_AFTER_S:
            reached = stop
        elif len(faulty) and faulty[-1] - faulty[0] + 1 >= least_s:
            since_s, reached = float(seconds[faulty[0]]), stop
    return since_s if len(seconds) - reached < _WORKS_AGAIN_AFTER_S else None


class Electrodes:
    """One is off if it is flat, clipped, out of range or only hums, or if its large signal reaches no neighbour."""

    def __init__(self) -> None:
        self._unusable: dict[str, Columns] = {}
        self._lone: dict[str, Columns] = {}
        self._off: dict[str, float] = {}

    def read(self, recording: Recording, plan: TracePlan, from_s: int) -> None:
        """Judges each channel from that second on."""
        indices = _watched(recording, plan)
        unusable = np.full((len(indices), int(recording.span_s) + 1 - from_s), np.nan)
        for stretch in whole_second_stretches(recording):
            for start, stop in chunks_of(recording, (max(stretch[0], from_s), stretch[1])):
                unusable[:, start - from_s : stop - from_s] = _unusable(
                    recording, plan, indices, (start, stop), stretch
                )
        by_name = dict(zip(map(recording.trace_name, indices), unusable, strict=True))
        self._unusable = _written(self._unusable, from_s, by_name)

    def note_lone(self, from_s: int, lone: Mapping[str, Mask], analysed: Mask) -> None:
        """As the detector found them from that second on."""
        self._lone = _written(self._lone, from_s, {name: np.where(analysed, own, np.nan) for name, own in lone.items()})

    def forget_before(self, second: int) -> None:
        for faults in (*self._unusable.values(), *self._lone.values()):
            faults.forget_before(second)

    def off(self, seizures: Sequence[Span]) -> dict[str, float]:
        """The name of each that is off now, and since when. A seizure at one electrode is no fault of that one."""
        found = [(name, _faulty_since_s(faults, LONG_SPELL_S, seizures)) for name, faults in self._lone.items()]
        found += [(name, _faulty_since_s(faults, OFF_AFTER_S)) for name, faults in self._unusable.items()]
        self._off = {name: self._off.get(name, since_s) for name, since_s in found if since_s is not None}
        return self._off


def _written(kept: Mapping[str, Columns], from_s: int, newest: Mapping[str, np.ndarray]) -> dict[str, Columns]:
    written = {name: kept.get(name) or Columns(from_s) for name in newest}
    for name, values in newest.items():
        written[name].write_from(from_s, values)
    return written
