"""What a channel label says: the kind of signal and the electrodes it was recorded from."""

import math
import re
from dataclasses import dataclass, field
from enum import StrEnum


class ChannelKind(StrEnum):
    EEG = "eeg"
    ECG = "ecg"
    EOG = "eog"
    EMG = "emg"
    OTHER = "other"


@dataclass(frozen=True)
class Site:
    """Electrodes in 10-10 spelling (T7, never T3).

    `reference` is the second scalp electrode of a bipolar channel, and None for a channel recorded
    against a reference off the scalp or a common one (REF, AVG, LE). `ear` is the side (-1 or 1) of that
    reference where it is one ear or mastoid, else 0.
    """

    electrode: str
    reference: str | None = None
    ear: int = field(default=0, compare=False)


_EARS = {"A1": -1, "M1": -1, "A2": 1, "M2": 1}
_OTHER_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8", "T1": "FT9", "T2": "FT10"}
_ROWS = {
    "FP": 4,
    "AF": 3,
    "F": 2,
    "FC": 1,
    "FT": 1,
    "C": 0,
    "T": 0,
    "CP": -1,
    "TP": -1,
    "P": -2,
    "PO": -3,
    "O": -4,
}
_ELECTRODE = re.compile(rf"({'|'.join(_ROWS)})(Z|10|[1-9])")

_KIND_WORDS = {
    ChannelKind.ECG: r"E[CK]G\w*|HEART\w*",
    ChannelKind.EOG: r"\w?EOG\w*|LOC|ROC|LUE|RAE|EYE\w*|E[12]|PG[12]",
    ChannelKind.EMG: r"[LR]?EMG\w*|CHIN\w*|LEG\w*|[LR]LEG|[LR]AT|TIB\w*|DELT(OID)?|SUBMENTAL",
    ChannelKind.OTHER: (
        r"PHOT\w*|IPS|FLASH|STATUS|STI\d*|STIM\w*|\w?TRIG\w*|MARK\w*|MKR?\d*|EVENTS?|ANNOT\w*|DIG|DIGITAL|DC\d*"
        r"|ACC|ACCEL\w*|ACC[XYZ]|GYRO\w*|MAG[XYZ]?|MOT|MOTION|POS|POSITION|BODY|AUX\w*|ANALOG|OTHER|MISC\w*"
        r"|RESP\w*|\w*FLOW|THOR\w*|ABD\w*|CHEST|NASAL|THERM\w*|SNOR\w*|EFFORT|TEMP|TEMPERATURE|PRESS\w*"
        r"|S[PA][O0]2|OSAT|\w*CO2\w*|PLETH\w*|PULSE\w*|PPG\w*|HR|PR|BPM|BP|ICP|GSR\d*|EDA|VNS|IBI|BURSTS|SUPPR"
        r"|BATTERY\w*|CQ|EQ|HSI|QUALITY|IMP|IMPEDANCE|COUNTER|INTERPOLATED|SYNC|LIGHT|SOUND|MIC|HYPNO\w*"
        r"|LABELS?|CLASS|TARGET|SEIZURE|SUBJECT|PATIENT|ID|TRIAL|EPOCH|HEADBANDON|ELEMENTS"
        r"|POW|DELTA|THETA|ALPHA|BETA|GAMMA"
    ),
}


def _words(label: str) -> list[str]:
    return re.findall(r"[A-Z0-9]+", label.upper())


def _electrode(word: str) -> str | None:
    word = _OTHER_NAMES.get(word, word)
    return word.replace("FP", "Fp").replace("Z", "z") if _ELECTRODE.fullmatch(word) else None


def site_of(label: str) -> Site | None:
    """The scalp electrodes that a label names, or None if it names none."""
    words = [word.removeprefix("EEG") for word in _words(label) if word not in ("EEG", "RAW", "POL")]
    words = [{"01": "O1", "02": "O2"}.get(word, word) for word in words]
    if words and (joined := re.fullmatch(f"({_ELECTRODE.pattern})({_ELECTRODE.pattern})", words[0])):
        words = [joined[1], joined[4]]
    if not words or (first := _electrode(words[0])) is None:
        return None
    ear = sum(_EARS.get(word, 0) for word in words[1:])
    return Site(first, _electrode(words[1]) if len(words) > 1 else None, ear)


def kind_of(label: str) -> ChannelKind | None:
    """None when the label does not tell. "EEG EKG1" is an ECG: recorders put "EEG" before anything."""
    words = _words(label)
    for kind, pattern in _KIND_WORDS.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return kind
    return ChannelKind.EEG if site_of(label) else None


def position(electrode: str) -> tuple[float, float]:
    """Where an electrode lies on a head seen from above: nose at y = 1, right ear at x = 1."""
    match = _ELECTRODE.fullmatch(electrode.upper())
    if match is None:
        raise ValueError(f"{electrode!r} is not a 10-10 electrode")
    row, number = _ROWS[match[1]], 0 if match[2] == "Z" else int(match[2])
    # Each row runs from the midline to the ring through Fp1, T7 and O1, which is 4 steps out.
    steps = (number + 1) // 2 * (4 if abs(row) == 4 else 1)
    angle = math.radians(18 * row)
    ring_x, ring_y = 0.8 * math.cos(angle), 0.8 * math.sin(angle)
    return (-1 if number % 2 else 1) * ring_x * steps / 4, 0.2 * row + (ring_y - 0.2 * row) * (steps / 4) ** 2


def side_of(*electrodes: str) -> int:
    """-1 for left, 1 for right, 0 for the midline or both sides."""
    sides = {math.copysign(1, x) for x, _ in map(position, electrodes) if x}
    return int(sides.pop()) if len(sides) == 1 else 0


def electrodes_of(label: str) -> tuple[str, ...]:
    site = site_of(label)
    return tuple(filter(None, (site.electrode, site.reference))) if site else ()


def side_of_trace(label: str) -> int:
    return side_of(*electrodes_of(label))


def mirrored(name: str) -> str:
    """The same trace on the other side of the head: odd numbers are left, even ones right."""
    return re.sub(r"\d+", lambda number: str(int(number[0]) + (1 if int(number[0]) % 2 else -1)), name)
