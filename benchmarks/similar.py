"""Measures "find more like this" on spikes that are planted in real backgrounds, and times it on an hour of EEG.

    python -m benchmarks.similar --data scalp/ [--part development] [--json]

Each background gets 21 spikes of one kind, which vary in size and width, and 10 of the mirror-image kind as decoys.
One of the 21 is marked, loosely, on its clearest bipolar trace. Every second person of each data set is in the
development part, on which the search's constants were chosen; the default is the other part.
"""

import argparse
import json
import statistics
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.common import long_edf, scratch_home
from neuroscan.analysis.display.page_montages import Montage, derivations_of
from neuroscan.analysis.display.similar import find_similar
from neuroscan.dsp.electrodes import mirrored, position
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.spans import Span
from neuroscan.io.reader import open_recording
from neuroscan.io.recording import ArraySource, Recording

SIZES_UV = (25, 50, 100, 200)
SETTINGS = ("as recorded", "with blinks and ECG")
PLANTED_SPIKES = 20
PLANTED_DECOYS = 10
_BACKGROUNDS = {"mumtaz": "*run-open_eeg.edf", "eegmmidb": "*run-03_eeg.edf"}
_FOCI = ("F7", "T8", "C3", "F4", "T7", "P8", "O1", "F8")
_WITHIN_S = 0.1


def backgrounds(data: Path, part: str) -> Iterator[Recording]:
    for name, pattern in _BACKGROUNDS.items():
        people = sorted((data / name).glob("sub-*"))
        for person in people[0::2] if part == "development" else people[1::2]:
            for file in sorted(person.glob(pattern))[:1]:
                yield open_recording(file)


def _bump(time_s: np.ndarray, at_s: float, width_s: float) -> np.ndarray:
    return np.exp(-0.5 * ((time_s - at_s) / width_s) ** 2)


class Planter:
    """Adds waves to a copy of a recording's scalp channels."""

    def __init__(self, recording: Recording, rng: np.random.Generator) -> None:
        self.rng, self.recording = rng, recording
        self.indices = [index for index, site in recording.sites.items() if site.reference is None]
        self.places = np.array([position(recording.sites[index].electrode) for index in self.indices])
        self.signals = recording.read_many(self.indices, 0, recording.span_s)
        self.time_s = np.arange(self.signals.shape[1]) / recording.channels[self.indices[0]].rate_hz

    def _field(self, centre: np.ndarray, width: float) -> np.ndarray:
        return np.exp(-((self.places - centre) ** 2).sum(axis=1) / (2 * width**2))

    def _add(self, field: np.ndarray, at_s: float, bumps: list[tuple[float, float, float]]) -> None:
        """Each bump is a height, a delay and a width."""
        near = slice(*np.searchsorted(self.time_s, [at_s - 1, at_s + 1]))
        wave = sum(height * _bump(self.time_s[near], at_s + delay_s, width_s) for height, delay_s, width_s in bumps)
        self.signals[:, near] += np.outer(field, wave)

    def spike(self, at_s: float, focus: str, size_uv: float, width_s: float) -> None:
        """Negative, with an after-going slow wave. No two have just the same size, width or place."""
        size_uv, width_s = size_uv * self.rng.uniform(0.75, 1.25), width_s * self.rng.uniform(0.8, 1.2)
        field = self._field(position(focus) + self.rng.normal(0, 0.04, 2), 0.33)
        slow = self.rng.uniform(0.2, 0.5)
        self._add(size_uv * field, at_s, [(-1, 0, width_s), (0.35, 3 * width_s, 1.6 * width_s), (-slow, 0.2, 0.06)])

    def blinks_and_ecg(self, beside_s: np.ndarray) -> None:
        """A blink within 0.3 s of each of `beside_s` and as many elsewhere; a QRS of up to 40 µV at each heartbeat."""
        near_s = beside_s + self.rng.uniform(-0.3, 0.3, len(beside_s))
        for at_s in [*near_s, *self.rng.uniform(1, self.time_s[-1] - 1, len(beside_s))]:
            self._add(self._field(np.array(position("Fpz")), 0.35), at_s, [(self.rng.uniform(100, 200), 0, 0.07)])
        beats_s = np.cumsum(self.rng.normal(0.85, 0.04, int(self.time_s[-1] * 1.3)))
        for at_s in beats_s[beats_s < self.time_s[-1]]:
            self._add(self.places @ [-0.9, -0.5], at_s, [(45, 0, 0.012), (-12, 0.03, 0.012)])

    def planted(self) -> Recording:
        channels = tuple(self.recording.channels[index] for index in self.indices)
        return replace(self.recording, channels=channels, source=ArraySource(self.signals))


