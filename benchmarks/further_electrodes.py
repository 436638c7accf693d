"""Scans with electrodes beyond the 10-20 system: `python -m benchmarks.further_electrodes scalp/`.

No recording in the data has them. Each is interpolated from the recorded electrodes, and gets some of another person's
EEG as a signal of its own. The shipped detector has learnt from these people, so compare the rows with each other.
"""

import sys
import time
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import neuroscan
from benchmarks.common import scratch_home
from neuroscan.analysis.seizures.result import ScanSummary
from neuroscan.dsp.electrodes import position
from neuroscan.dsp.filters import butterworth
from neuroscan.dsp.potentials import interpolation
from neuroscan.dsp.resampling import resample
from neuroscan.training.datasets import scalp

T1_AND_T2 = ("FT9", "FT10")
TEN_TEN = (
    *("Fpz", "AFz", "FCz", "CPz", "POz", "Oz", "AF3", "AF4", "AF7", "AF8", "FT7", "FT8", "TP7", "TP8", "P9", "P10"),
    *(f"{row}{number}" for row in ("FC", "CP") for number in range(1, 7)),
    *(f"{row}{number}" for row in "FCP" for number in (1, 2, 5, 6)),
    *("PO3", "PO4", "PO7", "PO8"),
)
FURTHER = {"10-20": (), "with T1 and T2": T1_AND_T2, "10-10 cap": TEN_TEN}
SEIZURE_FREE = ("mumtaz", "eegmat", "eegmmidb")
RATE_HZ, OWN_SHARE = 128, 0.4
BACKGROUNDS, LEAD_S, PLANTED_S, TAIL_S = 12, 70, 45, 10


@dataclass(frozen=True, eq=False)
class Head:
    """Referential signals in µV at `RATE_HZ`, a row for each of `names`."""

    names: tuple[str, ...]
    signals: np.ndarray

    def widened(self, further: Sequence[str], other: "Head") -> "Head":
        known, samples = len(self.names), self.signals.shape[1]
        every = interpolation(self.names, (*self.names, *further)) @ self.signals
        added = every[known:] + (self.signals - every[:known]).mean(axis=0)
        own, rng = other.signals - other.signals.mean(axis=0), np.random.default_rng(0)
        for row, signal in enumerate(added):
            signal += OWN_SHARE * np.resize(np.roll(own[row % len(own)], rng.integers(own.shape[1])), samples)
        return Head((*self.names, *further), np.vstack([self.signals, added]))

    def scanned(self) -> ScanSummary:
        return neuroscan.scan(neuroscan.from_array(self.signals, rate_hz=RATE_HZ, labels=self.names)).summary

    def near(self, electrode: str, width: float) -> np.ndarray:
        """(electrodes, 1): 1 at that electrode, and less with the distance from it."""
        distances = np.array([position(name) for name in self.names]) - position(electrode)
        return np.exp(-(distances**2).sum(axis=1, keepdims=True) / (2 * width**2))


def head_of(path: Path) -> Head:
    recording = neuroscan.read(path)
    signals = [resample(recording.read(i), recording.channels[i].rate_hz, RATE_HZ) for i in recording.sites]
    return Head(tuple(site.electrode for site in recording.sites.values()), np.stack(signals))


def temporal_wave(seizure: Head) -> np.ndarray:
    """The start of a real seizure, at whichever of F7 and F8 has more theta."""
    cz, length = seizure.signals[seizure.names.index("Cz")], PLANTED_S * RATE_HZ
    waves = [(seizure.signals[seizure.names.index(name)] - cz)[:length] for name in ("F7", "F8")]
    wave = max(waves, key=lambda one: butterworth(one, RATE_HZ, low_hz=3, high_hz=10).std())
    return wave - wave.mean()


