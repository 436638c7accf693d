"""The event table that follows a GDF's records. Whatever is wrong with it, the samples are still read."""

import math
import struct
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from neuroscan.io import code_pages, limits
from neuroscan.io.formats.gdf.header import Header, time_of
from neuroscan.io.recording import Annotation

_HEAD_BYTES = 8
_MODES = (1, 3, 5, 7)
_HAS_DURATIONS = 2
_HAS_STAMPS = 4
_FIRST_WITH_DECIMAL_RATE = 1.94
_SEARCHED_BYTES = 2**20
# Ends of events and sparse samples are entries too.
_MOST_EVENTS = 10 * limits.MAX_ANNOTATIONS
_NEW_SEGMENT = 0x7FFE
NEW_SEGMENT_TEXT = f"Event {_NEW_SEGMENT}"
_SPARSE_SAMPLE = 0x7FFF
_ENDS_AN_EVENT = 0x8000
# Those of BioSig's fixed codes that matter to the reading of an EEG.
_MEANINGS = {
    0x101: "eye artefact",
    0x102: "ECG artefact",
    0x103: "muscle artefact",
    0x104: "movement artefact",
    0x105: "failing electrode",
    0x111: "sleep spindle",
    0x112: "K-complex",
    0x114: "eyes open",
    0x115: "eyes closed",
    0x116: "spike",
    0x117: "seizure",
}


class _TableHead(NamedTuple):
    mode: int
    events: int
    rate_hz: float

    @property
    def size(self) -> int:
        return _HEAD_BYTES + self.events * (
            6 + 6 * bool(self.mode & _HAS_DURATIONS) + 8 * bool(self.mode & _HAS_STAMPS)
        )


@dataclass(frozen=True)
class Events:
    """Times count recorded seconds. `segments` gives the clock time, if stated, at each new start."""

    notes: list[Annotation] = field(default_factory=list)
    segments: dict[float, datetime | None] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def _table_head(raw: bytes, version: float) -> _TableHead | None:
    """None where the bytes cannot be one. A rate of 0 stands for that of the samples."""
    if len(raw) < _HEAD_BYTES or raw[0] not in _MODES:
        return None
    short = int.from_bytes(raw[1:4], "little")
    if version < _FIRST_WITH_DECIMAL_RATE:
        head = _TableHead(raw[0], int.from_bytes(raw[4:8], "little"), short)
    else:
        head = _TableHead(raw[0], short, struct.unpack_from("<f", raw, 4)[0])
    return head if not head.events or head.rate_hz == 0 or 0.01 < head.rate_hz < 1e7 else None


def _read(path: Path, first: int, count: int) -> bytes:
    with path.open("rb") as file:
        file.seek(first)
        return file.read(count)


def end_of_records(path: Path, header: Header) -> int:
    """The byte at which the event table begins, or else the file's size.

    Where the header's count of records is missing or wrong, a table that ends with the file shows the true one.
    """
    size, step = path.stat().st_size, header.record_bytes
    stated = header.size + header.claimed_records * step if header.claimed_records else None
    head = _table_head(_read(path, stated, _HEAD_BYTES), header.version) if stated and stated < size else None
    if stated and size == stated + (head.size if head else 0):
        return stated
    first = max(header.size + step, size - _SEARCHED_BYTES)
    first += (header.size - first) % step
    tail = _read(path, first, size)
    for number in np.flatnonzero(np.isin(np.frombuffer(tail, np.uint8)[::step], _MODES)).tolist():
        at = number * step
        found = _table_head(tail[at : at + _HEAD_BYTES], header.version)
        if found and found.size == len(tail) - at:
            return first + at
    return min(stated or size, size)


def _text(code: int, texts: list[str]) -> str:
    if 0 < code <= len(texts) and texts[code - 1]:
        return texts[code - 1]
    return f"Event {code}: {_MEANINGS[code]}" if code in _MEANINGS else f"Event {code}"


def _notes(
    onsets_s: list[float], codes: list[int], durations_s: list[float | None], texts: list[str]
) -> list[Annotation]:
    """A table without durations ends an event by its code with the highest bit set."""
    notes: list[Annotation] = []
    begun: dict[int, int] = {}
    for onset_s, code, duration_s in sorted(zip(onsets_s, codes, durations_s, strict=True), key=lambda event: event[0]):
        if (index := begun.pop(code - _ENDS_AN_EVENT, None)) is not None:
            notes[index] = replace(notes[index], duration_s=onset_s - notes[index].onset_s or None)
        elif code != _SPARSE_SAMPLE:
            if duration_s is None:
                begun[code] = len(notes)
            notes.append(Annotation(onset_s, duration_s, _text(code, texts)))
    return notes


def read_events(path: Path, header: Header, first_byte: int, samples_hz: float) -> Events:
    """Of the table at `first_byte`. It lists all positions first, then all codes, and so on."""
    size = path.stat().st_size - first_byte
    head = _table_head(_read(path, first_byte, _HEAD_BYTES), header.version)
    known = head.size if head else 0
    warnings = []
    if size > known and _read(path, first_byte + known, _SEARCHED_BYTES).strip(b"\0"):
        warnings.append(
            f"Its last {size - known} bytes are neither among the samples that its header counts nor a table of "
            "events, and were left unread; samples, notes or breaks may be missing."
        )
    if head is None:
        return Events(warnings=warnings)

    def column(bytes_before: int, width: int) -> list[int]:
        """As far as the file goes."""
        raw = _read(path, first_byte + _HEAD_BYTES + bytes_before * head.events, width * min(head.events, _MOST_EVENTS))
        return list(np.frombuffer(raw, f"<u{width}", len(raw) // width).tolist())

    # The table's rate has fewer digits than the samples'.
    rate_hz = samples_hz if not head.rate_hz or math.isclose(head.rate_hz, samples_hz, rel_tol=1e-6) else head.rate_hz
    codes = column(4, 2)
    onsets_s = [max(position - 1, 0) / rate_hz for position in column(0, 4)[: len(codes)]]
    lengths = column(8, 4) if head.mode & _HAS_DURATIONS else []
    stamps = column(12 if head.mode & _HAS_DURATIONS else 6, 8) if head.mode & _HAS_STAMPS else []
    durations_s = [length / rate_hz if length > 1 else None for length in lengths + [0] * (len(codes) - len(lengths))]
    decoded = [code_pages.decode(text) for text in header.event_texts]
    notes = _notes(onsets_s, codes, durations_s, [text for text, _ in decoded])
    warnings += code_pages.guess_warnings(page for _, page in decoded)
    if size < head.size:
        warnings.append(
            f"Its table of events is cut short: {len(codes)} of {head.events} were read, "
            "and notes, their lengths or breaks may be missing."
        )
    if len(notes) > limits.MAX_ANNOTATIONS or len(codes) == _MOST_EVENTS:
        warnings.append(limits.TOO_MANY_ANNOTATIONS)
    segments = {
        onsets_s[index]: time_of(stamps[index]) if index < len(stamps) else None
        for index, code in enumerate(codes)
        if code == _NEW_SEGMENT
    }
    return Events(notes[: limits.MAX_ANNOTATIONS], segments, warnings)
