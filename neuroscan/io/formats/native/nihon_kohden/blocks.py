"""The .EEG file: a list of control blocks, each of which lists blocks of samples. A pause begins a new block.

MNE is not used: it reads only one control block, with one set of electrodes, and fails on a faulty note.
"""

import bisect
import re
import struct
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import IO

from neuroscan.errors import UnsupportedFileError
from neuroscan.io.formats.format import damaged
from neuroscan.io.formats.frames import count_frames
from neuroscan.io.formats.records import Records
from neuroscan.words import counted

NAME = "Nihon Kohden"
SIGNATURE = re.compile(rb"(EEG-\d{4}[A-Z ]|QI-403A  |DAE-2100D) V\d\d\.\d\d")
# In every file of a recording: a byte that counts the control blocks, and then an entry for each.
CONTROL_LIST_AT = 0x91
LIST_ENTRY_BYTES = 20
_BLOCK_LIST_AT = 17
_NEWER_BLOCKS_ADDRESS_AT = 0x3EE
_FIRST_BLOCK_AT = 0x17FE
_BLOCK_HEAD_BYTES = 39
_INPUT_ENTRY_BYTES = 10

# An input's number, and how often the block has listed that number before.
Input = tuple[int, int]


@dataclass(frozen=True)
class Block:
    """Each of `frames` has two bytes for each input, and two more for marks."""

    start: datetime | None
    rate_hz: int
    inputs: tuple[Input, ...]
    frames: Records


def has_first_block(head: bytes) -> bool:
    return head[_FIRST_BLOCK_AT:].startswith(b"\x01TIME")


def read_at(file: IO[bytes], address: int, size: int) -> bytes:
    """Fewer bytes where the file ends."""
    file.seek(address)
    return file.read(size)


def number_at(file: IO[bytes], address: int, size: int) -> int:
    """0 past the file's end."""
    return int.from_bytes(read_at(file, address, size), "little")


def _listed_addresses(file: IO[bytes], list_at: int) -> list[int]:
    entries = range(number_at(file, list_at, 1))
    return [address for entry in entries if (address := number_at(file, list_at + 1 + entry * LIST_ENTRY_BYTES, 4))]


def _start(digits: bytes) -> datetime | None:
    """Six bytes of two decimal digits each."""
    with suppress(ValueError):
        return datetime.strptime(digits.hex(), "%y%m%d%H%M%S")
    return None


def _block(path: Path, file: IO[bytes], address: int, stop: int) -> tuple[Block | None, list[str]]:
    """The block between two addresses, or None if it is empty, and its faults. ValueError if it cannot be read."""
    head = read_at(file, address, _BLOCK_HEAD_BYTES).ljust(_BLOCK_HEAD_BYTES, b"\0")
    flagged_rate, tenths = struct.unpack_from("<HI", head, 26)
    rate_hz, count = flagged_rate & 0x3FFF, head[38]
    first_byte, frame_bytes = address + _BLOCK_HEAD_BYTES + count * _INPUT_ENTRY_BYTES, 2 * (count + 1)
    claimed, size = tenths * rate_hz // 10, stop - first_byte
    if head[0] != 1 or not rate_hz or not count:
        raise ValueError("no block begins here")
    # Newer machines keep more after a block, and a few spare bytes are no loss.
    if number_at(file, _NEWER_BLOCKS_ADDRESS_AT, 4) or size < (claimed + rate_hz) * frame_bytes:
        size = min(size, claimed * frame_bytes)
    if size < frame_bytes:
        if claimed:
            raise ValueError("the block's samples are not there")
        return None, []
    frames, warnings = count_frames(path.name, size, frame_bytes=frame_bytes, frame_s=1 / rate_hz, claimed=claimed)
    seen, inputs = Counter[int](), []
    for number in read_at(file, address + _BLOCK_HEAD_BYTES, count * _INPUT_ENTRY_BYTES)[::_INPUT_ENTRY_BYTES]:
        inputs.append((number, seen[number]))
        seen[number] += 1
    return Block(_start(head[20:26]), rate_hz, tuple(inputs), Records(path, first_byte, frame_bytes, frames)), warnings


def _check_all_is_read(size: int, blocks: list[Block]) -> None:
    """Newer machines put a stub where the blocks used to be, and the recording in blocks of another kind."""
    if size > 2 * sum(block.frames.count * block.frames.size for block in blocks) + 2**17:
        raise UnsupportedFileError(f"most of it is in a newer {NAME} layout, which is not read; export it as EDF+")


def _check_one_rate(blocks: list[Block]) -> None:
    recorded_s = 0.0
    for block in blocks:
        if block.rate_hz != blocks[0].rate_hz:
            raise UnsupportedFileError(
                f"its sampling rate changes from {blocks[0].rate_hz} to {block.rate_hz} Hz after {recorded_s:g} s, "
                "which is not read; export each part as EDF+"
            )
        recorded_s += block.frames.count / block.rate_hz


def read_blocks(path: Path) -> tuple[list[Block], list[str]]:
    """The blocks that can be read, in their order, and warnings about the others."""
    size, blocks, warnings, lost = path.stat().st_size, [], [], 0
    with path.open("rb") as file:
        controls = _listed_addresses(file, CONTROL_LIST_AT)
        addresses = [address for control in controls for address in _listed_addresses(file, control + _BLOCK_LIST_AT)]
        lost += sum(control >= size for control in controls)
        has_newer_blocks = number_at(file, _NEWER_BLOCKS_ADDRESS_AT, 4) > 0
        borders = sorted({*controls, *addresses, size})
        for address in dict.fromkeys(addresses):
            stop = min(borders[bisect.bisect_right(borders, address)], size) if address < size else size
            try:
                block, faults = _block(path, file, address, stop)
            except ValueError:
                lost += 1
                continue
            blocks += [block] if block else []
            warnings += faults
    if not blocks:
        raise damaged("it has no block with samples in it")
    if lost:
        warnings.append(
            f"{path.name} is cut short or damaged: {counted(lost, 'block')} of samples could not be read, "
            "and notes after that may be misplaced."
        )
    if has_newer_blocks or not lost:
        _check_all_is_read(size, blocks)
    _check_one_rate(blocks)
    return blocks, warnings
