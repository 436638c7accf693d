"""What one channel label says: the kind of signal and the electrodes it was recorded from.

A label alone can mislead, as C3 is also a depth contact. `layouts` has the last word, knowing all the labels.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from functools import lru_cache
from itertools import groupby


class ChannelKind(StrEnum):
    """What a channel records. Only EEG is analysed."""

    EEG = "eeg"
    ECG = "ecg"
    EOG = "eog"
    EMG = "emg"
    PHOTIC = "photic"
    OTHER = "other"


@dataclass(frozen=True)
class Site:
    """Electrodes in 10-10 spelling (T7, never T3), or the sphenoidal Sp1 and Sp2.

    `reference` is the second scalp electrode of a bipolar channel, and None for a channel recorded
    against a reference off the scalp or a common one (REF, AVG, LE). `ear` is the side (-1 or 1) of that
    reference where it is one ear or mastoid, else 0.
    """

    electrode: str
    reference: str | None = None
    ear: int = field(default=0, compare=False)

    @property
    def electrodes(self) -> tuple[str, ...]:
        return (self.electrode, self.reference) if self.reference else (self.electrode,)

    @property
    def name(self) -> str:
        """Such as "Fp1" or "Fp1-F7"."""
        return f"{self.electrode}-{self.reference}" if self.reference else self.electrode


_SIDE_OF_EAR = {"A1": -1, "M1": -1, "A2": 1, "M2": 1}
# Bipolar chains end at one electrode up to three times.
_FEWEST_WITH_A_COMMON_REFERENCE = 4
_CYRILLIC_LOOKALIKES = str.maketrans("АСМОРТ", "ACMOPT")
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
# They lie under the temporal lobe, which the map of `position` shows just beyond FT9 and FT10.
SPHENOIDAL = {"Sp1": (-1.05, 0.35), "Sp2": (1.05, 0.35)}
LOW_ROW = ("F9", "FT9", "T9", "P9", "F10", "FT10", "T10", "P10", *SPHENOIDAL)

_KIND_WORDS = {
    ChannelKind.ECG: r"E[CK]G\w*|HEART\w*|ЭКГ\d*",
    ChannelKind.EOG: r"\w?EOG\w*|LOC|ROC|LUE|RAE|EYE\w*|E[12]|PG[12]|ЭОГ\d*",
    ChannelKind.EMG: r"[LR]?EMG\w*|CHIN\w*|LEG\w*|[LR]LEG|[LR]AT|TIB\w*|DELT(OID)?|SUBMENTAL|ЭМГ\d*",
    ChannelKind.PHOTIC: r"[PF]H?OT(IC|O)\w*|PHOT|IPS|FLASH",
    ChannelKind.OTHER: (
        r"STATUS|STI\d*|STIM\w*|\w?TRIG\w*|MARK\w*|MKR?\d*|EVENTS?|ANNOT\w*|DIG|DIGITAL|DC\d*"
        r"|ACC|ACCEL\w*|ACC[XYZ]|GYRO\w*|MAG[XYZ]?|MOT|MOTION|POS|POSITION|BODY|AUX\w*|ANALOG|OTHER|MISC\w*"
        r"|RESP\w*|\w*FLOW|THOR\w*|ABD\w*|CHEST|NASAL|THERM\w*|SNOR\w*|EFFORT|TEMP|TEMPERATURE|PRESS\w*"
        r"|S[PA][O0]2|OSAT|\w*CO2\w*|PLET(H\w*)?|PULSE\w*|PPG\w*|HR|PR|BPM|BP|ICP|GSR\d*|EDA|VNS|IBI|BURSTS|SUPPR"
        r"|BATTERY\w*|CQ|EQ|HSI|QUALITY|IMP|IMPEDANCE|COUNTER|INTERPOLATED|SYNC|LIGHT|SOUND|MIC|HYPNO\w*"
        r"|LABELS?|CLASS|TARGET|SEIZURE|SUBJECT|PATIENT|ID|TRIAL|EPOCH|HEADBANDON|ELEMENTS"
        r"|MEG\d*|POW|DELTA|THETA|ALPHA|BETA|GAMMA"
    ),
}


def label_words(label: str) -> list[str]:
    """A label's words in capitals, without what recorders put before any of them ("EEG", "POL")."""
    words = re.findall(r"[^\W_]+(?:'\d+)?", label.upper())
    # Russian keyboards spell C3, T3, O1 and P3 with letters that only look Latin.
    words = [word.translate(_CYRILLIC_LOOKALIKES) if len(word) <= 3 else word for word in words]
    return [word.removeprefix("EEG") for word in words if word not in ("EEG", "ЭЭГ", "RAW", "POL")]


