"""The header of a GDF: a block on the recording, one for each signal, and from version 2.10 on optional tags.

MNE is not used: it takes the wrong rate from version 2.21 on, reads all signals as one type, and fails on tags.
"""

import math
import struct
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from neuroscan.errors import UnsupportedFileError
from neuroscan.io import code_pages, limits
from neuroscan.io.channels.describe import numbered_as_by_mne
from neuroscan.io.channels.units import voltage_unit
from neuroscan.io.formats.format import damaged
from neuroscan.io.formats.records import Column, SampleType, gain_and_offset
from neuroscan.io.recording import HeaderPatient

_BLOCK_BYTES = 256
_FIRST_OF_VERSION_2 = 1.9
_FIRST_WITH_TAGS = 2.1
_FIRST_WITH_DECIMAL_RECORD_LENGTH = 2.21
_EVENT_TEXTS_TAG = 1
_SAMPLE_TYPES = {
    0: SampleType("i", 1),
    1: SampleType("i", 1),
    2: SampleType("u", 1),
    3: SampleType("i", 2),
    4: SampleType("u", 2),
    5: SampleType("i", 4),
    6: SampleType("u", 4),
    7: SampleType("i", 8),
    8: SampleType("u", 8),
    16: SampleType("f", 4),
    17: SampleType("f", 8),
    **{255 + 8 * width: SampleType("i", width) for width in range(1, 9)},
    **{511 + 8 * width: SampleType("u", width) for width in range(1, 9)},
}
_UNIT_CODES = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV", 544: "%", 2720: "bpm", 3872: "mmHg", 6048: "°C"}
# GDF's calendar begins with a year 0.
_DAYS_TO_FIRST_DAY = 367
_FIRST_DAY = datetime(1, 1, 1)


@dataclass(frozen=True)
class Signal:
    """Without `has_scale`, the ranges give no gain, and the column holds the stored numbers."""

    label: str
    unit: str
    transducer: str
    column: Column
    digital_range: tuple[float, float]
    has_scale: bool


@dataclass(frozen=True)
class Header:
    """`size` is where the records begin. `event_texts` are those of the event codes from 1 on."""

    version: float
    size: int
    patient: HeaderPatient
    start: datetime | None
    claimed_records: int | None
    record_s: float
    states_record_length: bool
    signals: tuple[Signal, ...]
    event_texts: tuple[bytes, ...]

    @property
    def record_bytes(self) -> int:
        return sum(signal.column.size for signal in self.signals)


def time_of(stamp: int) -> datetime | None:
    """A stamp counts days in steps of 2**-32, or 20 µs, so it is rounded. It is the recorder's wall clock."""
    with suppress(OverflowError):
        return _FIRST_DAY + timedelta(milliseconds=round((stamp - _DAYS_TO_FIRST_DAY * 2**32) * 86_400_000 / 2**32))
    return None


def _text(raw: bytes) -> str:
    return code_pages.decode(raw.split(b"\0")[0])[0]


def _start(head: bytes, version: float) -> datetime | None:
    if version >= _FIRST_OF_VERSION_2:
        return time_of(int.from_bytes(head[168:176], "little"))
    with suppress(ValueError):
        return datetime.strptime(head[168:184].replace(b"\0", b" ").decode().strip().ljust(16, "0"), "%Y%m%d%H%M%S%f")
    return None


def _patient(head: bytes, version: float) -> HeaderPatient:
    """The field holds a code, a name and a classification, with X for what is not given."""
    is_version_2 = version >= _FIRST_OF_VERSION_2
    words = _text(head[8 : 74 if is_version_2 else 88]).split()
    code, name = (None if word == "X" else word for word in [*words, "X", "X"][:2])
    born = time_of(int.from_bytes(head[176:184], "little")) if is_version_2 else None
    sex = {1: "M", 2: "F"}.get(head[87] % 4) if is_version_2 else None
    return HeaderPatient(code, name and name.replace("_", " "), sex, born.date() if born else None)


def _record_s(head: bytes, version: float) -> float:
    if version >= _FIRST_WITH_DECIMAL_RECORD_LENGTH:
        seconds = float(struct.unpack_from("<d", head, 244)[0])
        # Some writers raise the version and keep the fraction, which read as a float is next to nothing.
        if seconds > 1e-12:
            return seconds
    numerator, denominator = struct.unpack_from("<II", head, 244)
    return float((numerator or 1) / denominator) if denominator else math.nan


