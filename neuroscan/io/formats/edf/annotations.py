"""The annotation signals of EDF+ and BDF+: when each record starts, and the notes made while recording."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from neuroscan.io import code_pages, limits
from neuroscan.io.formats.edf.header import Header
from neuroscan.io.formats.records import Records
from neuroscan.io.recording import Annotation
from neuroscan.words import counted

_TEXT_END_BYTE = 0x14
_DURATION_MARK = b"\x15"
_SECONDS_PATTERN = rb" *([+-]? *(?:\d{1,12}(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d)?) *"
_SIGNED_TIMING = re.compile(rb"[+-]\d{1,12}(\.\d+)?(\x15[\d.]*)?")
_LONGEST_STAMP_BYTES = 32
_BEYOND_ANY_RECORDING_S = 365 * 86_400
_BLANKS = bytes([*range(33), 127])


class Entry(NamedTuple):
    """A note as the file has it. Its time counts from the header's start."""

    timing: bytes
    text: bytes


def notes_of(entries: Sequence[Entry], first_onset_s: float) -> tuple[list[Annotation], list[str]]:
    """The notes in time order, counted from the first record, and warnings about those that are faulty."""
    kept = entries[: limits.MAX_ANNOTATIONS]
    notes, untimed, pages, odd_durations = [], [], set(), 0
    for entry, (text, page) in zip(kept, code_pages.decode_all([entry.text for entry in kept]), strict=True):
        onset, _, duration = entry.timing.partition(_DURATION_MARK)
        onset_s, duration_s = _seconds(onset) - first_onset_s, _seconds(duration)
        if not abs(onset_s) < _BEYOND_ANY_RECORDING_S:
            untimed.append(text)
            continue
        has_duration = 0 <= duration_s < _BEYOND_ANY_RECORDING_S
        odd_durations += bool(duration) and not has_duration
        notes.append(Annotation(round(onset_s, 7), duration_s if has_duration else None, text))
        pages.add(page)
    warnings = code_pages.guess_warnings(pages)
    if untimed:
        warnings.append(
            f"Left out for want of a readable time: {counted(len(untimed), 'note')}, such as {untimed[0][:60]!r}."
        )
    if odd_durations:
        warnings.append(f"The duration of {counted(odd_durations, 'note')} is unreadable and was left out.")
    if len(entries) > len(kept):
        warnings.append(limits.TOO_MANY_ANNOTATIONS)
    return sorted(notes, key=lambda note: note.onset_s), warnings


def _seconds(digits: bytes) -> float:
    number = re.fullmatch(_SECONDS_PATTERN, digits)
    return float(number[1].replace(b",", b".").replace(b" ", b"")) if number else math.nan


def _timed_texts(entry: bytes) -> Iterator[Entry]:
    """The timing and the text of each note between two NULs.

    Nihon Kohden leaves the NULs out, so that the next note's time stands where a text should.
    """
    timing, *texts = entry.removesuffix(b"\x14").split(b"\x14")
    if not texts and math.isnan(_seconds(timing.partition(_DURATION_MARK)[0])):
        yield Entry(b"", timing)
    for number, text in enumerate(texts):
        looks_timed = _SIGNED_TIMING.fullmatch(text) if number + 1 < len(texts) else None
        follows_stamp = number > 0 and not texts[number - 1]
        if looks_timed and (follows_stamp or looks_timed[2] or len(looks_timed[1] or b"") > 3):
            timing = text
        else:
            yield Entry(timing, text)


def _stamps(block: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The time stamp that each record begins with (NaN without one), and how many bytes it takes."""
    head = np.zeros((len(block), _LONGEST_STAMP_BYTES + 1), np.uint8)
    head[:, : min(block.shape[1], _LONGEST_STAMP_BYTES)] = block[:, :_LONGEST_STAMP_BYTES]
    ends = (head == _TEXT_END_BYTE).argmax(axis=1)
    stamped = (ends > 0) & (head[np.arange(len(head)), ends + 1] == _TEXT_END_BYTE)
    head[np.arange(head.shape[1]) >= ends[:, None]] = 0
    digits = head.view(f"S{head.shape[1]}").ravel()[stamped]
    onsets = np.full(len(block), np.nan)
    with suppress(ValueError):
        onsets[stamped] = digits.astype(float)
    if not (np.abs(onsets[stamped]) < 1e12).all():
        onsets[stamped] = [_seconds(stamp) for stamp in digits]
    return onsets, np.where(stamped, ends + 2, 0)


def read_annotations(header: Header, records: Records) -> tuple[np.ndarray | None, list[Entry]]:
    """Each record's onset (NaN where it has none; None in a file without annotation signals), and the notes."""
    signals = [signal for signal in header.signals if signal.holds_annotations and signal.samples]
    onsets = []
    notes: list[Entry] = []
    if not signals:
        return None, notes
    limits.check_records(records.count * len(signals))
    for signal in signals:
        for block in records.bytes_of(header.column_of(signal)):
            stamps, stamp_bytes = _stamps(block)
            if signal is signals[0]:
                onsets.append(stamps)
            for record in np.flatnonzero(np.count_nonzero(block, axis=1) > stamp_bytes):
                if len(notes) > limits.MAX_ANNOTATIONS:
                    break
                for entry in re.findall(rb"[^\0]+", block[record].tobytes()):
                    notes += (note for note in _timed_texts(entry) if note.text.strip(_BLANKS))
    return np.concatenate(onsets), notes