def _electrode(word: str) -> str | None:
    if word.title() in SPHENOIDAL:
        return word.title()
    word = _OTHER_NAMES.get(word, word)
    return word.replace("FP", "Fp").replace("Z", "z") if _ELECTRODE.fullmatch(word) else None


def _electrode_words(label: str) -> list[str]:
    words = label_words(label)
    if numbered := re.fullmatch(r"(?:CH|CHAN|CHANNEL)? ?\d+ (.+)", " ".join(words)):
        # "Ch1 Fp1" begins with the input's number, but "01-A1" with a misspelt O1.
        after = numbered[1].split()
        words = after if _electrode(after[0]) else words
    words = [{"01": "O1", "02": "O2"}.get(word, word) for word in words]
    if words and (joined := re.fullmatch(f"({_ELECTRODE.pattern})({_ELECTRODE.pattern}|[AM][12])", words[0])):
        words = [joined[1], joined[4]]
    # "T3/T7" and "T7 (T3)" name one electrode twice, and "A1/M1" one ear.
    return [next(same) for _, same in groupby(words, lambda word: _electrode(word) or _SIDE_OF_EAR.get(word, word))]


@lru_cache(4096)
def site_of(label: str) -> Site | None:
    """The scalp electrodes that a label names, or None if it names none."""
    words = _electrode_words(label)
    first = _electrode(words[0]) if words else None
    if first is None:
        return None
    ear = sum(_SIDE_OF_EAR.get(word, 0) for word in words[1:])
    return Site(first, _electrode(words[1]) if len(words) > 1 else None, ear)


def common_reference(sites: Iterable[Site]) -> str | None:
    """The scalp electrode that most of these were recorded against, as Cz is in Fp1-Cz, Fp2-Cz and so on."""
    for reference, count in Counter(site.reference for site in sites).most_common(1):
        if count >= _FEWEST_WITH_A_COMMON_REFERENCE:
            return reference
    return None


def ear_of(label: str) -> str | None:
    """A1 or A2, for a channel of the left or right ear or mastoid against the common reference."""
    words = _electrode_words(label)
    if not words or words[0] not in _SIDE_OF_EAR or label.startswith(("$", "POL $")):
        return None
    if any(word in _SIDE_OF_EAR or _electrode(word) for word in words[1:]):
        return None
    return "A1" if _SIDE_OF_EAR[words[0]] < 0 else "A2"


def ear_link_of(label: str) -> tuple[str, str] | None:
    """The ear and the scalp electrode of a channel that has the ear first, such as A1-T3."""
    words = _electrode_words(label)
    if len(words) < 2 or words[0] not in _SIDE_OF_EAR or not (electrode := _electrode(words[1])):
        return None
    return "A1" if _SIDE_OF_EAR[words[0]] < 0 else "A2", electrode


@lru_cache(4096)
def kind_of(label: str) -> ChannelKind | None:
    """None when the label does not tell. "EEG EKG1" is an ECG: recorders put "EEG" before anything."""
    words = re.findall(r"[^\W_]+", label.upper())
    for kind, pattern in _KIND_WORDS.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return kind
    return ChannelKind.EEG if site_of(label) else None


def position(electrode: str) -> tuple[float, float]:
    """Where an electrode lies on a head seen from above: nose at y = 1, right ear at x = 1."""
    if electrode in SPHENOIDAL:
        return SPHENOIDAL[electrode]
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


@lru_cache(maxsize=1024)
def electrodes_of(label: str) -> tuple[str, ...]:
    """The one or two scalp electrodes in a trace's name. Ask only where the recording has `sites`."""
    if site := site_of(label):
        return site.electrodes
    return (ear_link_of(label) or ())[1:]


@lru_cache(maxsize=1024)
def side_of_trace(label: str) -> int:
    """`side_of` the electrodes in a trace's name. Ask only where the recording has `sites`."""
    return side_of(*electrodes_of(label))


def mirrored(name: str) -> str:
    """The same trace on the other side of the head: odd numbers are left, even ones right."""
    return re.sub(r"\d+", lambda number: str(int(number[0]) + (1 if int(number[0]) % 2 else -1)), name)
