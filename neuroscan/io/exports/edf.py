"""Writes EDF+ with annotations, a window at a time.

No library is used: pyedflib cuts annotations and names short, and edfio holds the whole recording in memory.
"""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from fractions import Fraction
from pathlib import Path

import numpy as np

from neuroscan.errors import InvalidValueError, UnusableSignalError
from neuroscan.files import replacing
from neuroscan.io.channels.describe import MIN_EEG_RATE_HZ
from neuroscan.io.exports.edf_header import HeaderWriter
from neuroscan.io.exports.edf_samples import Encoding, Survey, encoding_of, remarks_on_values
from neuroscan.io.formats.runs import NOT_RECORDED
from neuroscan.io.recording import SYNTHETIC_MARK, Annotation, HeaderPatient, Recording
from neuroscan.io.wording import listed

_BLOCK_VALUES = 2_000_000
_LONGEST_RECORD_S = 60


def _record_s(rates_hz: Sequence[float]) -> float:
    """A record length that holds a whole number of samples of every channel."""
    seconds = math.lcm(*(Fraction(rate).limit_denominator(1000).denominator for rate in rates_hz))
    if seconds <= _LONGEST_RECORD_S:
        return seconds
    if len(set(rates_hz)) > 1:
        raise InvalidValueError("the channels' rates share no record length that EDF allows; export the original file")
    # The header holds few decimals, so the best fit near one second is taken.
    lengths = np.arange(math.ceil(rates_hz[0] / 2), math.ceil(rates_hz[0] * 2)) / rates_hz[0]
    return round(float(lengths[np.abs(lengths.round(5) / lengths - 1).argmin()]), 5)


def _blocks(recording: Recording, widths: dict[int, int], records: int) -> Iterator[dict[int, np.ndarray]]:
    """Each channel's samples as (records, samples in a record)."""
    step = max(_BLOCK_VALUES // sum(widths.values()), 1)
    for first in range(0, records, step):
        count = min(step, records - first)
        block: dict[int, np.ndarray] = {}
        for indices in recording.by_rate(widths).values():
            width = widths[indices[0]]
            signals = recording.source.samples(indices, first * width, count * width)
            block |= dict(zip(indices, signals.reshape(len(indices), count, width), strict=True))
        yield block


def _encodings(recording: Recording, widths: dict[int, int], records: int) -> dict[int, Encoding]:
    surveys = {index: Survey(recording.channels[index]) for index in widths}
    for block in _blocks(recording, widths, records):
        for index, values in block.items():
            surveys[index].add(values.ravel())
    return {index: encoding_of(survey, widths[index]) for index, survey in surveys.items()}


def _remarks_on_losses(recording: Recording, encodings: dict[int, Encoding]) -> Iterator[str]:
    if unusable := [channel.label for index, channel in enumerate(recording.channels) if index not in encodings]:
        yield f"Not exported, as they hold nothing usable: {listed(unusable, 20)}"
    if bad := [channel.label for channel in recording.channels if channel.is_bad]:
        yield f"Marked as bad: {listed(bad, len(bad))}"
    patchy = [
        survey.channel.label
        for survey in (encoding.survey for encoding in encodings.values())
        if survey.known + len(recording.gaps) < math.floor(recording.duration_s * survey.channel.rate_hz + 1e-3)
    ]
    if patchy:
        yield f"Missing values were exported as a level line in: {listed(patchy, 20)}"
    yield from remarks_on_values(list(encodings.values()), recording.format)


def _seconds(value: float) -> str:
    return f"{value:+.7f}".rstrip("0").removesuffix(".")


def _annotation_bytes(note: Annotation, first_s: float) -> bytes:
    duration = f"\x15{_seconds(note.duration_s)[1:]}" if note.duration_s else ""
    text = re.sub(r"[\x00-\x1f]+", " ", note.text)
    return f"{_seconds(note.onset_s + first_s)}{duration}\x14{text}\x14\0".encode("utf-8", "replace")


def _spread_over_records(entries: Sequence[bytes], records: int) -> list[bytes]:
    """The annotations of the first records. Each record has the same room, so they are spread evenly."""
    share = sum(map(len, entries)) / records
    packed: list[list[bytes]] = []
    used = math.inf
    for entry in entries:
        if used >= share:
            packed.append([])
            used = 0
        packed[-1].append(entry)
        used += len(entry)
    return [b"".join(record) for record in packed]


def _gap_annotations(recording: Recording, written_s: float) -> list[Annotation]:
    notes = [Annotation(gap.start_s, gap.duration_s, NOT_RECORDED) for gap in recording.gaps]
    if written_s - recording.span_s > 1e-3:
        notes.append(Annotation(recording.span_s, written_s - recording.span_s, NOT_RECORDED))
    return notes


def _digital_records(block: dict[int, np.ndarray], encodings: dict[int, Encoding]) -> np.ndarray:
    """(records, bytes)."""
    return np.hstack([encoding.digital(block[index]) for index, encoding in encodings.items()]).view(np.uint8)


def write_edf(
    path: Path,
    recording: Recording,
    *,
    annotations: Sequence[Annotation],
    patient: HeaderPatient,
    start: datetime | None,
) -> list[str]:
    """Continuous EDF+, which every reader opens. Gaps and the last record's rest are level, and annotated.

    Whatever EDF cannot hold as it is, such as a name with an ø, is told in an annotation at the start and returned.
    With an empty `patient`, the file's own study number and technician are left out too.
    """
    usable = {
        index: channel
        for index, channel in enumerate(recording.channels)
        if channel.rate_hz and (not channel.set_aside or channel.is_bad or channel.rate_hz < MIN_EEG_RATE_HZ)
    }
    if not usable:
        raise UnusableSignalError("it holds no signal that could be written as EDF+; export the original file")
    record_s = _record_s([channel.rate_hz for channel in usable.values()])
    widths = {index: round(channel.rate_hz * record_s) for index, channel in usable.items()}
    records = math.ceil(recording.span_s / record_s - 1e-6)
    encodings = _encodings(recording, widths, records)

    administration = "" if patient == HeaderPatient() else recording.administration
    signals = [encoding.signal for encoding in encodings.values()]
    header = HeaderWriter(signals, patient, start, f"X X {SYNTHETIC_MARK}" if recording.synthetic else administration)
    remarks = [*header.overflow, *_remarks_on_losses(recording, encodings)]
    notes = [
        *(Annotation(0.0, None, text) for text in remarks),
        *annotations,
        *(note for encoding in encodings.values() for note in encoding.notes()),
        *_gap_annotations(recording, records * record_s),
    ]
    # The header's clock has whole seconds; the rest is in the records' stamps.
    first_s = start.microsecond / 1e6 if start else 0.0
    packed = _spread_over_records(
        [_annotation_bytes(note, first_s) for note in sorted(notes, key=lambda note: note.onset_s)], records
    )
    room = len(f"+{records * record_s + 1:.7f}\x14\x14\0") + max(map(len, packed), default=0)
    room += room % 2

    with replacing(path) as draft, draft.open("wb") as file:
        file.write(header.to_bytes(records, record_s, room // 2))
        rows = (row for block in _blocks(recording, widths, records) for row in _digital_records(block, encodings))
        for number, row in enumerate(rows):
            stamp = f"{_seconds(first_s + number * record_s)}\x14\x14\0".encode()
            file.write(row.tobytes() + (stamp + (packed[number] if number < len(packed) else b"")).ljust(room, b"\0"))
    return remarks
