"""The header of an EDF or BDF file, read as leniently as is safe.

edfio is not used here: it rejects NUL padding, returns raw counts for a decimal comma, takes BDF by the
file's name and loads it whole, and joins the pauses of EDF+D. The tests use it as a second opinion.
"""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import BinaryIO

from neuroscan.io import code_pages
from neuroscan.io.channels.units import voltage_unit
from neuroscan.io.formats.format import damaged
from neuroscan.io.formats.records import Column, SampleType, gain_and_offset
from neuroscan.io.recording import HeaderPatient

HEADER_BLOCK_BYTES = 256
RESERVED_BYTES = 32
SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "filters": 80,
    "samples per record": 8,
    "reserved": RESERVED_BYTES,
}
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


@dataclass(frozen=True)
class SignalHeader:
    """physical = digital * gain + offset. `gain` is None when the ranges do not give one."""

    label: str
    unit: str
    samples: int
    first_byte: int
    gain: float | None
    offset: float
    digital_range: tuple[float, float]
    transducer: str
    prefilter: str

    @property
    def holds_annotations(self) -> bool:
        return _names_annotations(self.label)

    @property
    def digital_span(self) -> float:
        return abs(self.digital_range[1] - self.digital_range[0])

    def is_unsigned(self, sample_bytes: int) -> bool:
        """Against the standard, some recorders count from 0 to 65535, which only the range shows."""
        half = 2 ** (8 * sample_bytes - 1)
        return min(self.digital_range) >= 0 and half < max(self.digital_range) <= 2 * half


@dataclass(frozen=True)
class Header:
    """`size` is where the samples begin, and `stated_size` what the header itself says of that, in bytes."""

    version: str
    size: int
    stated_size: int | None
    sample_bytes: int
    discontinuous: bool
    patient: HeaderPatient
    recording_field: str
    start: datetime | None
    claimed_records: int
    record_s: float
    signals: tuple[SignalHeader, ...]

    @property
    def record_bytes(self) -> int:
        return sum(signal.samples for signal in self.signals) * self.sample_bytes

    @property
    def sampled(self) -> list[SignalHeader]:
        """The signals other than those of annotations."""
        return [signal for signal in self.signals if not signal.holds_annotations]

    def column_of(self, signal: SignalHeader) -> Column:
        sample_type = SampleType("u" if signal.is_unsigned(self.sample_bytes) else "i", self.sample_bytes)
        return Column(signal.first_byte, signal.samples, sample_type, signal.gain or 1.0, signal.offset)


def _text(raw: bytes) -> str:
    return code_pages.decode(raw)[0]


def _unit(raw: bytes) -> str:
    """The µ of several code pages is known by how it looks in Latin-1."""
    latin = raw.decode("latin-1").strip(" \0")
    return latin if voltage_unit(latin) else _text(raw)


def _names_annotations(label: str) -> bool:
    return label.lower().replace("_", " ") in ("edf annotations", "bdf annotations")


def _number(text: str) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return value if abs(value) < 1e30 else math.nan


def _whole_number(text: str, name: str, least: int) -> int:
    value = _number(text)
    if not value.is_integer() or value < least:
        raise damaged(f"its header gives {text!r} as the {name}")
    return int(value)


def _long_date(text: str) -> date | None:
    with suppress(ValueError, OverflowError):
        day, month, year = text.upper().split("-")
        return date(int(year), MONTHS.index(month) + 1, int(day))
    return None


def _start(day: str, clock: str, recording_field: str) -> datetime | None:
    words = recording_field.split()
    stated = words[1] if len(words) > 1 and words[0] == "Startdate" else ""
    with suppress(ValueError):
        hour, minute, second = map(int, re.findall(r"\d+", clock))
        if full := _long_date(stated):
            return datetime(full.year, full.month, full.day, hour, minute, second)
        number, month, year = map(int, re.findall(r"\d+", day))
        # An anonymised EDF+ file carries 01.01.85 in place of its date.
        if stated != "X" or (number, month, year) != (1, 1, 85):
            return datetime(year + (1900 if year >= 85 else 2000), month, number, hour, minute, second)
    return None


def _patient(field: str) -> HeaderPatient:
    words = field.split()
    if len(words) < 4 or words[1] not in ("M", "F", "X"):
        return HeaderPatient(name=field if field.strip("X ") else None)
    code, sex, _, name = (None if word == "X" else word for word in words[:4])
    return HeaderPatient(code, name and name.replace("_", " "), sex, _long_date(words[2]))


