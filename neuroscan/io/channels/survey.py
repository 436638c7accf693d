"""A look at a recording's values before analysis: their size, and their quality channel by channel."""

from dataclasses import dataclass

import numpy as np

from neuroscan.dsp.quality import Quality, quality_by_second
from neuroscan.io.channels.units import microvolts_per
from neuroscan.io.recording import Recording
from neuroscan.io.wording import listed

# The standard deviation within a second of scalp or intracranial EEG lies well inside these.
PLAUSIBLE_UV = (0.5, 3000.0)
_SURVEYED_WINDOWS = 12
_SURVEY_WINDOW_S = 10
_VALUES_READ_AT_ONCE = 4_000_000


@dataclass(frozen=True)
class ChannelSurvey:
    """`amplitude_uv` is the median standard deviation within a second; `shares` add up to 1."""

    amplitude_uv: float
    shares: dict[Quality, float]

    @property
    def wording(self) -> str:
        faults = [f"{share:.0%} {kind.wording}" for kind, share in self.shares.items() if kind and share >= 0.005]
        return ", ".join(faults) or Quality.GOOD.wording


def _windows(recording: Recording) -> list[tuple[float, int]]:
    """Start and length of windows spread over the recorded time; all of it, if that is short."""
    starts = [
        (start, min(_SURVEY_WINDOW_S, int(stretch.stop_s - start + 1e-6)))
        for stretch in recording.stretches
        for start in np.arange(stretch.start_s, stretch.stop_s - 1 + 1e-6, _SURVEY_WINDOW_S).tolist()
    ]
    if not starts:
        return []
    return [starts[i] for i in np.unique(np.linspace(0, len(starts) - 1, _SURVEYED_WINDOWS).astype(int))]


def survey(recording: Recording) -> dict[int, ChannelSurvey]:
    """Of each EEG channel, from up to two minutes spread over the recording."""
    found = {}
    windows = _windows(recording)
    for rate_hz, indices in recording.by_rate(recording.eeg_indices).items() if windows else ():
        width = int(rate_hz)
        pieces = [
            recording.source.samples(indices, round(start * rate_hz), seconds * width) for start, seconds in windows
        ]
        signals = np.concatenate(pieces, axis=1)
        quality = quality_by_second(signals, signals.shape[1] // width)
        deviations = signals.reshape(len(indices), -1, width).std(axis=-1, dtype=np.float64)
        for index, judged, deviation in zip(indices, quality, deviations, strict=True):
            varying = deviation[deviation > 0]
            shares = {kind: float((judged == kind).mean()) for kind in Quality}
            found[index] = ChannelSurvey(float(np.median(varying)) if len(varying) else 0.0, shares)
    return found


def amplitude_warnings(recording: Recording, surveys: dict[int, ChannelSurvey]) -> list[str]:
    """About channels whose size suggests a wrong unit."""
    amplitudes = {recording.channels[i].label: s.amplitude_uv for i, s in surveys.items() if s.amplitude_uv}
    small = [label for label, amplitude in amplitudes.items() if amplitude < PLAUSIBLE_UV[0]]
    large = [label for label, amplitude in amplitudes.items() if amplitude > PLAUSIBLE_UV[1]]
    return [
        f"The amplitude of {listed(labels)} is implausibly {size} for EEG (about {amplitudes[labels[0]]:.2g} µV). "
        f"Check the unit: {hint}."
        for labels, size, hint in (
            (small, "small", "the values may be in mV or V"),
            (large, "large", "the values may be in nV or raw counts"),
        )
        if labels
    ]


def statistics(recording: Recording) -> list[tuple[float, float] | None]:
    """Each channel's mean and population standard deviation in its own unit, over all its samples."""
    found: list[tuple[float, float] | None] = [None] * len(recording.channels)
    for rate_hz, indices in recording.by_rate(range(len(recording.channels))).items():
        count, mean, squares = np.zeros((3, len(indices)))
        total, step = round(recording.span_s * rate_hz), _VALUES_READ_AT_ONCE // len(indices)
        for first in range(0, total, step):
            window = recording.source.samples(indices, first, min(step, total - first)).astype(float)
            added = (~np.isnan(window)).sum(axis=1)
            own_mean = np.nansum(window, axis=1) / np.maximum(added, 1)
            share = added / np.maximum(count + added, 1)
            # Chan's update, which stays exact under a large DC offset.
            squares += np.nansum((window - own_mean[:, None]) ** 2, axis=1) + (own_mean - mean) ** 2 * count * share
            mean += (own_mean - mean) * share
            count += added
        for row, index in enumerate(indices):
            scale = microvolts_per(recording.channels[index].unit)
            if count[row]:
                found[index] = (mean[row] / scale, np.sqrt(squares[row] / count[row]) / scale)
    return found
