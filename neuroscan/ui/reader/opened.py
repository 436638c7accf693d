"""Keeps the recordings that are being read open, so that a block of signal costs no more than its own samples."""

from copy import copy
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from threading import Lock

import numpy as np

from neuroscan import paths
from neuroscan.analysis.display.eeg_page import signed_full_scale
from neuroscan.analysis.display.page_montages import (
    MOST_ROWS,
    AnyMontage,
    Montage,
    Trace,
    TraceKind,
    input_names,
    trace_groups,
)
from neuroscan.analysis.display.page_signals import Filters, read_signals
from neuroscan.analysis.signal.traces import TracePlan, plan_traces
from neuroscan.dsp.spans import Span
from neuroscan.io.recording import Recording
from neuroscan.workflows import browse
from neuroscan.workflows.access import User
from neuroscan.workflows.live import pulse

# Some formats are held in memory while they are open.
_MOST_OPEN = 8
_BLOCK_LENGTHS_S = (60, 30, 20, 10, 5, 2)
_SAMPLES_IN_A_BLOCK = 500_000
_SCALE_WINDOWS = 7
_SCALE_WINDOW_S = 3


@dataclass(eq=False)
class Opened:
    """A recording with what the reader has worked out about it."""

    recording: Recording
    _groups: dict[AnyMontage, list[list[Trace]]] = field(default_factory=dict)
    _scales: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._first_duration_s = self.recording.duration_s

    def groups(self, montage: AnyMontage) -> list[list[Trace]]:
        """The montage's traces, in screenfuls."""
        if montage not in self._groups:
            self._groups[montage] = trace_groups(self.recording, montage)
        return self._groups[montage]

    @cached_property
    def names(self) -> dict[str, str]:
        """Those of its electrodes, channels and standard traces, each by its spelling in lower case."""
        traces = [trace.name for montage in Montage for group in self.groups(montage) for trace in group]
        return {name.casefold(): name for name in (*traces, *input_names(self.recording))}

    @cached_property
    def field_traces(self) -> list[Trace]:
        """Every scalp electrode against the average, for the voltage map."""
        return [trace for group in self.groups(Montage.AVERAGE) for trace in group if trace.kind is TraceKind.EEG]

    @cached_property
    def trace_plan(self) -> TracePlan:
        """The traces that the analyses read. Finding a dead electrode means reading all of it."""
        return plan_traces(self.recording)

    @cached_property
    def block_s(self) -> int:
        """The length of a block: shorter where the sampling is dense, so that a jump stays quick."""
        samples_a_second = sum(sorted(channel.rate_hz for channel in self.recording.channels)[-MOST_ROWS:])
        fitting = (seconds for seconds in _BLOCK_LENGTHS_S if seconds * samples_a_second <= _SAMPLES_IN_A_BLOCK)
        return next(fitting, _BLOCK_LENGTHS_S[-1])

    def full_scale(self, trace: Trace) -> float:
        """The value that moves a trace beside the EEG one row down. It holds for every page, so that pages compare."""
        if trace.name not in self._scales:
            stretches = self.recording.stretches
            longest = max(stretches, key=lambda stretch: stretch.duration_s)
            last_start_s = max(longest.stop_s - _SCALE_WINDOW_S, longest.start_s)
            sizes = [0.0]
            for start_s in np.linspace(longest.start_s, last_start_s, _SCALE_WINDOWS).tolist():
                (signal,) = read_signals(self.recording, [trace], Span(start_s, start_s + _SCALE_WINDOW_S), Filters())
                known = signal.values[np.isfinite(signal.values)]
                if len(known):
                    sizes.append(float(np.abs(known - known.mean()).max()))
            self._scales[trace.name] = signed_full_scale(trace.kind, float(np.median(sizes)))
        return self._scales[trace.name]

    def grown_to(self, recording: Recording) -> "Opened":
        """Keeps what was worked out, unless the channels differ or the recording has doubled since that was done."""
        if recording.channels != self.recording.channels or recording.duration_s >= 2 * self._first_duration_s:
            return Opened(recording)
        grown = copy(self)
        grown.recording = recording
        return grown


@dataclass
class _Slot:
    """One record's `Opened`, with how it is read and how long it was."""

    lock: Lock = field(default_factory=Lock)
    source: Opened | None = None
    extent: tuple[float, float] | None = None


@lru_cache(maxsize=_MOST_OPEN)
def _slot(_home: Path, _record_id: int, _read_options: str) -> _Slot:
    return _Slot()


def opened(user: User, record_id: int) -> Opened:
    """As long as the record is by now. Refuses a user who may not see it, and a record that has been erased."""
    submission = pulse.submission_of(user, record_id)
    slot = _slot(paths.home(), record_id, repr(submission.plan.read))
    extent = submission.span_s, submission.duration_s
    with slot.lock:
        if slot.source is None or slot.extent != extent:
            recording = browse.recording_of(pulse.files_of(user, record_id))
            slot.source = slot.source.grown_to(recording) if slot.source else Opened(recording)
            slot.extent = extent
        return slot.source
