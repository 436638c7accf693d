"""Finds the waves that are most like a marked one, in shape and in their field over the channels.

It is a matched filter on the whitened recording. One marked wave is a noisy picture of its kind, so the best matches
are averaged with it, and all the candidates are compared again with that average. Nothing is learnt from other
recordings, and a match is no diagnosis.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.resampling import fill_missing
from neuroscan.dsp.spans import Span
from neuroscan.dsp.types import Floats
from neuroscan.dsp.whitening import RATE_HZ, Whitener, band_passed
from neuroscan.errors import InvalidValueError, UnusableSignalError
from neuroscan.io.recording import Recording

LONGEST_WAVE_S = 2.0
_SHORTEST_WAVE_S = 0.3
_MOST_CHANNELS = 32
_CHUNK_S = 120
_MARGIN_S = 4
_BACKGROUND_WINDOWS = 30
_BACKGROUND_WINDOW_S = 8
_MOST_CANDIDATES = 1000
_MOST_AVERAGED = 10
_MOST_COMPONENTS = 3
# Within a mark, the wave is where the power, smoothed over this time, exceeds this share of its peak.
_ENVELOPE_S = 0.03
_PROMINENT_SHARE_OF_PEAK = 0.25
# A candidate may shift by this many samples when it is compared with the average.
_MOST_SHIFT_SAMPLES = 4
# A match has between these multiples of the marked wave's size.
_SIZE_RATIO_RANGE = (0.3, 3.0)
# A match is no nearer than this to a known wave.
_LEAST_APART_S = 0.15
# A close match exceeds by this many standard deviations what chance gives in a recording of its length.
_DEVIATIONS_BEYOND_CHANCE = 1.0
# It also has this share of the median similarity of the best few matches.
_SHARE_OF_BEST_SIMILARITY = 0.6
_BEST_MATCHES_COUNTED = 5
# About how many independent comparisons a second of background gives.
_COMPARISONS_A_SECOND = 40
_DEVIATIONS_PER_MEDIAN = 1.4826
_LOWEST_RATE_HZ = 50


@dataclass(frozen=True)
class Match:
    """A stretch as long as the marked one, and placed on its wave as the mark is.

    Attributes:
        similarity: Its correlation with the wave sought, over all the channels and with their background in it.
        is_close: Whether that is beyond chance and near the best.
    """

    span: Span
    similarity: float
    is_close: bool


@dataclass(frozen=True, order=True)
class _Candidate:
    similarity: float
    start_s: float
    signals: Floats = field(compare=False)


@dataclass(frozen=True, eq=False)
class _Template:
    """A wave as the sum of a few parts, each a field (a column of `fields`) times a shape (a row of `shapes`)."""

    fields: np.ndarray
    shapes: np.ndarray

    def compare(self, signals: Floats) -> np.ndarray:
        """The similarity at each sample where the wave could begin; 0 where the signal is far larger or smaller."""
        parts = zip(self.fields.T @ signals, self.shapes, strict=True)
        product = sum(np.correlate(signal, shape) for signal, shape in parts)
        energy = np.convolve(np.einsum("ct,ct->t", signals, signals), np.ones(self.shapes.shape[1]), "valid")
        own_energy = float(np.square(self.shapes).sum()) + 1e-12
        size = product / own_energy
        is_like_in_size = (size > _SIZE_RATIO_RANGE[0]) & (size < _SIZE_RATIO_RANGE[1])
        return np.where(is_like_in_size, product / np.sqrt(own_energy * energy + 1e-12), 0)

    def chance(self, background: Sequence[Floats]) -> float:
        """The standard deviation of the similarity where there is no such wave."""
        wave = (self.fields @ self.shapes).astype(np.float32)
        pieces = np.concatenate(
            [np.lib.stride_tricks.sliding_window_view(one, wave.shape)[0, ::8] for one in background]
        )
        flat = pieces.reshape(len(pieces), -1)
        similarity = flat @ wave.ravel() / (np.linalg.norm(flat, axis=1) * np.linalg.norm(wave) + 1e-12)
        return _DEVIATIONS_PER_MEDIAN * float(np.median(np.abs(similarity)))


def _marked_template(wave: Floats, whitened_traces: np.ndarray, seen_traces: np.ndarray) -> _Template:
    """The shape that stands out on the marked traces, and the field that goes with that shape.

    A mark is often wider than its wave. Whatever else it covers, such as a heartbeat, must not be searched for.
    """
    power = gaussian_filter1d(np.square(seen_traces).sum(axis=0), _ENVELOPE_S * RATE_HZ)
    prominence = power**2 / (power**2 + (_PROMINENT_SHARE_OF_PEAK * power.max()) ** 2 + 1e-12)
    shape = np.linalg.svd(whitened_traces * prominence, full_matrices=False).Vh[0]
    its_field = wave @ shape
    size = np.linalg.norm(its_field) + 1e-12
    return _Template(its_field[:, None] / size, size * shape[None])


def _averaged_template(waves: Sequence[Floats], noise: float) -> _Template:
    """The average, without the parts that are no larger than what is left in it of the background."""
    average = np.mean(waves, axis=0, dtype=float)
    fields, sizes, shapes = np.linalg.svd(average, full_matrices=False)
    background = noise * (math.sqrt(average.shape[0]) + math.sqrt(average.shape[1])) / math.sqrt(len(waves))
    parts = int(np.clip(np.count_nonzero(sizes > 2 * background), 1, _MOST_COMPONENTS))
    return _Template(fields[:, :parts], sizes[:parts, None] * shapes[:parts])


def _channels(recording: Recording, marked: Sequence[Derivation]) -> list[int]:
    """The EEG channels sampled like the marked ones. Of very many, those nearest to them in the file."""
    named = [index for trace in marked for index, weight in trace.terms if abs(weight) == 1]
    by_rate = recording.by_rate(sorted({*recording.eeg_indices, *named}))
    if not by_rate:
        raise UnusableSignalError("this recording has no EEG channel to search")
    alike = by_rate[recording.channels[named[0]].rate_hz] if named else max(by_rate.values(), key=len)
    if recording.channels[alike[0]].rate_hz < _LOWEST_RATE_HZ:
        raise UnusableSignalError(f"that trace has under {_LOWEST_RATE_HZ} samples a second; mark the wave on the EEG")
    nearest = sorted(alike, key=lambda index: min((abs(index - other) for other in named), default=0))
    return sorted(nearest[:_MOST_CHANNELS])


class WaveSearch:
    """Go through `steps()`, then ask for `matches()`.

    Args:
        span: The marked wave. An instant stands for the 0.3 s around it.
        marked: The traces on which it was marked, if any were named.
        known_s: The middles of waves that need not be found, such as those marked already.
    """

    def __init__(
        self, recording: Recording, span: Span, marked: Sequence[Derivation] = (), known_s: Sequence[float] = ()
    ) -> None:
        if not 0 <= span.start_s <= recording.span_s:
            raise InvalidValueError(f"the mark lies outside the recording, which lasts {recording.span_s:g} s")
        if not 0 <= span.duration_s <= LONGEST_WAVE_S:
            raise InvalidValueError(f"the search is for waves of up to {LONGEST_WAVE_S:g} s; mark a shorter one")
        self._recording, self._span = recording, span
        self._channels = _channels(recording, marked)
        self._length = round(max(span.duration_s, _SHORTEST_WAVE_S) * RATE_HZ)
        middle_s = (span.start_s + span.stop_s) / 2
        self._start_s = round(middle_s * RATE_HZ - self._length / 2) / RATE_HZ
        self._known_s = np.array([middle_s, *known_s])
        self._candidates: list[_Candidate] = []
        under_mark = self._read(self._start_s, self._length / RATE_HZ)
        if not np.ptp(under_mark, axis=1).any():
            raise UnusableSignalError("there is no signal under that mark; mark a wave")

        windows = self._background_windows()
        self._whitener = Whitener.fitted_to(windows, _BACKGROUND_WINDOW_S)
        self._background = [self._whitener(one, _BACKGROUND_WINDOW_S)[:, RATE_HZ:-RATE_HZ] for one in windows]
        self._noise = float(np.median([np.sqrt(np.square(one).mean(axis=1).max()) for one in self._background]))
        self._wave, self._first_template = self._marked_wave(marked)

    def _marked_wave(self, marked: Sequence[Derivation]) -> tuple[Floats, _Template]:
        """The whitened signal under the mark, and the template that it gives."""
        weights = np.zeros((len(marked), len(self._recording.channels)))
        for row, trace in zip(weights, marked, strict=True):
            for index, weight in trace.terms:
                row[index] += weight
        weights = weights[:, self._channels] if marked else np.eye(len(self._channels))
        first_s = math.floor(self._start_s) - _MARGIN_S
        first = round((self._start_s - first_s) * RATE_HZ)
        around, under_mark = self._read(first_s, 3 * _MARGIN_S), slice(first, first + self._length)
        wave = self._whitener(around, 3 * _MARGIN_S)[:, under_mark]
        whitened_traces = weights @ np.linalg.solve(self._whitener.mixing, wave)
        seen_traces = weights @ band_passed(around, 3 * _MARGIN_S)[:, under_mark]
        return wave, _marked_template(wave, whitened_traces, seen_traces)

    def _read(self, start_s: float, seconds: float) -> Floats:
        rate_hz = self._recording.channels[self._channels[0]].rate_hz
        return fill_missing(
            self._recording.source.samples(self._channels, round(start_s * rate_hz), round(seconds * rate_hz))
        )

    def _whitened(self, start_s: float, seconds: int) -> Floats:
        return self._whitener(self._read(start_s, seconds), seconds)

    def _background_windows(self) -> Floats:
        """Spread over the recorded time, without those that are flat throughout."""
        stretches = self._recording.stretches
        starts = np.concatenate([np.arange(one.start_s, one.stop_s, _BACKGROUND_WINDOW_S) for one in stretches])
        chosen = starts[np.unique(np.linspace(0, len(starts) - 1, _BACKGROUND_WINDOWS).astype(int))].tolist()
        windows = [self._read(start_s, _BACKGROUND_WINDOW_S) for start_s in [*chosen, self._start_s - 1]]
        return np.stack([window for window in windows if np.ptp(window, axis=1).any()])

    def _span_from(self, start_s: float) -> Span:
        shift_s = start_s - self._start_s
        return Span(round(self._span.start_s + shift_s, 3), round(self._span.stop_s + shift_s, 3))

    def _is_new(self, start_s: float) -> bool:
        span, length_s = self._span_from(start_s), self._length / RATE_HZ
        apart_s = np.abs(self._known_s - (start_s + length_s / 2)).min()
        return (
            span.start_s >= 0 and span.stop_s <= self._recording.span_s and apart_s > max(length_s / 2, _LEAST_APART_S)
        )

    def steps(self) -> Iterator[float]:
        """Searches the recording a piece at a time, and yields the share that is done."""
        chunks = range(0, math.ceil(self._recording.span_s), _CHUNK_S)
        for done, chunk_s in enumerate(chunks, 1):
            first_s = chunk_s - _MARGIN_S
            signals = self._whitened(first_s, _CHUNK_S + 2 * _MARGIN_S)
            similarity = self._first_template.compare(signals)
            reach = max(self._length // 2, round(_LEAST_APART_S * RATE_HZ))
            peaks = np.flatnonzero((similarity > 0) & (similarity == maximum_filter1d(similarity, 2 * reach + 1)))
            for peak in peaks[(peaks >= _MARGIN_S * RATE_HZ) & (peaks < (_MARGIN_S + _CHUNK_S) * RATE_HZ)].tolist():
                is_full = len(self._candidates) == _MOST_CANDIDATES
                start_s = first_s + peak / RATE_HZ
                if (is_full and similarity[peak] <= self._candidates[0].similarity) or not self._is_new(start_s):
                    continue
                around = signals[:, peak - _MOST_SHIFT_SAMPLES : peak + self._length + _MOST_SHIFT_SAMPLES].copy()
                keep = heapq.heapreplace if is_full else heapq.heappush
                keep(self._candidates, _Candidate(float(similarity[peak]), start_s, around))
            yield done / len(chunks)

    def _least_close_similarity(self, template: _Template, similarities: Sequence[float]) -> float:
        """`similarities` are in falling order."""
        trials = max(self._recording.duration_s, 60) * _COMPARISONS_A_SECOND
        deviations = math.sqrt(2 * math.log(trials)) + _DEVIATIONS_BEYOND_CHANCE
        beyond_chance = deviations * template.chance(self._background)
        return max(beyond_chance, _SHARE_OF_BEST_SIMILARITY * float(np.median(similarities[:_BEST_MATCHES_COUNTED])))

    def matches(self) -> list[Match]:
        """The best first."""
        candidates = sorted(self._candidates, reverse=True)
        if not candidates:
            return []
        least = self._least_close_similarity(self._first_template, [one.similarity for one in candidates])
        alike = [
            one.signals[:, _MOST_SHIFT_SAMPLES:-_MOST_SHIFT_SAMPLES]
            for one in candidates[:_MOST_AVERAGED]
            if one.similarity >= least
        ]
        template = _averaged_template([self._wave, *alike], self._noise) if len(alike) > 1 else self._first_template

        found = []
        for candidate in candidates:
            similarity = template.compare(candidate.signals)
            shift_s = (int(similarity.argmax()) - _MOST_SHIFT_SAMPLES) / RATE_HZ
            found.append((float(similarity.max()), candidate.start_s + shift_s))
        found = sorted((one for one in found if one[0] > 0 and self._is_new(one[1])), reverse=True)
        least = self._least_close_similarity(template, [similarity for similarity, _ in found] or [1.0])
        return [Match(self._span_from(start_s), similarity, similarity >= least) for similarity, start_s in found]


def find_similar(recording: Recording, span: Span, marked: Sequence[Derivation] = ()) -> list[Match]:
    """A whole `WaveSearch`."""
    search = WaveSearch(recording, span, marked)
    for _ in search.steps():
        pass
    return search.matches()