def _signals(block: bytes, count: int, sample_bytes: int) -> tuple[SignalHeader, ...]:
    fields, start = {}, 0
    for name, width in SIGNAL_FIELDS.items():
        decode = _unit if name == "unit" else _text
        fields[name] = [decode(block[start + i * width : start + (i + 1) * width]) for i in range(count)]
        start += width * count
    signals, first_byte = [], 0
    for i, label in enumerate(fields["label"]):
        samples = _whole_number(fields["samples per record"][i], f"samples per record of signal {i + 1}", 0)
        low, high, digital_low, digital_high = (
            _number(fields[f"{scale} {end}"][i]) for scale in ("physical", "digital") for end in ("minimum", "maximum")
        )
        has_steps = abs(digital_high - digital_low) >= 1
        scale = gain_and_offset((low, high), (digital_low, digital_high)) if has_steps else None
        signals.append(
            SignalHeader(
                label=label,
                unit=fields["unit"][i],
                samples=samples,
                first_byte=first_byte,
                gain=scale[0] if scale else None,
                offset=scale[1] if scale else 0.0,
                digital_range=(digital_low, digital_high),
                transducer=fields["transducer"][i],
                prefilter=fields["filters"][i],
            )
        )
        first_byte += samples * sample_bytes
    return tuple(signals)


def has_signature(head: bytes) -> bool:
    """A text file may begin with "0" and spaces too, but has line breaks where a header has none."""
    if head.startswith(b"\xffBIOSEMI"):
        return True
    counts = head[184:192] + head[236:256]
    if len(head) < 8 or re.search(rb"[\r\n]", head[:16] + counts):
        return False
    # Some recorders write another version, but hardly any other file gives its header's size in the right place.
    signals = _number(_text(head[252:HEADER_BLOCK_BYTES]))
    states_own_size = signals >= 1 and _number(_text(head[184:192])) == HEADER_BLOCK_BYTES * (signals + 1)
    return head[:8].strip(b" \0") == b"0" or states_own_size


def holds_only_annotations(head: bytes) -> bool:
    """Whether the first bytes are those of a file without samples, such as a hypnogram."""
    count = _number(_text(head[252:HEADER_BLOCK_BYTES]))
    if not count >= 1:
        return False
    labels = (_text(head[HEADER_BLOCK_BYTES + 16 * i : HEADER_BLOCK_BYTES + 16 * (i + 1)]) for i in range(int(count)))
    return all(map(_names_annotations, labels))


def header_bytes(file: BinaryIO) -> bytes:
    """Of a file that is open at its start."""
    head = file.read(HEADER_BLOCK_BYTES)
    if len(head) < HEADER_BLOCK_BYTES:
        raise damaged("it ends inside its header")
    count = _whole_number(_text(head[252:256]), "number of signals", 0)
    block = file.read(HEADER_BLOCK_BYTES * count)
    if len(block) < HEADER_BLOCK_BYTES * count:
        raise damaged(f"its header claims {count} signals, more than the file holds")
    return head + block


def with_record_count(content: bytes, count: int) -> bytes:
    """`content` begins with a header. A count of -1 says that the recording goes on."""
    return content[:236] + f"{count:<8}".encode() + content[244:]


def read_header(path: Path) -> Header:
    """Refuses only what leaves the samples unreadable."""
    with path.open("rb") as file:
        return parse_header(header_bytes(file))


def parse_header(content: bytes) -> Header:
    """From what `header_bytes` gives."""
    head, block = content[:HEADER_BLOCK_BYTES], content[HEADER_BLOCK_BYTES:]
    count = len(block) // HEADER_BLOCK_BYTES

    def text(start: int, stop: int) -> str:
        return _text(head[start:stop])

    stated_size, record_s = _number(text(184, 192)), _number(text(244, 252))
    if not record_s >= 0:
        raise damaged(f"its header gives {text(244, 252)!r} as the duration of a record")
    sample_bytes = 3 if head[0] == 0xFF else 2
    return Header(
        version=text(1 if sample_bytes == 3 else 0, 8),
        size=HEADER_BLOCK_BYTES * (count + 1),
        stated_size=None if math.isnan(stated_size) else int(stated_size),
        sample_bytes=sample_bytes,
        discontinuous=text(192, 236)[3:5] == "+D",
        patient=_patient(text(8, 88)),
        recording_field=text(88, 168),
        start=_start(text(168, 176), text(176, 184), text(88, 168)),
        claimed_records=_whole_number(text(236, 244), "number of records", -1),
        record_s=record_s,
        signals=_signals(block, count, sample_bytes),
    )
