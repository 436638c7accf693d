"""Reads what the measures need: spectra of short epochs and the voltage, without seizures and interference."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from neuroscan.analysis.background import voltage
from neuroscan.analysis.background.result import NotMeasurableError
from neuroscan.analysis.background.voltage import Voltages
from neuroscan.analysis.progress import Progress
from neuroscan.analysis.signal.heartbeat import Leak, cleared_of_heartbeat, flat_but_for_beats
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.signal.stretches import Seconds, equal_pieces
from neuroscan.dsp.electrodes import common_reference, electrodes_of, mirrored, side_of
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.quality import Quality
from neuroscan.dsp.scan_features import RATE_HZ
from neuroscan.dsp.spans import Span
from neuroscan.dsp.steady_lines import find_lines, remove_lines
from neuroscan.dsp.types import Floats, Mask
from neuroscan.io.recording import Recording

PAGE_S = 10
EPOCH_S = 4
STEP_S = 2
FREQUENCIES_HZ = np.arange(28 * EPOCH_S) / EPOCH_S
MOST_BLOCKS = 120
_BLOCK_S = 60
_TAPER = np.hanning(EPOCH_S * RATE_HZ + 1)[:-1].astype(np.float32)
# A seizure's edges are uncertain, and the slowing that follows it is not the background.
_BEFORE_SEIZURE_S = 10
_AFTER_SEIZURE_S = 30
# An artefact is this many times a trace's usual power and this large, or too large for EEG in any case.
_ARTEFACT_TIMES_USUAL_POWER = 8
_SMALLEST_ARTEFACT_UV = 40
_NEVER_EEG_UV = 250
_FEWEST_EPOCHS = 3
_REFERENTIAL_ELECTRODES = ("O1", "O2", "F3", "F4")


@dataclass(frozen=True, eq=False)
class Spectra:
    """`density` is (epochs, traces, frequencies) in µV²/Hz, and NaN where a trace is unusable or holds an artefact.

    `electrodes` gives each trace's scalp electrodes, or none where the labels do not name them.
    """

    electrodes: list[tuple[str, ...]]
    starts_s: np.ndarray
    density: Floats

    @property
    def usable(self) -> Mask:
        """(epochs, traces)."""
        return ~np.isnan(self.density[..., 0])

    @property
    def clean_s(self) -> int:
        """The seconds that some usable epoch covers."""
        return len(np.unique(self.starts_s[self.usable.any(axis=1), None] + np.arange(EPOCH_S)))

    def power(self, low_hz: float, high_hz: float) -> Floats:
        """(epochs, traces) in µV²."""
        return self.density[..., round(low_hz * EPOCH_S) : round(high_hz * EPOCH_S)].sum(axis=-1) / EPOCH_S

    def pairs(self) -> list[tuple[int, int]]:
        """The rows of each left trace and its mirror image, where both are usable together for long enough."""
        found = []
        for left, own in enumerate(self.electrodes):
            opposite = tuple(map(mirrored, own))
            if side_of(*own) < 0 and opposite in self.electrodes:
                right = self.electrodes.index(opposite)
                if self.usable[:, [left, right]].all(axis=1).sum() >= _FEWEST_EPOCHS:
                    found.append((left, right))
        return found

    def epochs_with(self, rows: Sequence[int]) -> Mask:
        """The epochs in which any of these traces is usable. There must be enough of them to measure."""
        epochs = np.count_nonzero(self.usable[:, rows], axis=1) > 0
        if epochs.sum() < _FEWEST_EPOCHS:
            raise NotMeasurableError("too little of the recording is free of artefact and seizure")
        return epochs

    def best_page(self, score: np.ndarray) -> float:
        """The start of the page whose epochs score highest. One with artefacts or no score counts least."""
        ranks = np.nan_to_num(score, nan=-np.inf).argsort().argsort()
        ranks = ranks * ~np.isnan(score) * self.usable.mean(axis=1)
        totals = np.append(0, np.cumsum(ranks))
        ends = np.searchsorted(self.starts_s, self.starts_s + PAGE_S - EPOCH_S, side="right")
        return float(self.starts_s[np.argmax(totals[ends] - totals[:-1])])


@dataclass(frozen=True, eq=False)
class Sample:
    """`traces` are the standard ones. `referential` has a few electrodes as recorded, where the file has them.

    `interrupted_share` is the share of the time that is flat but for complexes, and so not counted as suppressed.
    """

    traces: Spectra
    referential: Spectra
    voltages: list[Voltages]
    line_frequencies_hz: list[float]
    leaks: set[Leak]
    interrupted_share: float


def known_mean(values: np.ndarray, axis: int | tuple[int, ...]) -> np.ndarray:
    """The mean without the NaN, and NaN where there is nothing else."""
    counts = (~np.isnan(values)).sum(axis=axis)
    return np.nansum(values, axis=axis) / np.where(counts, counts, np.nan)


def all_blocks(signal: Signal) -> list[Seconds]:
    """The recorded time, in pieces of about a minute."""
    return equal_pieces(signal.stretches, _BLOCK_S)


def spread(blocks: list[Seconds], most: int) -> list[Seconds]:
    """At most `most` of the blocks, evenly spaced."""
    return [blocks[i] for i in np.linspace(0, len(blocks) - 1, min(len(blocks), most)).round().astype(int)]


def away_from(seizures: Sequence[Span], start_s: int, stop_s: int) -> Mask:
    """For each second, whether it is clear of every seizure."""
    seconds = np.arange(start_s, stop_s)
    clear = np.ones(len(seconds), bool)
    for seizure in seizures:
        clear &= (seconds < seizure.start_s - _BEFORE_SEIZURE_S) | (seconds >= seizure.stop_s + _AFTER_SEIZURE_S)
    return clear


def _density(traces: Floats, usable: Mask) -> Floats:
    epochs = sliding_window_view(traces, len(_TAPER), axis=1)[:, :: STEP_S * RATE_HZ]
    spectra = fft.rfft(epochs * _TAPER)[..., : len(FREQUENCIES_HZ)]
    density = (spectra.real**2 + spectra.imag**2) * np.float32(2 / RATE_HZ / (_TAPER**2).sum())
    density[~sliding_window_view(usable, EPOCH_S, axis=1)[:, ::STEP_S].all(axis=-1)] = np.nan
    return density.swapaxes(0, 1)


def _drop_artefacts(density: Floats) -> None:
    """Blanks each trace's outlying epochs, and the whole epoch where a third of the traces are outlying."""
    power = density.sum(axis=-1) / EPOCH_S
    usual = np.ma.median(np.ma.masked_invalid(power), axis=0).filled(np.inf)
    outlying = (power > np.maximum(_ARTEFACT_TIMES_USUAL_POWER * usual, _SMALLEST_ARTEFACT_UV**2)) | (
        power > _NEVER_EEG_UV**2
    )
    outlying[3 * outlying.sum(axis=1) > outlying.shape[1]] = True
    density[outlying] = np.nan


