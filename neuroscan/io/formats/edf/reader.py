"""EDF, EDF+, BDF and BDF+, read by window."""

import bisect
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

import numpy as np

from neuroscan.dsp.spans import Span
from neuroscan.dsp.types import Floats
from neuroscan.errors import UnusableSignalError
from neuroscan.io import limits
from neuroscan.io.channels.describe import describe_channels
from neuroscan.io.channels.units import microvolts_per
from neuroscan.io.formats.edf.annotations import read_annotations
from neuroscan.io.formats.edf.extent import corrected_header, count_records
from neuroscan.io.formats.edf.header import Header, SignalHeader, read_header
from neuroscan.io.formats.edf.timeline import Run, Timeline, timeline
from neuroscan.io.formats.format import damaged
from neuroscan.io.recording import SYNTHETIC_MARK, Annotation, Channel, ReadOptions, Recording
from neuroscan.io.wording import listed

_READ_BYTES = 8 * 2**20


@dataclass(frozen=True)
class _EdfSource:
    path: Path
    header: Header
    signals: Sequence[SignalHeader]
    channels: Sequence[Channel]
    runs: Sequence[Run]

    def samples(self, indices: Sequence[int], first: int, count: int) -> Floats:
        window = np.full((len(indices), count), np.nan, np.float32)
        width, rate_hz = self.signals[indices[0]].samples, self.channels[indices[0]].rate_hz
        step = max(_READ_BYTES // self.header.record_bytes, 1) * width
        if not width:
            return window
        begun = bisect.bisect_right(self.runs, first, key=lambda run: round(run.onset_s * rate_hz))
        for run in self.runs[max(begun - 1, 0) :]:
            shift = round(run.onset_s * rate_hz) - first
            if shift >= count:
                break
            stop = min(count - shift, run.records * width)
            for start in range(max(-shift, 0), stop, step):
                target = window[:, start + shift : min(start + step, stop) + shift]
                self._fill(target, indices, run.first_record * width + start)
        return window

    def _fill(self, target: Floats, indices: Sequence[int], first: int) -> None:
        """`first` counts samples in the file, pauses left out."""
        record, skip = divmod(first, self.signals[indices[0]].samples)
        records = -(-(skip + target.shape[1]) // self.signals[indices[0]].samples)
        size = self.header.record_bytes
        raw = np.fromfile(self.path, np.uint8, records * size, offset=self.header.size + record * size)
        if len(raw) < records * size:
            raise damaged("it became shorter while it was being read")
        for row, index in zip(target, indices, strict=True):
            signal, scale = self.signals[index], microvolts_per(self.channels[index].unit)
            digital = self._digital(raw.reshape(records, size), signal)[skip : skip + len(row)]
            row[:] = digital * ((signal.gain or 1.0) * scale) + signal.offset * scale

    def _digital(self, records: np.ndarray, signal: SignalHeader) -> np.ndarray:
        own = records[:, signal.first_byte : signal.first_byte + signal.samples * self.header.sample_bytes]
        kind = "<u" if signal.is_unsigned(self.header.sample_bytes) else "<i"
        if self.header.sample_bytes == 2:
            return np.ascontiguousarray(own).view(f"{kind}2").ravel()
        widened = np.zeros((own.size // 3, 4), np.uint8)
        widened[:, 1:] = own.reshape(-1, 3)
        return widened.view(f"{kind}4").ravel() >> 8


def _reason_to_set_aside(signal: SignalHeader) -> str | None:
    if signal.label and not signal.label.strip("-. "):
        return "it is a placeholder"
    if not signal.samples:
        return "it has no samples"
    return "its range in the header is empty or unreadable" if signal.gain is None else None


def _stated_channel(number: int, signal: SignalHeader, record_s: float) -> Channel:
    return Channel(
        signal.label or f"Channel {number}",
        signal.samples / record_s,
        signal.unit,
        set_aside=_reason_to_set_aside(signal),
        transducer=signal.transducer,
        prefilter=signal.prefilter,
    )


def _check_header(header: Header, signals: Sequence[SignalHeader]) -> None:
    if not header.record_bytes:
        raise UnusableSignalError("it holds no signals; export the recording again")
    if signals and not header.record_s:
        raise damaged("its header gives 0 as the duration of a record")
    limits.check_signals(len(signals))
    if any(signal.samples > limits.MAX_RATE_HZ * header.record_s for signal in signals):
        raise damaged(f"its header gives a sampling rate above {limits.MAX_RATE_HZ} Hz")


def _header_warnings(header: Header) -> Iterator[str]:
    if header.version not in ("0", "BIOSEMI"):
        yield f"Its version field holds {header.version!r} in place of 0; the rest is that of an EDF, and was read so."
    if unsigned := [signal.label for signal in header.signals if signal.is_unsigned(header.sample_bytes)]:
        yield f"By their range, the samples of {listed(unsigned)} are unsigned, unlike usual ones; they were read so."


def read_edf(path: Path, options: ReadOptions) -> Recording:
    """Reads the header and the annotations; the samples stay on disk."""
    header = read_header(path)
    _check_header(header, [signal for signal in header.signals if not signal.holds_annotations])
    header, size_warnings = corrected_header(path, header)
    signals = [signal for signal in header.signals if not signal.holds_annotations]
    records, count_warnings = count_records(header, path.stat().st_size)
    limits.check_span(records * header.record_s)
    stated = [_stated_channel(number, signal, header.record_s) for number, signal in enumerate(signals, 1)]
    described = describe_channels(stated, options)

    onsets, notes = read_annotations(path, header, records)
    if signals:
        times = timeline(header, onsets, records)
    else:
        times = Timeline([Run(0.0, 0, 0)], 0.0 if onsets is None else float(np.nan_to_num(onsets[0])))
    ends = [run.onset_s + run.records * header.record_s for run in times.runs]
    limits.check_span(ends[-1])
    first_s = times.first_onset_s
    start = header.start + timedelta(seconds=first_s) if header.start and abs(first_s) < 1e8 else None
    warnings = [*size_warnings, *count_warnings, *_header_warnings(header)]
    if start is None:
        warnings.append("The header gives no real start date and time, so the start is unknown.")
    kept = sorted(notes.annotations[: limits.MAX_ANNOTATIONS], key=lambda note: note.onset_s)
    return Recording(
        format="BDF" if header.sample_bytes == 3 else "EDF",
        channels=described.channels,
        span_s=ends[-1],
        source=_EdfSource(path, header, signals, described.channels, times.runs),
        start=start,
        gaps=tuple(Span(end, run.onset_s) for end, run in zip(ends, times.runs[1:], strict=False)),
        annotations=tuple(Annotation(round(n.onset_s - first_s, 7), n.duration_s, n.text) for n in kept),
        patient=header.patient,
        warnings=(*warnings, *times.warnings, *notes.warnings, *described.warnings),
        synthetic=SYNTHETIC_MARK in header.recording_field,
        layout=described.layout,
        administration=re.sub(r"^Startdate \S* ?", "", header.recording_field),
    )
