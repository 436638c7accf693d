"""The header of an exported EDF+. It holds only short ASCII, so what does not fit is handed on for the annotations."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

from neuroscan import times
from neuroscan.dsp.electrodes import ChannelKind, kind_of, site_of
from neuroscan.io.formats.edf.header import HEADER_BLOCK_BYTES, MONTHS, SIGNAL_FIELDS
from neuroscan.io.recording import Channel, HeaderPatient

LARGEST_NUMBER = 9_999_998
_NUMBER_WIDTH = 8
_IDENTIFICATION_WIDTH = 80
# The field has to leave room for the sex, the birth date and a letter of the name.
_LONGEST_ID = 64
_YEARS = range(1985, 2085)
_NO_START = datetime(1985, 1, 1)


@dataclass(frozen=True)
class Signal:
    """A channel as it is written: `samples` in each record, whose `digital_range` stands for `physical_range`."""

    channel: Channel
    samples: int
    unit: str
    physical_range: tuple[float, float]
    digital_range: tuple[int, int]


def header_number(value: float, *, upwards: bool) -> float:
    """The nearest number above or below `value` that eight characters hold."""
    value = min(max(value, -LARGEST_NUMBER), LARGEST_NUMBER)
    decimals = max(_NUMBER_WIDTH - 2 - len(str(int(abs(value)))), 0)
    steps = math.floor(value * 10**decimals)
    return round((steps + 1 if upwards else steps) / 10**decimals, decimals)


def _number(value: float) -> str:
    return f"{value:.6f}".rstrip("0").removesuffix(".")


def _long_date(day: date | None) -> str:
    return f"{day.day:02}-{MONTHS[day.month - 1]}-{day.year:04}" if day else "X"


def _label(channel: Channel) -> str:
    """A channel that the user has placed or named gets a label that tells other programs so."""
    if channel.site and channel.site != site_of(channel.label):
        return f"EEG {channel.site.name}"
    if channel.kind not in (ChannelKind.EEG, ChannelKind.OTHER, kind_of(channel.label)):
        return f"{channel.kind.upper()} {channel.label}"
    return channel.label


class HeaderWriter:
    """`overflow` gathers, in full, each text that the header could not hold as it is."""

    def __init__(
        self, signals: Sequence[Signal], patient: HeaderPatient, start: datetime | None, administration: str
    ) -> None:
        self.overflow: list[str] = []
        self._identification = self._patient(patient)
        self._recording, self._clock = self._start(start, administration)
        self._signals = [self._signal(number, signal) for number, signal in enumerate(signals, 1)]

    def _fit_to_field(self, what: str, text: str, width: int, original: str | None = None) -> str:
        from anyascii import anyascii

        plain = " ".join(anyascii(text.replace("µ", "u").replace("μ", "u")).split())
        plain = "".join(filter(str.isprintable, plain))[:width]
        if plain.split() != (original or text).replace("µ", "u").split():
            self.overflow.append(f"{what}: {original or text}")
        return plain

    def _patient(self, patient: HeaderPatient) -> str:
        middle = f"{patient.sex or 'X'} {_long_date(patient.birth_date)}"
        room = _IDENTIFICATION_WIDTH - len(middle) - 2
        code = self._fit_to_field("Patient ID", patient.code or "X", _LONGEST_ID) or "X"
        if " " in code and not self.overflow:
            self.overflow.append(f"Patient ID: {patient.code}")
        name = self._fit_to_field("Patient name", patient.name or "X", room - len(code)) or "X"
        return f"{code.replace(' ', '_')} {middle} {name.replace(' ', '_')}"

    def _start(self, start: datetime | None, administration: str) -> tuple[str, str]:
        """The recording's identification, and the date and time fields. They hold no zone, and only some years."""
        local = start and times.on_its_clock(start)
        day = local if local and local.year in _YEARS else None
        if local and (local.tzinfo or not day):
            self.overflow.append(f"Recording started: {local.isoformat(' ')}")
        opening = f"Startdate {_long_date(day)}"
        # The study's number, the technician and the machine must each be given, if only as X.
        words = self._fit_to_field("Recording", administration, _IDENTIFICATION_WIDTH - len(opening) - 5).split()
        words += ["X"] * (3 - len(words))
        return " ".join([opening, *words]), f"{day or _NO_START:%d.%m.%y}{local or _NO_START:%H.%M.%S}"

    def _signal(self, number: int, signal: Signal) -> list[str]:
        channel, about = signal.channel, f"of signal {number}"
        return [
            self._fit_to_field(f"Label {about}", _label(channel), SIGNAL_FIELDS["label"], channel.label),
            self._fit_to_field(f"Transducer {about}", channel.transducer, SIGNAL_FIELDS["transducer"]),
            self._fit_to_field(f"Unit {about}", signal.unit, SIGNAL_FIELDS["unit"]),
            *map(_number, (*signal.physical_range, *signal.digital_range)),
            self._fit_to_field(f"Prefilter {about}", channel.prefilter, SIGNAL_FIELDS["filters"]),
            str(signal.samples),
            "",
        ]

    def to_bytes(self, records: int, record_s: float, annotation_samples: int) -> bytes:
        annotations = ["EDF Annotations", "", "", "-1", "1", "-32768", "32767", "", str(annotation_samples), ""]
        signals = [*self._signals, annotations]
        header_bytes = HEADER_BLOCK_BYTES * (len(signals) + 1)
        text = f"{0:<8}{self._identification:<80}{self._recording:<80}{self._clock}{header_bytes:<8}"
        text += f"{'EDF+C':<44}{records:<8}{_number(record_s):<8}{len(signals):<4}"
        for column, width in enumerate(SIGNAL_FIELDS.values()):
            text += "".join(fields[column].ljust(width) for fields in signals)
        return text.encode("ascii")
