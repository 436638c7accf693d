"""The samples of joined recordings. A part is opened only when some of its samples are asked for."""

import bisect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from neuroscan.dsp.spans import Span
from neuroscan.dsp.types import Floats
from neuroscan.io.joined.channels import rate_ratio
from neuroscan.io.joined.placed import Placed
from neuroscan.io.recording import Channel, Recording
from neuroscan.io.resampled import resampled_window

Opener = Callable[[], Recording]


class Share(NamedTuple):
    """A stretch of the whole, and the number of the one part that it is read from."""

    span: Span
    number: int


def part_samples(part: Placed, opener: Opener, channels: dict[int, Channel], first: int, count: int) -> Floats:
    """What one part has of these channels of the whole, from its own sample `first` at their rate."""
    window = np.full((len(channels), count), np.nan, np.float32)
    own_index = {column: index for index, column in enumerate(part.columns)}
    by_ratio: dict[Fraction, dict[int, int]] = {}
    for row, (column, channel) in enumerate(channels.items()):
        if (index := own_index.get(column)) is not None:
            by_ratio.setdefault(rate_ratio(channel, part.outline.channels[index]), {})[row] = index
    for ratio, indices in by_ratio.items():
        window[list(indices)] = resampled_window(opener().source, list(indices.values()), first, count, ratio)
    return window


@dataclass(frozen=True)
class JoinedSource:
    """`shares` are in time order, and do not overlap."""

    channels: Sequence[Channel]
    parts: Sequence[Placed]
    openers: Sequence[Opener]
    shares: Sequence[Share]

    def samples(self, indices: Sequence[int], first: int, count: int) -> Floats:
        wanted = {index: self.channels[index] for index in indices}
        rate_hz = self.channels[indices[0]].rate_hz
        window = np.full((len(wanted), count), np.nan, np.float32)
        begun = bisect.bisect_right(self.shares, first, key=lambda share: round(share.span.stop_s * rate_hz))
        for span, number in self.shares[begun:]:
            start, stop = max(round(span.start_s * rate_hz), first), min(round(span.stop_s * rate_hz), first + count)
            if start >= first + count:
                break
            if stop > start:
                part = self.parts[number]
                own_first = start - round(part.offset_s * rate_hz)
                own = part_samples(part, self.openers[number], wanted, own_first, stop - start)
                window[:, start - first : stop - first] = own
        return window if len(wanted) == len(indices) else window[[list(wanted).index(index) for index in indices]]


def pauses_between_files(recording: Recording) -> list[Span]:
    """The gaps at which one file ends and another begins. Unlike a break within a file, their length is known."""
    shares = recording.source.shares if isinstance(recording.source, JoinedSource) else ()
    return [
        Span(before.span.stop_s, after.span.start_s)
        for before, after in pairwise(shares)
        if before.number != after.number and before.span.stop_s < after.span.start_s
    ]
