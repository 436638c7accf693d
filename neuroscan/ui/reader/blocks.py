"""Derived and filtered signal, packed for the browser. `frontend/blocks.js` unpacks it.

A block is, little-endian: the header's length as a uint32; the header as JSON; then for each row, for each chunk of
`CHUNK_SAMPLES`, a float32 centre and step; then for each row, its samples as int16 steps from their chunk's centre.
A step for each chunk keeps small waves exact beside an artefact a thousand times their size.
"""

import json
import struct
from dataclasses import dataclass
from typing import Any

import numpy as np

from neuroscan.analysis.display.page_montages import AnyMontage, Trace, TraceKind
from neuroscan.analysis.display.page_signals import Filters, TraceSignal, filters_for, read_signals
from neuroscan.dsp.spans import Span
from neuroscan.dsp.types import Floats
from neuroscan.errors import InvalidValueError
from neuroscan.io.channels.units import voltage_unit
from neuroscan.ui.reader.opened import Opened

CHUNK_SAMPLES = 256
MISSING = -(2**15)
_LARGEST_INT16_STEPS = 2**15 - 2


@dataclass(frozen=True)
class View:
    """What the traces are: one screenful of a montage. Without a montage, the electrodes for the voltage map."""

    montage: AnyMontage | None
    filters: Filters
    group: int = 0


def traces_of(source: Opened, view: View) -> list[Trace]:
    """Refuses a view that this recording cannot give."""
    groups = [source.field_traces] if view.montage is None else source.groups(view.montage)
    if not 0 <= view.group < len(groups) or not groups[view.group]:
        raise InvalidValueError("this recording lacks the electrodes for that montage; choose another")
    return groups[view.group]


def _quantised(values: Floats) -> tuple[bytes, bytes]:
    """The centre and step of each chunk, and the samples."""
    chunks = np.pad(values, (0, -len(values) % CHUNK_SAMPLES), "edge").reshape(-1, CHUNK_SAMPLES)
    known = np.isfinite(chunks)
    chunks = np.where(known, chunks, np.nan)
    low, high = np.nan_to_num([np.fmin.reduce(chunks, axis=1), np.fmax.reduce(chunks, axis=1)])
    centre = low / 2 + high / 2
    step = np.maximum(np.maximum(high - centre, centre - low) / _LARGEST_INT16_STEPS, np.float32(1e-12))
    steps = np.where(known, np.rint((chunks - centre[:, None]) / step[:, None]), MISSING)
    return np.column_stack([centre, step]).astype("<f4").tobytes(), steps.astype("<i2").ravel()[: len(values)].tobytes()


def _row_header(source: Opened, view: View, trace: Trace, signal: TraceSignal) -> dict[str, Any]:
    unit = source.recording.channels[trace.derivation.terms[0][0]].unit
    return {
        "name": trace.name,
        "kind": trace.kind,
        "level": trace.level,
        "side": trace.side,
        "unit": "µV" if voltage_unit(unit) else unit,
        "full_scale": None if trace.kind is TraceKind.EEG else source.full_scale(trace),
        "has_offset": not filters_for(trace.kind, view.filters).low_cut_hz,
        "rate_hz": signal.rate_hz,
        "first_sample": signal.first_sample,
        "count": len(signal.values),
        "unusable": [[span.start_s, span.stop_s, reason] for span, reason in signal.unusable],
    }


def block(source: Opened, view: View, number: int) -> bytes:
    """The `number`th block of the recording, counting from 0."""
    span = Span(number * source.block_s, (number + 1) * source.block_s)
    if not 0 <= span.start_s <= source.recording.span_s:
        raise InvalidValueError(f"the recording has no signal at {span.start_s} s")
    traces = traces_of(source, view)
    signals = read_signals(source.recording, traces, span, view.filters)
    rows = [_row_header(source, view, trace, signal) for trace, signal in zip(traces, signals, strict=True)]
    header = json.dumps({"chunk": CHUNK_SAMPLES, "rows": rows}).encode()
    header += b" " * (-len(header) % 4)  # typed arrays must begin at a multiple of their size
    scales, samples = zip(*(_quantised(signal.values) for signal in signals), strict=True)
    return b"".join([struct.pack("<I", len(header)), header, *scales, *samples])