def _unit(raw: bytes, code: int) -> str:
    """The code outweighs the text, which version 2 keeps only for older readers."""
    latin = raw.decode("latin-1").strip("\0 ")
    return _UNIT_CODES.get(code) or voltage_unit(latin) or _text(raw)


def _sample_type(code: int, label: str) -> SampleType:
    if code in _SAMPLE_TYPES:
        return _SAMPLE_TYPES[code]
    if code != 18 and not 255 < code < 768:
        raise damaged(f"its header gives {code} as the type of the samples of {label}")
    kind = "floats of 128 bits" if code == 18 else f"integers of {(code + 1) % 256} bits"
    raise UnsupportedFileError(f"the samples of {label} are {kind}, which are not read; export the recording as EDF+")


def _labels(fields: tuple[bytes, ...]) -> list[str]:
    labels = numbered_as_by_mne([_text(field) for field in fields])
    return [label or f"Channel {number}" for number, label in enumerate(labels, 1)]


def _signals(block: bytes, count: int, version: float) -> tuple[Signal, ...]:
    """Each field lists all the signals, and begins at a multiple of their number."""

    def field(at: int, form: str) -> tuple:
        return struct.unpack_from("<" + form * count, block, at * count)

    is_version_2 = version >= _FIRST_OF_VERSION_2
    units = map(_unit, field(96, "6s"), field(102, "H")) if is_version_2 else map(_unit, field(96, "8s"), [0] * count)
    digital_form = "d" if is_version_2 else "q"
    described = zip(
        _labels(field(0, "16s")),
        units,
        field(16, "80s"),
        zip(field(104, "d"), field(112, "d"), strict=True),
        zip(field(120, digital_form), field(128, digital_form), strict=True),
        field(216, "I"),
        field(220, "H2x"),
        strict=True,
    )
    signals, first_byte = [], 0
    for label, unit, transducer, physical, digital, samples, type_code in described:
        # Files of floats may state both ranges as the widest there is, whose width overflows.
        scale = (1.0, 0.0) if physical == digital and physical[0] < physical[1] else gain_and_offset(physical, digital)
        column = Column(first_byte, samples, _sample_type(type_code, label), *(scale or ()))
        signals.append(Signal(label, unit, _text(transducer), column, digital, scale is not None))
        first_byte += column.size
    return tuple(signals)


def _event_texts(tags: bytes) -> tuple[bytes, ...]:
    """A tag is a byte for its kind, three for its length, and its content."""
    at = 0
    while at + 4 <= len(tags) and tags[at]:
        stop = at + 4 + int.from_bytes(tags[at + 1 : at + 4], "little")
        if tags[at] == _EVENT_TEXTS_TAG:
            return tuple(tags[at + 4 : stop].removeprefix(b"\0").split(b"\0\0")[0].split(b"\0"))
        at = stop
    return ()


def read_header(path: Path) -> Header:
    """Refuses only what leaves the samples unreadable."""
    with path.open("rb") as file:
        head = file.read(_BLOCK_BYTES)
        if len(head) < _BLOCK_BYTES:
            raise damaged("it ends inside its header")
        version, count = float(head[4:8]), int.from_bytes(head[252:254], "little")
        limits.check_signals(count)
        if version >= _FIRST_OF_VERSION_2:
            size = _BLOCK_BYTES * int.from_bytes(head[184:186], "little")
        else:
            size = int.from_bytes(head[184:192], "little")
        if size < _BLOCK_BYTES * (count + 1):
            raise damaged(f"its header gives its own size as {size} bytes, which does not fit its signals")
        if size > path.stat().st_size:
            raise damaged("it ends inside its header")
        block = file.read(_BLOCK_BYTES * count)
        tags = file.read(size - file.tell()) if version >= _FIRST_WITH_TAGS else b""
    claimed_records = int.from_bytes(head[236:244], "little", signed=True)
    return Header(
        version=version,
        size=size,
        patient=_patient(head, version),
        start=_start(head, version),
        claimed_records=claimed_records if claimed_records > 0 else None,
        record_s=_record_s(head, version),
        states_record_length=any(head[244:248]) or version >= _FIRST_WITH_DECIMAL_RECORD_LENGTH,
        signals=_signals(block, count, version),
        event_texts=_event_texts(tags),
    )
