"""The marker file, which has the notes, the pauses and the start."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from neuroscan.io import code_pages
from neuroscan.io.formats.native.assembly import Pause
from neuroscan.io.formats.native.sections import number_in, read_sections, settings
from neuroscan.io.recording import Annotation
from neuroscan.words import counted

_NEW_SEGMENT = "New Segment"
_CLOCK_JITTER_S = 0.01


@dataclass(frozen=True)
class Markers:
    """What a marker file tells."""

    notes: list[Annotation] = field(default_factory=list)
    pauses: list[Pause] = field(default_factory=list)
    start: datetime | None = None
    warnings: list[str] = field(default_factory=list)


class _Marker(NamedTuple):
    """`sample` counts from 0. A new segment, which follows each stop of the recorder, may have a `clock` time."""

    kind: str
    text: str
    sample: int
    length: float = 0
    clock: datetime | None = None


def _clock(text: str) -> datetime | None:
    with suppress(ValueError):
        if re.fullmatch(r"\d{14,20}", text):
            return datetime.strptime(text.ljust(20, "0"), "%Y%m%d%H%M%S%f")
    return None


def _marker(line: str, *, is_whole: bool) -> _Marker | None:
    """None if it has no place. In a line that is not whole, the last number may have lost digits."""
    fields = [part.replace(r"\1", ",") for part in line.partition("=")[2].split(",")]
    # pybv, and so MNE, write the commas of a text as they are.
    if len(fields) > 5 and not fields[2].isdecimal() and all(map(str.isdecimal, fields[-3:])):
        fields = [fields[0], ",".join(fields[1:-3]), *fields[-3:]]
    if len(fields) < (3 if is_whole else 4) or math.isnan(position := number_in(fields[2])):
        return None
    kind, text, _, length, _, clock, *_ = [*fields, "", "", ""]
    return _Marker(kind.strip(), text, round(position) - 1, number_in(length), _clock(clock.strip()))


def _decoded(lines: list[bytes], code_page: str) -> tuple[list[str], list[str]]:
    """The lines, and warnings. "ANSI" is whatever the recording computer had, and most often Western."""
    with suppress(LookupError, ValueError):
        if code_page.upper() not in ("ANSI", "UTF-8"):
            lines = [line.decode(code_page).encode() for line in lines]
    decoded = code_pages.decode_all(lines)
    guessed = (page for _, page in decoded if page != code_pages.WESTERN)
    return [text for text, _ in decoded], code_pages.guess_warnings(guessed)


def _pause(earlier: _Marker, later: _Marker, rate_hz: float) -> Pause:
    if earlier.clock is None or later.clock is None:
        lost = re.search(r"LostSamples: *(\d+)", later.text)
        return Pause(later.sample, int(lost[1]) / rate_hz if lost else None)
    seconds = (later.clock - earlier.clock).total_seconds() - (later.sample - earlier.sample) / rate_hz
    return Pause(later.sample, 0 if abs(seconds) <= _CLOCK_JITTER_S else seconds if seconds > 0 else None)


def _note(marker: _Marker, rate_hz: float) -> Annotation:
    """A marker of one sample is an instant."""
    duration_s = marker.length / rate_hz if marker.length > 1 else None
    return Annotation(marker.sample / rate_hz, duration_s, f"{marker.kind}/{marker.text}".strip().strip("/"))


def read_markers(path: Path, rate_hz: float) -> Markers:
    """A marker that cannot be read is counted in a warning, and costs no other."""
    sections = read_sections(path)
    if "marker infos" not in sections:
        return Markers(warnings=[f"{path.name} has no list of markers, so its notes, pauses and start are unknown."])
    lines, warnings = _decoded(sections["marker infos"], settings(sections, "common infos").get("codepage", "ANSI"))
    whole = len(lines) if path.read_bytes().endswith((b"\n", b"\r")) else len(lines) - 1
    markers = [marker for n, line in enumerate(lines) if (marker := _marker(line, is_whole=n < whole))]
    if unreadable := len(lines) - len(markers):
        warnings.append(f"{counted(unreadable, 'marker')} in {path.name} could not be read; it may be cut short.")
    segments = sorted((marker for marker in markers if marker.kind == _NEW_SEGMENT), key=lambda marker: marker.sample)
    if not segments or segments[0].sample > 0:
        segments.insert(0, _Marker(_NEW_SEGMENT, "", 0))
    return Markers(
        notes=[_note(marker, rate_hz) for n, marker in enumerate(markers) if n or marker.kind != _NEW_SEGMENT],
        pauses=[_pause(earlier, later, rate_hz) for earlier, later in pairwise(segments)],
        start=segments[0].clock,
        warnings=warnings,
    )
