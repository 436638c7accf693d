"""Cuts one channel into the segments that a segment model takes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from neuroscan.dsp.electrodes import site_of
from neuroscan.dsp.resampling import resample
from neuroscan.dsp.spans import Span, runs
from neuroscan.dsp.transforms import SEGMENT_RATE_HZ, SEGMENT_S, SEGMENT_SAMPLES
from neuroscan.dsp.types import Floats
from neuroscan.errors import InvalidValueError, not_allowed
from neuroscan.io.limits import MIN_POINTS
from neuroscan.io.recording import Recording

_BLOCK_S = 64 * SEGMENT_S
# Resampling may round a segment's length up by this many samples.
_ROUNDING_SAMPLES = 4


@dataclass(frozen=True, eq=False)
class Segment:
    """`signal` is at 173.61 Hz, and shorter than 4097 samples only if its whole stretch is."""

    span: Span
    signal: Floats


def channel_index(recording: Recording, wanted: str | int | None) -> int:
    """The EEG channel with a label, an electrode's name or an index; by default the first."""
    eeg = recording.eeg_indices
    if wanted is None:
        return eeg[0]
    if isinstance(wanted, int):
        found = [wanted] if 0 <= wanted < len(recording.channels) else []
    else:
        names = [recording.trace_name(i, standard=False).casefold() for i in range(len(recording.channels))]
        found = [i for i, name in enumerate(names) if name == wanted.casefold()]
        found = found or [i for i, site in recording.sites.items() if site == site_of(wanted)]
    if not found:
        raise not_allowed("channel", wanted, [recording.trace_name(i, standard=False) for i in eeg])
    if found[0] not in eeg:
        channel = recording.channels[found[0]]
        raise InvalidValueError(
            f"channel {channel.label} is not usable EEG ({channel.set_aside or channel.kind}); choose another"
        )
    return found[0]


def _cut(signal: Floats, start_s: float, stop_s: float) -> Iterator[Segment]:
    """Whole segments side by side, then one that ends with the signal and overlaps its neighbour."""
    starts = list(range(0, max(len(signal) - SEGMENT_SAMPLES, 0) + 1, SEGMENT_SAMPLES))
    if len(signal) - starts[-1] > SEGMENT_SAMPLES + _ROUNDING_SAMPLES:
        starts.append(len(signal) - SEGMENT_SAMPLES)
    for first in starts:
        onset_s = start_s + first / SEGMENT_RATE_HZ
        span = Span(onset_s, stop_s if first == starts[-1] else onset_s + SEGMENT_S)
        piece = signal[first : first + SEGMENT_SAMPLES]
        if np.ptp(piece) > 1e-6 * np.abs(piece).max():
            yield Segment(span, piece)


def segments_of(recording: Recording, index: int, within: Span | None = None) -> Iterator[Segment]:
    """None crosses a gap. Constant stretches, and those under 100 samples, are left out."""
    rate_hz = recording.channels[index].rate_hz
    within = within or Span(0.0, recording.span_s)
    cut_off = [Span(max(own.start_s, within.start_s), min(own.stop_s, within.stop_s)) for own in recording.stretches]
    for stretch in (own for own in cut_off if own.duration_s > 0):
        blocks = max(int(stretch.duration_s / _BLOCK_S), 1)
        for block in range(blocks):
            start_s = stretch.start_s + block * _BLOCK_S
            signal = recording.read(index, start_s, stretch.stop_s if block == blocks - 1 else start_s + _BLOCK_S)
            for first, last in runs(~np.isnan(signal)):
                if last - first >= MIN_POINTS:
                    resampled = resample(signal[first:last], rate_hz, SEGMENT_RATE_HZ)
                    yield from _cut(resampled, start_s + first / rate_hz, start_s + last / rate_hz)
