"""Where an EDF's samples begin and how many records there are. The file's size is the check on its header."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from neuroscan.io.formats.edf.header import RESERVED_BYTES, Header
from neuroscan.io.formats.format import damaged
from neuroscan.io.formats.frames import count_frames


def _matches_file_size(header: Header, file_size: int) -> bool:
    """Whether the file ends just where its last record should."""
    records, rest = divmod(file_size - header.size, header.record_bytes)
    return records > 0 and not rest and (header.claimed_records <= 0 or records == header.claimed_records)


def _samples_in_reserved_fields(path: Path, header: Header) -> bool:
    """The header's last fields are blank, so other bytes than text at their end are samples."""
    reserved = np.fromfile(path, np.uint8, RESERVED_BYTES, offset=header.size - RESERVED_BYTES)
    return int(np.count_nonzero((reserved > 126) | ((reserved < 32) & (reserved > 0)))) > RESERVED_BYTES / 5


def _with_other_sample_width(header: Header) -> Header:
    width = 5 - header.sample_bytes
    signals = [replace(s, first_byte=s.first_byte // header.sample_bytes * width) for s in header.signals]
    return replace(header, sample_bytes=width, signals=tuple(signals))


def corrected_header(path: Path, header: Header) -> tuple[Header, list[str]]:
    """The header with the size and sample width that the file shows it to have, and warnings where they differ."""
    file_size = path.stat().st_size
    if _matches_file_size(header, file_size):
        return header, []
    if header.stated_size not in (None, header.size):
        stated = replace(header, size=header.stated_size or 0)
        shortest = header.size - RESERVED_BYTES * len(header.signals)
        if stated.size < shortest or not _matches_file_size(stated, file_size):
            raise damaged(f"its header gives its own size as {stated.size} bytes, which does not fit its signals")
        return stated, [f"Its header is {stated.size} bytes long, not the usual {header.size}; it was read so."]
    if _samples_in_reserved_fields(path, header):
        for lacking in range(RESERVED_BYTES * len(header.signals), 0, -1):
            shorter = replace(header, size=header.size - lacking)
            if _matches_file_size(shorter, file_size):
                return shorter, [f"Its header lacks its last {lacking} bytes; the samples were read from there."]
        raise damaged("its header ends early, and its size does not show where the samples begin")
    other = _with_other_sample_width(header)
    # Only the ranges tell a file of 16-bit samples from one of 24-bit samples that is cut short by a third.
    wide_range = any(signal.digital_span > 2**16 for signal in header.signals)
    if header.claimed_records > 0 and _matches_file_size(other, file_size) and wide_range == (other.sample_bytes == 3):
        return other, [f"Its size shows samples of {8 * other.sample_bytes} bits, unlike its header; it was read so."]
    return header, []


def _one_length_is_wrong(header: Header, file_size: int) -> bool:
    """Whether the file has just the size that it would if one signal were as long as another."""
    lengths = {signal.samples for signal in header.signals if not signal.holds_annotations}
    surplus = (file_size - header.size) / header.claimed_records - header.record_bytes
    return surplus != 0 and any(length + surplus / header.sample_bytes in lengths for length in lengths)


def count_records(header: Header, file_size: int) -> tuple[int, list[str]]:
    """The whole records to read, and warnings where the header claims another number."""
    held = (file_size - header.size) // header.record_bytes
    claimed = header.claimed_records
    if held <= 0:
        raise damaged("its header claims more than the file holds: there is not one whole record")
    if claimed <= 0:
        return held, [f"The header does not give the number of records; the {held} whole records were read."]
    if _one_length_is_wrong(header, file_size):
        raise damaged("its size shows that its header gives one signal the wrong number of samples")
    # Recorders pad their files, so bytes short of a record say nothing.
    size = held * header.record_bytes
    count, warnings = count_frames(
        "The file", size, frame_bytes=header.record_bytes, frame_s=header.record_s, claimed=claimed
    )
    return count, [f"{warning} {count} of {max(held, claimed)} records were read." for warning in warnings]
