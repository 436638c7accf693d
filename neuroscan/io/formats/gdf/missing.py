"""The samples that a GDF marks as missing, as between the runs of an experiment."""

from collections.abc import Sequence

import numpy as np

from neuroscan.dsp.spans import Span, joined, runs
from neuroscan.dsp.types import Mask
from neuroscan.io.formats.gdf.header import Signal
from neuroscan.io.formats.records import Records

# One or two signals may just touch the end of their range together.
_FEWEST_VALUES = 16


def _is_missing(stored: np.ndarray, signal: Signal) -> Mask:
    """The mark is the digital minimum, NaN, or a number at the end of its type that lies outside the range."""
    low, high = sorted(signal.digital_range)
    letter, width = signal.column.type
    if letter == "f":
        with np.errstate(over="ignore", invalid="ignore"):
            return np.asarray(~np.isfinite(stored) | (stored == low))
    least = -(2 ** (8 * width - 1)) if letter == "i" else 0
    ends = [end for end in (least, least + 2 ** (8 * width) - 1) if not low <= end <= high]
    return np.asarray(np.logical_or.reduce([stored == mark for mark in (low, *ends)]))


def missing_samples(records: Records, signals: Sequence[Signal], samples_a_record: int) -> list[tuple[int, int]]:
    """Where all of the fastest signals are missing. In only some of them, the mark cannot be told from clipping.

    One signal is read throughout, and the others only near its marks. The result counts `samples_a_record`.
    """
    width = max(signal.column.samples for signal in signals)
    fastest = [signal for signal in signals if signal.column.samples == width]
    columns = [signal.column for signal in fastest]
    found, done = [], 0
    for block in records.bytes_of(columns[0]):
        missing = _is_missing(columns[0].stored(block), fastest[0])
        marked = np.flatnonzero(missing)
        step = records.samples_a_read(columns[0])
        for first in (np.unique(marked // step) * step).tolist():
            part = missing[first : first + step]
            for stored, signal in zip(records.stored(columns, done + first, len(part)), fastest, strict=True):
                part &= _is_missing(stored, signal)
        found += [Span(first, stop) for first, stop in runs(missing, done)]
        done += len(missing)
    long_enough = (span for span in joined(found) if span.duration_s * len(fastest) >= _FEWEST_VALUES)
    scale = samples_a_record / width
    return [(round(span.start_s * scale), round(span.stop_s * scale)) for span in long_enough]
