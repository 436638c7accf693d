"""The first copy of a recorder's file, before it is known whether that will be stored."""

from pathlib import Path
from typing import NamedTuple

from neuroscan.io.growing.grown import LONGEST_S, Grown
from neuroscan.io.growing.source import Likeness, Look, Source
from neuroscan.io.recording import ReadOptions


class Draft(NamedTuple):
    """`look` is the first that was taken at the recorder's file."""

    grown: Grown
    look: Look


def drafted(source: Source, path: Path, options: ReadOptions, *, least_s: float, is_last: bool) -> Draft | None:
    """Copies to `path` what one look finds, and goes on until it is past `least_s`. None if no record is whole yet."""
    look = first = source.look(None, is_last=is_last)
    if not look.records:
        return None
    path.write_bytes(look.header_content)
    grown = Grown(path, look.header, options)
    while True:
        grown, step = grown.extended(look.records, most_s=LONGEST_S, is_last=is_last and not look.has_more)
        if step.is_full or not look.has_more or grown.course.span_s > least_s:
            break
        look = source.look(grown, is_last=is_last)
        if look.likeness is not Likeness.SAME or look.header.patient != first.header.patient:
            break
    with path.open("r+b") as file:
        file.truncate(grown.size)
    return Draft(grown, first) if grown.course.records else None
