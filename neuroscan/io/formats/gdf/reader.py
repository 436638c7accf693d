"""GDF, read by window."""

import math
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from neuroscan.dsp.electrodes import ChannelKind
from neuroscan.errors import UnusableSignalError
from neuroscan.io import limits
from neuroscan.io.channels.describe import describe_channels
from neuroscan.io.channels.units import MICROVOLTS_PER, microvolts_per
from neuroscan.io.formats.format import damaged
from neuroscan.io.formats.frames import count_frames
from neuroscan.io.formats.gdf.events import NEW_SEGMENT_TEXT, end_of_records, read_events
from neuroscan.io.formats.gdf.header import Header, Signal, read_header
from neuroscan.io.formats.gdf.missing import missing_samples
from neuroscan.io.formats.gdf.one_rate import OneRateSource, was_analysed_at_one_rate
from neuroscan.io.formats.records import Column, Records, RecordSource, reason_to_set_aside
from neuroscan.io.formats.runs import Pauses, gaps_around, shortest_gap_s, unknown_break_warnings
from neuroscan.io.recording import Channel, ReadOptions, Recording

NAME = "GDF"
_STAMP_ERROR_S = 0.02
_STAMP_DRIFT = 1e-5


def _check_header(header: Header) -> None:
    if not header.record_bytes:
        raise UnusableSignalError("it holds no signals, at most events; choose the file with the recording")
    if not 0 < header.record_s < 1e9:
        raise damaged(f"its header gives {header.record_s:g} s as the duration of a record")
    if any(signal.column.samples > limits.MAX_RATE_HZ * header.record_s for signal in header.signals):
        raise damaged(f"its header gives a sampling rate above {limits.MAX_RATE_HZ} Hz")


def _channel(signal: Signal, record_s: float) -> Channel:
    is_voltage = signal.unit in MICROVOLTS_PER
    return Channel(
        signal.label,
        # A record of 1/250 s has no exact float.
        float(f"{signal.column.samples / record_s:.14g}"),
        "uV" if is_voltage else signal.unit,
        set_aside=reason_to_set_aside(signal.label, signal.column.samples, has_scale=signal.has_scale),
        transducer=signal.transducer,
        converted_from=signal.unit if is_voltage else None,
    )


def _in_microvolts(signal: Signal) -> Column:
    scale = microvolts_per(signal.unit)
    return replace(signal.column, gain=signal.column.gain * scale, offset=signal.column.offset * scale)


def _pause_lengths(
    segments: dict[float, datetime | None], start: datetime | None, length_s: float, step_s: float
) -> dict[float, float | None]:
    """The pause before each new start, in whole steps. None where no stamp gives a length within the limit.

    BioSig starts a segment at every record of an EDF+ that it converts, and makes up stamps from positions where it
    has none. So a stamp that shows no pause is believed only if another shows one.
    """
    lengths: dict[float, float | None] = {}
    paused_s = 0.0
    for at_s, resumed in sorted(segments.items()):
        if not 0 < at_s < length_s:
            continue
        lengths[at_s] = None
        pause_s = (resumed - start).total_seconds() - at_s - paused_s if resumed and start else math.nan
        if abs(pause_s) < _STAMP_ERROR_S + _STAMP_DRIFT * at_s:
            lengths[at_s] = 0.0
        elif 0 < pause_s <= limits.MAX_HOURS * 3600 - length_s - paused_s:
            whole_s = round(pause_s / step_s) * step_s
            lengths[at_s], paused_s = whole_s, paused_s + whole_s
    return lengths if paused_s else dict.fromkeys(lengths)


def read_gdf(path: Path, options: ReadOptions) -> Recording:
    """Reads the header and the events, and finds the missing samples; the others stay on disk."""
    header = read_header(path)
    _check_header(header)
    events_at = end_of_records(path, header)
    count, warnings = count_frames(
        "The file",
        events_at - header.size,
        frame_bytes=header.record_bytes,
        frame_s=header.record_s,
        claimed=header.claimed_records,
        surplus_is_read=True,
    )
    stated = [_channel(signal, header.record_s) for signal in header.signals]
    rate_hz, widths = max(channel.rate_hz for channel in stated), [signal.column.samples for signal in header.signals]
    at_one_rate = was_analysed_at_one_rate(stated, options.analysed)
    described = describe_channels([replace(c, rate_hz=rate_hz) for c in stated] if at_one_rate else stated, options)
    channels, records = described.channels, Records(path, header.size, header.record_bytes, count)
    width = max(widths)
    length_s = count * width / rate_hz
    limits.check_span(length_s)

    events, step_s = read_events(path, header, events_at, rate_hz), shortest_gap_s(channels)
    lengths_s = _pause_lengths(events.segments, header.start, length_s, step_s)
    gaps_s = {at_s: pause_s or step_s for at_s, pause_s in lengths_s.items() if pause_s != 0}
    pauses = Pauses({round(at_s * rate_hz): round(gap_s * rate_hz) for at_s, gap_s in gaps_s.items()}, rate_hz)
    span_s = (count * width + pauses.total) / rate_hz
    # A trigger goes on where the EEG is missing.
    eeg = [s for s, c in zip(header.signals, channels, strict=True) if c.kind is ChannelKind.EEG and not c.set_aside]
    runs = pauses.runs(count * width, missing_samples(records, eeg, width) if eeg else ())
    if not runs:
        raise UnusableSignalError("all of its samples are marked as missing; export the recording again")
    if not header.states_record_length:
        warnings.append(f"Its header gives no length of a record; the rate of {rate_hz:g} Hz is a guess.")
    unknown_s = [at_s for at_s, pause_s in lengths_s.items() if pause_s is None]
    notes = [note for note in events.notes if note.text != NEW_SEGMENT_TEXT or lengths_s.get(note.onset_s) != 0]
    at_own_rates = [replace(channel, rate_hz=own.rate_hz) for channel, own in zip(channels, stated, strict=True)]
    source = RecordSource(records, [_in_microvolts(signal) for signal in header.signals], at_own_rates, runs)
    return Recording(
        format=NAME,
        channels=channels,
        span_s=span_s,
        source=OneRateSource(source, widths) if at_one_rate else source,
        start=header.start,
        gaps=gaps_around(runs, span_s),
        annotations=tuple(map(pauses.placed, notes)),
        patient=header.patient,
        warnings=(*warnings, *events.warnings, *unknown_break_warnings(unknown_s), *described.warnings),
        layout=described.layout,
    )
