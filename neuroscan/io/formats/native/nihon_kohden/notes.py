"""The notes in the .LOG, and the longer comments in the .CMT. Whatever is wrong with them, the samples are read."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import IO, NamedTuple

from neuroscan.io import code_pages, limits
from neuroscan.io.formats.native.companions import beside
from neuroscan.io.formats.native.nihon_kohden.blocks import (
    CONTROL_LIST_AT,
    LIST_ENTRY_BYTES,
    SIGNATURE,
    Block,
    number_at,
    read_at,
)
from neuroscan.io.recording import Annotation
from neuroscan.words import counted

_ENTRY_BYTES = 45
_TEXT_BYTES = 20
# So many places further on in the list, a second block has the rest of each text and the fraction of its second.
_TO_SECOND_BLOCK = 22
_COMMENT_MARK = b"P_COMMENT"
# A comment has its clock time in 20 digits, 24 bytes that are not known, and 512 that begin with its text.
_COMMENT = re.compile(rb"(\d{14})\d{6}.{24}(?=([^\0]{1,512}))", re.DOTALL)
_COMMENT_NEAR_S = 1.5


class _Entry(NamedTuple):
    """`onset_s` counts recorded time, and is NaN where it is unreadable."""

    onset_s: float
    text: bytes


def _listed_entries(file: IO[bytes], place: int) -> list[bytes] | None:
    """Those of the block at a place in the list; an entry that the file has lost is short. None without that block."""
    address = number_at(file, CONTROL_LIST_AT + 1 + place * LIST_ENTRY_BYTES, 4)
    count = read_at(file, address + 18, 1)
    if not address or not count:
        return None
    return [read_at(file, address + 20 + number * _ENTRY_BYTES, _ENTRY_BYTES) for number in range(count[0])]


def _whole_characters(text: bytes) -> bytes:
    """A text that fills its field may end within a character, and then fits no code page but the Western one."""

    def is_western(raw: bytes) -> bool:
        return raw.isascii() or code_pages.decode(raw)[1].startswith(code_pages.WESTERN)

    if len(text) % _TEXT_BYTES or not is_western(text):
        return text
    return next((text[:-cut] for cut in (1, 2) if not is_western(text[:-cut])), text)


def _entry(first: bytes, second: bytes) -> _Entry:
    clock = re.fullmatch(rb"(\d\d)([0-5]\d)([0-5]\d)", first[20:26].replace(b" ", b"0"))
    onset_s = int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3]) if clock else math.nan
    fraction_s = int(second[24:30]) / 1e6 if re.fullmatch(rb"\d{6}", second[24:30]) else 0.0
    text = (first[:_TEXT_BYTES] + second[:_TEXT_BYTES]).rstrip(b"\0")
    return _Entry(onset_s + fraction_s, _whole_characters(text))


def _logged(log: Path) -> tuple[list[_Entry], list[str]]:
    entries: list[_Entry] = []
    is_whole = True
    with log.open("rb") as file:
        if not SIGNATURE.match(file.read(16)) or not read_at(file, CONTROL_LIST_AT, 1):
            return [], [f"{log.name} is empty or damaged, so the notes were not read."]
        blocks = number_at(file, CONTROL_LIST_AT, 1)
        for place in range(blocks):
            firsts = _listed_entries(file, place)
            seconds = _listed_entries(file, place + _TO_SECOND_BLOCK) if blocks < _TO_SECOND_BLOCK else None
            if firsts is None:
                is_whole = False
                continue
            if seconds is None or len(seconds) != len(firsts):
                seconds = [b""] * len(firsts)
            entries += map(_entry, firsts, seconds)
    return entries, [] if is_whole else [f"{log.name} is cut short or damaged, so notes may be missing."]


def _comments(path: Path | None) -> Iterator[tuple[datetime, bytes]]:
    if path is None:
        return
    with path.open("rb") as file:
        content = file.read(limits.MAX_HEADER_MB * 2**20)
    for found in _COMMENT.finditer(content):
        with suppress(ValueError):
            yield datetime.strptime(found[1].decode(), "%Y%m%d%H%M%S"), found[2]


def _clock_time(recorded_s: float, blocks: Sequence[Block]) -> datetime | None:
    for block in blocks:
        length_s = block.frames.count / block.rate_hz
        if recorded_s < length_s:
            return block.start + timedelta(seconds=recorded_s) if block.start else None
        recorded_s -= length_s
    return None


def _with_comments(entries: Sequence[_Entry], path: Path | None, blocks: Sequence[Block]) -> Iterator[_Entry]:
    """The log only marks a comment. The .CMT's layout is not published, so a text is taken only if its time agrees."""
    comments = list(_comments(path)) if any(entry.text == _COMMENT_MARK for entry in entries) else []
    for entry in entries:
        when = (
            _clock_time(math.floor(entry.onset_s), blocks)
            if entry.text == _COMMENT_MARK and entry.onset_s >= 0
            else None
        )
        apart_s = [abs((written - when).total_seconds()) for written, _ in comments] if when else []
        if apart_s and min(apart_s) < _COMMENT_NEAR_S:
            yield _Entry(entry.onset_s, comments.pop(apart_s.index(min(apart_s)))[1])
        else:
            yield entry


def read_notes(path: Path, blocks: Sequence[Block]) -> tuple[list[Annotation], list[str]]:
    """The notes of the recording at `path`, and warnings. A note's onset is NaN where it is unreadable."""
    log = beside(path, ".LOG")
    if log is None:
        return [], [f"{path.stem}.LOG is missing, so the notes were not read."]
    logged, warnings = _logged(log)
    comments = beside(path, ".CMT")
    entries = list(_with_comments(logged, comments, blocks))
    if unread := sum(entry.text == _COMMENT_MARK for entry in entries):
        why = f"it was not found in {comments.name}" if comments else f"{path.stem}.CMT is missing"
        warnings.append(
            f"The text of {counted(unread, 'comment')} was not read, as {why}; P_COMMENT stands in its place."
        )
    texts = code_pages.decode_all([entry.text for entry in entries])
    notes = [Annotation(entry.onset_s, None, text) for entry, (text, _) in zip(entries, texts, strict=True)]
    return notes, [*warnings, *code_pages.guess_warnings(page for _, page in texts)]