def _spectra(recording: Recording, derivations: Sequence[Derivation], starts_s: np.ndarray, density: Floats) -> Spectra:
    if derivations:
        _drop_artefacts(density)
    # Without `sites`, a name such as F3 is a depth contact's and not a place on the scalp.
    electrodes = [electrodes_of(derivation.name) if recording.sites else () for derivation in derivations]
    return Spectra(electrodes, starts_s, density)


def _referential(recording: Recording, derivations: Sequence[Derivation]) -> list[Derivation]:
    used = {i for one in derivations for i, _ in one.terms if not recording.channels[i].is_reference}
    reference = common_reference(recording.sites.values())
    return [
        Derivation(site.electrode, ((index, 1.0),))
        for index, site in recording.sites.items()
        if index in used and site.reference == reference and site.electrode in _REFERENTIAL_ELECTRODES
    ]


def _interrupted(is_flat: Mask, voltages: Voltages) -> Mask:
    """For each quarter second, whether only complexes keep it from counting as suppressed."""
    return np.repeat(is_flat, voltage.STEPS_A_SECOND) & (voltages.quietest >= voltage.SUPPRESSED_BELOW_UV)


def read_sample(
    signal: Signal,
    blocks: Sequence[Seconds],
    seizures: Sequence[Span],
    progress: Progress,
) -> Sample:
    recording, derivations = signal.recording, signal.plan.standard
    referential, own = _referential(recording, derivations), slice(len(derivations))
    starts, densities, voltages, line_frequencies_hz = [], [], [], []
    leaks, interrupted = set(), []
    for done, (start, stop) in enumerate(blocks, 1):
        traces, quality = signal.read([*derivations, *referential], start, stop)
        is_flat = flat_but_for_beats(recording, traces[own], start)
        traces, leak = cleared_of_heartbeat(recording, traces, start)
        leaks.add(leak)
        clear = away_from(seizures, start, stop)
        usable = (quality == Quality.GOOD) & clear
        # A steady seizure makes a line too, so only what runs between the seizures is searched.
        lines = find_lines(traces[own] * np.repeat(clear, RATE_HZ), RATE_HZ, usable[own])
        traces = remove_lines(traces, RATE_HZ, lines)
        line_frequencies_hz += [line.frequency_hz for line in lines]
        starts.append(np.arange(start, stop - EPOCH_S + 1, STEP_S))
        densities.append(_density(traces, usable))
        voltages.append(voltage.over_time(traces[own], usable[own], start))
        interrupted.append(_interrupted(is_flat, voltages[-1]))
        progress(done / len(blocks))
    starts_s, density = np.concatenate(starts), np.concatenate(densities)
    return Sample(
        _spectra(recording, derivations, starts_s, density[:, own]),
        _spectra(recording, referential, starts_s, density[:, own.stop :]),
        voltages,
        line_frequencies_hz,
        leaks,
        float(np.concatenate(interrupted).mean()),
    )
