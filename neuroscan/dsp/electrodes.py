"""What a channel label says: the kind of signal and the electrodes it was recorded from."""

import re
from dataclasses import dataclass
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
    against a common reference (REF, AVG, LE, an ear or a mastoid).
    """

    electrode: str
    reference: str | None = None


_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8", "01": "O1", "02": "O2"}
_ELECTRODE = re.compile(r"(FP|AF|FC|FT|CP|TP|PO|F|C|T|P|O|I)(Z|10|[1-9])")


def _electrode(word: str) -> str | None:
    word = _OLD_NAMES.get(word, word)
    return word.replace("FP", "Fp").replace("Z", "z") if _ELECTRODE.fullmatch(word) else None


def site_of(label: str) -> Site | None:
    """The scalp electrodes that a label names, or None if it names none."""
    words = [word for word in re.split(r"[^A-Z0-9]+", label.upper()) if word not in ("", "EEG")]
    if not words or (first := _electrode(words[0])) is None:
        return None
    return Site(first, _electrode(words[1]) if len(words) > 1 else None)
