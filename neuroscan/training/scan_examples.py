"""Training examples for the detector, spliced from clips so that position and length give nothing away."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from neuroscan.analysis.traces import plan_traces, read_traces
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.quality import Quality
from neuroscan.dsp.resampling import band_limit
from neuroscan.dsp.scan_features import BAND_HZ, RATE_HZ, REACH_S, scan_features
from neuroscan.dsp.spans import runs
from neuroscan.dsp.types import Floats, Mask
from neuroscan.io.edf import read_edf
from neuroscan.io.recording import ReadOptions
from neuroscan.training.artefacts import Rng, add_artefact
from neuroscan.training.discharges import add_discharge
from neuroscan.training.scalp import LabelledFile

MAX_TRACES = 18
_MIN_CLIP_S = 4
_AROUND_SEIZURE_S = 120
_BACKGROUND_S, _BACKGROUNDS_A_FILE = 60, 3
_FADE = np.linspace(0, 1, RATE_HZ // 2, dtype=np.float32)

O = dict(stretch=0.15, gain=0.25, tilt=0.25, artefact=0.35, mix=0.3, ref=0.25, splice=0.4, pos=0.45, syn=0.2, hard=1)


@dataclass(frozen=True)
class Clip:
    """Traces at 64 Hz that are seizure throughout or not at all. `to_electrodes` undoes the montage."""

    dataset: str
    person: str
    seizure: bool
    names: tuple[str, ...]
    traces: Floats
    to_electrodes: Floats


def _to_electrodes(derivations: Sequence[Derivation]) -> Floats:
    ends = [derivation.name.split("-") if derivation.name.count("-") == 1 else [derivation.name] for derivation in derivations]
    electrodes = sorted({name for pair in ends for name in pair})
    montage = np.zeros((len(ends), len(electrodes)), np.float32)
    for row, pair in zip(montage, ends, strict=True):
        row[[electrodes.index(name) for name in pair]] = (1, -1)[: len(pair)]
    return np.linalg.pinv(montage, rcond=1e-4)


def _excerpt(truth: Mask) -> Mask:
    """The seconds to keep of a file: its seizures with their surroundings, and a spread of its background."""
    kept = np.zeros_like(truth)
    for start, stop in runs(truth):
        kept[max(start - _AROUND_SEIZURE_S, 0) : stop + _AROUND_SEIZURE_S] = True
    for start in np.linspace(0, max(len(truth) - _BACKGROUND_S, 0), _BACKGROUNDS_A_FILE).astype(int):
        kept[start : start + _BACKGROUND_S] = True
    return kept


def clips_of(file: LabelledFile) -> Iterator[Clip]:
    recording = read_edf(file.path, ReadOptions())
    derivations = plan_traces(recording).derivations[:MAX_TRACES]
    truth = file.truth(int(recording.span_s))
    kept = _excerpt(truth)
    for stretch in recording.stretches:
        ends = (int(np.ceil(stretch.start_s)), int(stretch.stop_s))
        for seizure in (True, False):
            for start, stop in np.add(runs((kept & (truth == seizure))[slice(*ends)]), ends[0]).tolist():
                if stop - start < _MIN_CLIP_S:
                    continue
                traces, quality = read_traces(recording, derivations, start, stop, ends)
                good = np.flatnonzero((quality == Quality.GOOD).mean(axis=1) > 0.5)
                if len(good):
                    alive = [derivations[i] for i in good]
                    names = tuple(derivation.name for derivation in alive)
                    yield Clip(file.dataset, file.person, seizure, names, traces[good], _to_electrodes(alive))


class ExampleMaker:
    """A person weighs by the root of their minutes, so that nobody's long seizures outweigh the rest."""

    def __init__(self, clips: Sequence[Clip], rng: Rng) -> None:
        self.rng = rng
        self.clips = {seizure: [clip for clip in clips if clip.seizure == seizure] for seizure in (False, True)}
        self.chances = {seizure: self._chances(group) for seizure, group in self.clips.items()}

    @staticmethod
    def _chances(clips: Sequence[Clip]) -> np.ndarray:
        lengths = np.array([clip.traces.shape[1] for clip in clips], float)
        people = np.unique([clip.person for clip in clips], return_inverse=True)[1]
        weights = lengths / np.sqrt(np.bincount(people, lengths))[people]
        weights *= [O['hard'] if c.dataset in ('chbmit','siena') else 1 for c in clips]
        return weights / weights.sum()

    def _draw(self, seizure: bool) -> Clip:
        return self.clips[seizure][self.rng.choice(len(self.clips[seizure]), p=self.chances[seizure])]

    def _piece(self, clip: Clip, samples: int) -> Floats:
        """A random stretch, mirrored where the clip is too short."""
        length = clip.traces.shape[1]
        first = self.rng.integers(length) - samples // 2 if length < samples else self.rng.integers(-samples // 4, length - samples + samples // 4 + 1)
        positions = (first + np.arange(samples)) % (2 * length)
        return clip.traces[:, np.minimum(positions, 2 * length - 1 - positions)]

    def _spliced(self, clip: Clip, samples: int) -> tuple[Floats, Floats]:
        """The clip, part of which may give way to the same person's background. Backgrounds are spliced too."""
        rng = self.rng
        traces, share = self._piece(clip, samples), np.ones(samples, np.float32)
        others = [other for other in self.clips[False] if (other.person, other.names) == (clip.person, clip.names)]
        if others and rng.random() < O["splice"]:
            distance = np.abs(np.arange(samples) - rng.integers(samples)) / RATE_HZ
            half_s = min(rng.uniform(4, 30), clip.traces.shape[1] / RATE_HZ * 0.6)
            share = ((half_s - distance) / rng.uniform(0.3, 2) + 0.5).clip(0, 1).astype(np.float32)
            traces = traces * np.sqrt(share) + self._piece(others[rng.integers(len(others))], samples) * np.sqrt(1 - share)
        return traces, share * clip.seizure

    def _rereferenced(self, clip: Clip, traces: Floats) -> Floats:
        electrodes = clip.to_electrodes @ traces
        if self.rng.random() < 0.5 and len(electrodes) > 1:
            reference = self.rng.integers(len(electrodes))
            electrodes = np.delete(electrodes - electrodes[reference], reference, axis=0)
        return electrodes[electrodes.std(axis=1) > 0]

    def example(self, seconds: int) -> tuple[Floats, Floats]:
        """(MAX_TRACES, seconds, features), NaN for traces that the clip lacks, and the label of each second."""
        rng = self.rng
        seizure = bool(rng.random() < O["pos"])
        simulated = seizure and rng.random() < O["syn"]
        clip = self._draw(seizure and not simulated)
        samples = (seconds + 2 * REACH_S + 2) * RATE_HZ
        source = fft.next_fast_len(round(samples * np.exp(rng.normal(0, O["stretch"]))), real=True)
        traces, label = self._spliced(clip, source)
        if rng.random() < O["ref"]:
            traces = self._rereferenced(clip, traces)
        traces = rng.permutation(traces)[:MAX_TRACES]

        frequencies = fft.rfftfreq(source, 1 / RATE_HZ)
        knots = rng.normal(0, O["tilt"], 4) + rng.normal(0, O["gain"])
        colour = np.exp(np.interp(np.log(frequencies + 0.1), np.log([0.5, 3, 10, 28]), knots)) * samples / source
        gains = np.exp(rng.normal(0, 0.15, (len(traces), 1)))
        traces = fft.irfft(fft.rfft(traces) * (colour * gains).astype(np.float32), samples)
        label = label[np.arange(samples) * source // samples]
        if simulated:
            distance = np.abs(np.arange(samples) - rng.integers(samples)) / RATE_HZ
            label = ((rng.uniform(6, 50) - distance) / 2).clip(0, 1).astype(np.float32)
            add_discharge(rng, traces, label)
        if rng.random() < O["mix"]:
            background = self._piece(self._draw(False), samples)
            background = background[rng.integers(len(background), size=len(traces))]
            traces += background * np.float32(min(rng.uniform(0.2, 0.8) * traces.std() / background.std(), 1.5))
        while rng.random() < O["artefact"]:
            add_artefact(rng, traces)

        features = scan_features(traces[:, RATE_HZ:-RATE_HZ])
        padded = np.full((MAX_TRACES, *features.shape[1:]), np.nan, np.float32)
        padded[: len(features)] = features
        centres = (np.arange(seconds) + REACH_S + 1.5) * RATE_HZ
        return padded, label[centres.astype(int)]
