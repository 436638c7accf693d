"""EDF, EDF+, BDF and BDF+, read by window."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from neuroscan.errors import UnusableSignalError
from neuroscan.io import limits
from neuroscan.io.channels.describe import describe_channels
from neuroscan.io.formats.edf import biosemi
from neuroscan.io.formats.edf.annotations import read_annotations
from neuroscan.io.formats.edf.extent import corrected_header, count_records
from neuroscan.io.formats.edf.header import Header, SignalHeader, read_header
from neuroscan.io.formats.edf.timeline import Timeline, timeline
from neuroscan.io.formats.format import damaged
from neuroscan.io.formats.records import Records, RecordSource, reason_to_set_aside
from neuroscan.io.formats.runs import Pauses, Run, gaps_around, shortest_gap_s, unknown_break_warnings
from neuroscan.io.recording import SYNTHETIC_MARK, Channel, ReadOptions, Recording
from neuroscan.io.wording import listed


def _stated_channel(number: int, signal: SignalHeader, record_s: float) -> Channel:
    return Channel(
        signal.label or f"Channel {number}",
        signal.samples / record_s,
        signal.unit,
        set_aside=reason_to_set_aside(signal.label, signal.samples, has_scale=signal.gain is not None),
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
    count, count_warnings = count_records(header, path.stat().st_size)
    limits.check_span(count * header.record_s)
    records = Records(path, header.size, header.record_bytes, count)
    stated = [_stated_channel(number, signal, header.record_s) for number, signal in enumerate(signals, 1)]
    described = describe_channels(stated, options)

    onsets, notes = read_annotations(header, records)
    if signals:
        times = timeline(header, onsets, count)
    else:
        times = Timeline([Run(0.0, 0.0, 0.0)], 0.0 if onsets is None else float(np.nan_to_num(onsets[0])))
    limits.check_span(times.runs[-1].end_s)
    # Where the records' stamps show pauses, they show their length too.
    breaks_s = biosemi.breaks_s(header, records) if len(times.runs) == 1 else []
    pauses = Pauses(dict.fromkeys(breaks_s, shortest_gap_s(described.channels)) if breaks_s else {})
    runs = pauses.runs(count * header.record_s) if breaks_s else times.runs
    first_s = times.first_onset_s
    start = header.start + timedelta(seconds=first_s) if header.start and abs(first_s) < 1e8 else None
    warnings = [*size_warnings, *count_warnings, *_header_warnings(header), *unknown_break_warnings(breaks_s)]
    if start is None:
        warnings.append("The header gives no real start date and time, so the start is unknown.")
    kept = sorted(notes.annotations[: limits.MAX_ANNOTATIONS], key=lambda note: note.onset_s)
    return Recording(
        format="BDF" if header.sample_bytes == 3 else "EDF",
        channels=described.channels,
        span_s=runs[-1].end_s,
        source=RecordSource(records, [header.column_of(signal) for signal in signals], described.channels, runs),
        start=start,
        gaps=gaps_around(runs, runs[-1].end_s),
        annotations=tuple(pauses.placed(replace(note, onset_s=note.onset_s - first_s)) for note in kept),
        patient=header.patient,
        warnings=(*warnings, *times.warnings, *notes.warnings, *described.warnings),
        synthetic=SYNTHETIC_MARK in header.recording_field,
        layout=described.layout,
        administration=re.sub(r"^Startdate \S* ?", "", header.recording_field),
    )