def artefacts(head: Head, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Those that T1 and T2 are prone to, as (electrodes, samples)."""
    time_s, at_t2 = np.arange(PLANTED_S * RATE_HZ) / RATE_HZ, head.near("FT10", 0.01)

    def noise(low_hz: float, high_hz: float) -> np.ndarray:
        white = rng.standard_normal((len(head.names), len(time_s))).astype(np.float32)
        rows = butterworth(white, RATE_HZ, low_hz=low_hz, high_hz=high_hz)
        return rows / rows.std()

    wave = np.sin(2 * np.pi * rng.uniform(1.2, 1.8) * time_s + np.sin(0.7 * time_s))
    qrs = np.exp(-(((time_s % rng.uniform(0.5, 0.9) - 0.1) / 0.015) ** 2))
    pops = 200 * np.exp(-(time_s % rng.uniform(0.45, 0.55)) / 0.08)
    return {
        "chewing": (head.near("FT9", 0.25) + head.near("FT10", 0.25)) * (80 * (wave > 0.3) * noise(15, 55) + 70 * wave),
        "muscle at T2": 60 * at_t2 * noise(15, 55),
        "ECG": 80 * (head.near("FT9", 0.15) - head.near("FT10", 0.15)) * qrs,
        "lateral eye movements": 90 * (head.near("F9", 0.3) - head.near("F10", 0.3)) * np.tanh(4 * wave),
        "a loose T2": 80 * at_t2 * noise(0.5, 5),
        "a popping T2": at_t2 * pops,
        "a popping F8": head.near("F8", 0.01) * pops,
    }


def try_montages(name: str, heads: Sequence[Head], other: Head) -> None:
    for montage, further in FURTHER.items():
        began = time.process_time()
        scans = [head.widened(further, other).scanned() for head in heads]
        print(
            f"{name}, {montage}: {sum(len(scan.events) for scan in scans)} events, "
            f"in {sum(bool(scan.events) for scan in scans)} of {len(scans)} recordings "
            f"of {sum(scan.span_s for scan in scans) / 3600:.1f} h; {time.process_time() - began:.0f} s of CPU"
        )


def try_planted(backgrounds: Sequence[Head], seizures: Sequence[Head], other: Head) -> None:
    tally: defaultdict[str, Counter[str]] = defaultdict(Counter)
    rng, length = np.random.default_rng(0), (LEAD_S + PLANTED_S + TAIL_S) * RATE_HZ
    waves = [temporal_wave(one) for one in seizures if one.signals.shape[1] >= PLANTED_S * RATE_HZ]
    long_enough = [one for one in backgrounds if one.signals.shape[1] >= length]
    for background, wave in zip(long_enough[:: len(long_enough) // BACKGROUNDS], waves[:BACKGROUNDS], strict=False):
        head = replace(background, signals=background.signals[:, :length]).widened(T1_AND_T2, other)
        for name, planted in (artefacts(head, rng) | {"a seizure at T2 alone": head.near("FT10", 0.01) * wave}).items():
            padded = np.pad(planted, ((0, 0), (LEAD_S * RATE_HZ, TAIL_S * RATE_HZ)))
            scan = replace(head, signals=head.signals + padded).scanned()
            tally[name].update(trials=1, suggested=bool(scan.events))
            tally[name].update(candidate=bool(scan.candidates and not scan.events))
    for name, counts in tally.items():
        print(f"{name}: " + ", ".join(f"{what} {int(count)}" for what, count in counts.items()))


def main() -> None:
    files = scalp.find_labelled(Path(sys.argv[1]))
    backgrounds = [head_of(file.path) for file in files if file.dataset in SEIZURE_FREE]
    seizures = [head_of(file.path) for file in files if file.dataset == "siena" and file.seizures]
    other = backgrounds[0]
    with scratch_home():
        try_planted(backgrounds, seizures, other)
        try_montages("Siena's seizures", seizures, other)
        try_montages("seizure-free", backgrounds, other)


if __name__ == "__main__":
    main()
