"""A recording, whatever file it came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Protocol

import numpy as np

from neuroscan.dsp.electrodes import ChannelKind, Site, kind_of, site_of
from neuroscan.dsp.spans import Span, uncovered
from neuroscan.dsp.types import Floats

SYNTHETIC_MARK = "NeuroScan_synthetic_demo"


@dataclass(frozen=True)
class Channel:
    """`unit` is the file's own, in one spelling; `set_aside` says why a channel cannot be used."""

    label: str
    rate_hz: float
    unit: str = "uV"
    kind: ChannelKind = ChannelKind.EEG
    set_aside: str | None = None


@dataclass(frozen=True)
class Annotation:
    onset_s: float
    duration_s: float | None
    text: str


@dataclass(frozen=True)
class HeaderPatient:
    """Patient details as the file's header gives them."""

    code: str | None = None
    name: str | None = None
    sex: str | None = None
    birth_date: date | None = None


@dataclass(frozen=True)
class ReadOptions:
    """The user's answers and corrections. They are stored with a record, to read its file the same way again.

    The rate and the unit fill in what the file leaves open. With `override` they also replace what it states.
    """

    rate_hz: float | None = None
    unit: str | None = None
    override: bool = False
    kinds: dict[int, ChannelKind] = field(default_factory=dict)


class SampleSource(Protocol):
    def samples(self, indices: Sequence[int], first: int, count: int) -> Floats:
        """(channels, count) from sample `first` of channels that share a rate; NaN in gaps and past the ends."""


@dataclass(frozen=True)
class ArraySource:
    """Samples held in memory as (channels, samples)."""

    data: Floats

    def samples(self, indices: Sequence[int], first: int, count: int) -> Floats:
        window = np.full((len(indices), count), np.nan, np.float32)
        start, stop = max(first, 0), min(first + count, self.data.shape[1])
        if stop > start:
            window[:, start - first : stop - first] = self.data[list(indices), start:stop]
        return window


@dataclass(frozen=True)
class Recording:
    """Channels on one time axis that starts at the first sample and runs on through gaps.

    Sample k of a channel lies at k / rate_hz seconds. `start` is the recorder's wall clock: it is
    naive where the file gives no time zone, as EDF never does.
    """

    format: str
    channels: tuple[Channel, ...]
    span_s: float
    source: SampleSource = field(repr=False)
    start: datetime | None = None
    gaps: tuple[Span, ...] = ()
    annotations: tuple[Annotation, ...] = ()
    patient: HeaderPatient = HeaderPatient()
    warnings: tuple[str, ...] = ()
    synthetic: bool = False

    @property
    def duration_s(self) -> float:
        """Recorded time: the span without its gaps."""
        return self.span_s - sum(gap.duration_s for gap in self.gaps)

    @property
    def eeg_indices(self) -> list[int]:
        """The channels that may be analysed as EEG."""
        return [i for i, c in enumerate(self.channels) if c.kind is ChannelKind.EEG and c.set_aside is None]

    @property
    def sites(self) -> dict[int, Site]:
        """The scalp electrodes of each EEG channel whose label names them."""
        return {i: site for i in self.eeg_indices if (site := site_of(self.channels[i].label))}

    @property
    def stretches(self) -> list[Span]:
        """The recorded time between the gaps."""
        return uncovered(self.gaps, self.span_s)

    def trace_name(self, index: int, *, standard: bool = True) -> str:
        """A name that no other channel has: by its electrodes if `standard` and known, else by its label."""

        def name(channel: Channel) -> str:
            site = site_of(channel.label) if standard else None
            return "-".join(filter(None, (site.electrode, site.reference))) if site else channel.label

        own = name(self.channels[index])
        earlier = sum(name(channel) == own for channel in self.channels[:index])
        return f"{own} ({earlier + 1})" if earlier else own

    def by_rate(self, indices: Iterable[int]) -> dict[float, list[int]]:
        groups: dict[float, list[int]] = {}
        for index in indices:
            groups.setdefault(self.channels[index].rate_hz, []).append(index)
        return groups

    def read_many(self, indices: Sequence[int], start_s: float, stop_s: float) -> Floats:
        """(channels, samples) of channels that share a rate. See `read`."""
        rate_hz = self.channels[indices[0]].rate_hz
        first = round(start_s * rate_hz)
        return self.source.samples(indices, first, max(round(stop_s * rate_hz) - first, 0))

    def read(self, index: int, start_s: float = 0.0, stop_s: float | None = None) -> Floats:
        """One channel's window in microvolts (other quantities keep their unit); NaN where nothing was recorded."""
        return self.read_many([index], start_s, self.span_s if stop_s is None else stop_s)[0]


def array_recording(microvolts: np.ndarray, *, rate_hz: float, labels: Sequence[str] | None = None) -> Recording:
    """A recording of EEG given as (channels, samples), or as one row of samples."""
    data = np.atleast_2d(np.asarray(microvolts, np.float32))
    names = labels or [f"Channel {number + 1}" for number in range(len(data))]
    channels = tuple(
        Channel(name, rate_hz, kind=kind_of(name) or ChannelKind.EEG) for name, _ in zip(names, data, strict=True)
    )
    return Recording("array", channels, data.shape[1] / rate_hz, ArraySource(data))