def _clarity(recording: Recording, trace: Derivation, at_s: float) -> float:
    """How far a trace swings at a time, against how far it does in the seconds around."""
    signal = sum(weight * recording.read(index, at_s - 2, at_s + 2) for index, weight in trace.terms)
    swings = [np.ptp(part) for part in np.array_split(np.asarray(signal), 25)]
    return float(swings[12] / np.median(swings))


def trial(
    background: Recording, number: int, size_uv: float, setting: str, spikes: int = PLANTED_SPIKES
) -> dict[str, float]:
    """Counts what one search finds. The same `number` plants the same waves, whatever their size."""
    rng = np.random.default_rng(number)
    planter, focus, width_s = Planter(background, rng), _FOCI[number % len(_FOCI)], rng.uniform(0.012, 0.035)
    slots_s = rng.permutation(np.arange(2, background.span_s - 3, 2))[: 1 + PLANTED_SPIKES + PLANTED_DECOYS]
    slots_s = slots_s + rng.uniform(0, 0.5, len(slots_s))
    marked_s, sought_s, decoys_s = slots_s[0], slots_s[1 : 1 + spikes], slots_s[1 + PLANTED_SPIKES :]
    for at_s in [marked_s, *sought_s]:
        planter.spike(at_s, focus, size_uv, width_s)
    for at_s in decoys_s:
        planter.spike(at_s, mirrored(focus), size_uv, width_s)
    before_s, after_s = rng.uniform(0.05, 0.2), rng.uniform(0.1, 0.4)
    if setting != SETTINGS[0]:
        planter.blinks_and_ecg(slots_s[1::2])
    recording = planter.planted()
    traces = [trace for trace in derivations_of(recording, Montage.LONGITUDINAL) if focus in trace.name.split("-")]
    clearest = max(traces, key=lambda trace: _clarity(recording, trace, marked_s))
    matches = find_similar(recording, Span(marked_s - before_s, marked_s + after_s), [clearest])

    def hits(times_s: np.ndarray, among: list[float]) -> int:
        return sum(any(abs(found_s - at_s) <= _WITHIN_S for found_s in among) for at_s in times_s)

    found_s = [match.span.start_s + before_s for match in matches]
    close_s = [at_s for at_s, match in zip(found_s, matches, strict=True) if match.is_close]
    return {
        "in_best_20": hits(sought_s, found_s[:PLANTED_SPIKES]),
        "close": len(close_s),
        "close_and_planted": hits(sought_s, close_s),
        "close_decoys": hits(decoys_s, close_s),
    }


def measure(recordings: list[Recording], size_uv: float, setting: str) -> dict[str, object]:
    trials = [trial(recording, number, size_uv, setting) for number, recording in enumerate(recordings)]
    alone = [trial(recording, number, size_uv, setting, spikes=0) for number, recording in enumerate(recordings)]
    total = {name: sum(one[name] for one in trials) for name in trials[0]}
    return {
        "setting": setting,
        "size_uv": size_uv,
        "found_in_best_20": round(total["in_best_20"] / (PLANTED_SPIKES * len(trials)), 3),
        "worst_background": min(one["in_best_20"] for one in trials) / PLANTED_SPIKES,
        "called_close": round(total["close_and_planted"] / (PLANTED_SPIKES * len(trials)), 3),
        "close_that_were_planted": round(total["close_and_planted"] / max(total["close"], 1), 3),
        "decoys_called_close": round(total["close_decoys"] / (PLANTED_DECOYS * len(trials)), 3),
        "close_where_none_was_planted": round(statistics.mean(one["close"] for one in alone), 2),
    }


def time_an_hour() -> dict[str, float]:
    """From an EDF file of 19 channels at 256 Hz."""
    with scratch_home() as folder:
        recording = open_recording(long_edf(folder / "hour.edf", 3600))
        began, began_cpu = time.perf_counter(), time.process_time()
        find_similar(recording, Span(100, 100.4))
        return {
            "hour_s": round(time.perf_counter() - began, 2),
            "hour_cpu_s": round(time.process_time() - began_cpu, 2),
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, help="the folder with mumtaz/ and eegmmidb/; without it, only the time")
    parser.add_argument("--part", choices=("development", "test"), default="test")
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args()
    recordings = list(backgrounds(options.data, options.part)) if options.data else []
    if options.data and not recordings:
        parser.error(f"{options.data} holds no recordings of {' or '.join(_BACKGROUNDS)}")
    rows = [measure(recordings, size, setting) for setting in SETTINGS for size in SIZES_UV] if recordings else []
    totals: dict[str, object] = {
        **time_an_hour(),
        "backgrounds": len(recordings),
        "minutes": round(sum(r.span_s for r in recordings) / 60),
    }
    if options.json:
        print(json.dumps(totals | {"rows": rows}, indent=2))
        return
    for row in [*rows, totals]:
        print(", ".join(f"{name} {value}" for name, value in row.items()))


if __name__ == "__main__":
    main()
