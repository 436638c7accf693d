"""The annotation signals of EDF+ and BDF+: when each record starts, and the notes made while recording."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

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


@dataclass
class Notes:
    """The annotations of a file, in seconds from the header's start, and what went wrong in reading them."""

    annotations: list[Annotation] = field(default_factory=list)
    code_pages: set[str] = field(default_factory=set)
    untimed: list[str] = field(default_factory=list)
    odd_durations: int = 0

    @property
    def are_too_many(self) -> bool:
        return len(self.annotations) + len(self.untimed) > limits.MAX_ANNOTATIONS

    @property
    def warnings(self) -> list[str]:
        warnings = code_pages.guess_warnings(self.code_pages)
        if self.untimed:
            warnings.append(
                f"Left out for want of a readable time: {counted(len(self.untimed), 'note')}, "
                f"such as {self.untimed[0][:60]!r}."
            )
        if self.odd_durations:
            warnings.append(f"The duration of {counted(self.odd_durations, 'note')} is unreadable and was left out.")
        return [*warnings, limits.TOO_MANY_ANNOTATIONS] if self.are_too_many else warnings

    def add(self, timing: bytes, raw_text: bytes) -> None:
        text, code_page = code_pages.decode(raw_text)
        if not text:
            return
        onset, _, duration = timing.partition(_DURATION_MARK)
        if math.isnan(_seconds(onset)):
            self.untimed.append(text)
            return
        duration_s = _seconds(duration)
        if duration and not duration_s >= 0:
            self.odd_durations += 1
        self.annotations.append(Annotation(_seconds(onset), duration_s if duration_s >= 0 else None, text))
        self.code_pages.add(code_page)


def _seconds(digits: bytes) -> float:
    number = re.fullmatch(_SECONDS_PATTERN, digits)
    return float(number[1].replace(b",", b".").replace(b" ", b"")) if number else math.nan


def _timed_texts(entry: bytes) -> Iterator[tuple[bytes, bytes]]:
    """The timing and the text of each note between two NULs.

    Nihon Kohden leaves the NULs out, so that the next note's time stands where a text should.
    """
    timing, *texts = entry.removesuffix(b"\x14").split(b"\x14")
    if not texts and math.isnan(_seconds(timing.partition(_DURATION_MARK)[0])):
        yield b"", timing
    for number, text in enumerate(texts):
        looks_timed = _SIGNED_TIMING.fullmatch(text) if number + 1 < len(texts) else None
        follows_stamp = number > 0 and not texts[number - 1]
        if looks_timed and (follows_stamp or looks_timed[2] or len(looks_timed[1] or b"") > 3):
            timing = text
        else:
            yield timing, text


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


def read_annotations(header: Header, records: Records) -> tuple[np.ndarray | None, Notes]:
    """Each record's onset (NaN where it has none; None in a file without annotation signals), and the notes."""
    signals = [signal for signal in header.signals if signal.holds_annotations and signal.samples]
    onsets, notes = [], Notes()
    if not signals:
        return None, notes
    limits.check_records(records.count * len(signals))
    for signal in signals:
        for block in records.bytes_of(header.column_of(signal)):
            stamps, stamp_bytes = _stamps(block)
            if signal is signals[0]:
                onsets.append(stamps)
            for record in np.flatnonzero(np.count_nonzero(block, axis=1) > stamp_bytes):
                if notes.are_too_many:
                    break
                for entry in re.findall(rb"[^\0]+", block[record].tobytes()):
                    for timing, text in _timed_texts(entry):
                        notes.add(timing, text)
    return np.concatenate(onsets), notes
