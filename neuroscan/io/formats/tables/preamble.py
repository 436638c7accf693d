"""What the lines above a table state: the sampling rate, the unit and scale of the values, the columns' names."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import product

from neuroscan.dsp.electrodes import ChannelKind, kind_of
from neuroscan.io.channels.units import in_one_word, seconds_per, voltage_unit

_NUMBER = r"(?P<number>(?:[1-9]\d{0,2}[,' ]000(?:\.\d+)?|\d+(?:[.,]\d+)?|\.\d+)(?:e[+-]?\d+)?(?: ?/ ?\d+)?)"
_RATE_UNIT = r"k?hz|k?hertz|к?гц|k?sps|k?sa?/s(?:ec)?|samples? ?(?:/|per) ?s(?:ec(?:ond)?)?"
_TIME_UNIT = r"ms(?:ec)?|milliseconds?|[uμ]s(?:ec)?|microseconds?|s(?:ec(?:onds?)?)?"
_RATE_NAMES = (
    r"sampl\w*[ _-]?(?:rate|freq\w*)|(?:digiti[sz]\w+|acquisition|a/?d|data|eeg)[ _-]?rate|sampling|fs|srate|sfreq"
    r"|samples?[ _]?(?:/|per)[ _]?s(?:ec(?:ond)?)?|sps|(?:sampled|recorded|digiti[sz]ed|acquired) (?:at|with)"
    r"|abtast(?:rate|frequenz)|[ée]chantillonnage|muestreo|campionamento|amostragem|próbkowania|дискретизации"
    r"|采样频?率|サンプリング(?:周波数|レート)"
)
_INTERVAL_NAMES = (
    r"sampl\w*[ _-]?(?:interval|period|spacing)|time[ _-]?(?:step|increment)|dt|delta[ _]?[tx]|abtastintervall"
)


def _statement(names: str, units: str, before: str = r"(?<![a-z])") -> re.Pattern[str]:
    """A name, then a number, with a unit on either side of the number."""
    between = r"[\s\"':=,;>(\[\])_]*"
    return re.compile(
        rf"{before}(?:{names}){between}(?:(?:in )?(?P<before>{units}){between})?(?:is |of |was )?(?:eeg_)?"
        rf"{_NUMBER}[\s,;\"(\[]*(?P<after>(?:{units})(?![a-z]))?"
    )


# Without a word that says whose it is, "rate" has to open its field: a heart rate is none.
_FIELD_START = r"(?:^|[,;|\t])\W*"
_CLEAR_RATE = _statement(_RATE_NAMES, _RATE_UNIT)
# A bare "Frequency: 50 Hz" is more likely that of the mains or a lamp.
_LEAST_VAGUE_HZ = 100
_VAGUE_RATES = (
    _statement("rate|freq(?:uency)?|hz", _RATE_UNIT, _FIELD_START),
    re.compile(rf"(?:^\W*|@ ?|time:|eeg,? (?:at )?){_NUMBER} ?(?P<after>{_RATE_UNIT})(?P<before>)\W*(?:$|[,;])"),
    re.compile(rf"(?<![\d.,]){_NUMBER} ?(?P<after>k?sps|samples? ?(?:/|per) ?s)(?P<before>)"),
)
_INTERVALS = (_statement(_INTERVAL_NAMES, _TIME_UNIT), _statement("interval|period", _TIME_UNIT, _FIELD_START))
_VOLTS = r"(?P<unit>[uμmn]v)"
_STEP = r"(?:bit|lsb|count|digit|step|bin|adu|ad ?unit)s?"
_PER = r" ?(?:/|per) ?"
_BEFORE_VALUE = r"[\s\":=,)\]]*"
_STEPS_PER_VOLT = (rf"{_STEP}{_PER}{_VOLTS}{_BEFORE_VALUE}{_NUMBER}", rf"{_NUMBER} ?{_STEP}{_PER}{_VOLTS}")
_VOLTS_PER_STEP = (
    rf"{_NUMBER} ?{_VOLTS}{_PER}{_STEP}",
    rf"{_VOLTS}{_PER}{_STEP}{_BEFORE_VALUE}{_NUMBER}",
    rf"factor{_BEFORE_VALUE}{_NUMBER} ?{_VOLTS}",
    # Only a fraction: a scale of 100 µV is that of a picture.
    rf"(?:scale|scaling|resolution){_BEFORE_VALUE}(?=0[.,]){_NUMBER} ?{_VOLTS}(?!{_PER}\w)",
)


def _normalised(line: str) -> str:
    return in_one_word(unicodedata.normalize("NFKC", line[:2000]).lower())


def _number(text: str) -> float:
    """Such as "2,5", "1,000" or "1/256"."""
    above, _, below = text.partition("/")
    ungrouped = re.sub(r"^([1-9]\d*)[,' ]000", r"\g<1>000", above.strip())
    value = float(ungrouped.replace(",", "."))
    return value / float(below) if below and float(below) else value


def _is_about_other_signal(text: str) -> bool:
    """As "Accelerometer" or "Battery" is."""
    return "eeg" not in text and (
        kind_of(text) not in (None, ChannelKind.EEG) or bool(re.search(r"video|audio|\bimu\b", text))
    )


def _stated_values(patterns: Sequence[re.Pattern[str]], lines: Sequence[str]) -> Iterator[float]:
    """In hertz or seconds, of each statement about the EEG, those of the first pattern first."""
    for pattern, line in product(patterns, map(_normalised, lines)):
        for found in pattern.finditer(line):
            words_before = re.split(r"[,;|\t:=\d]", line[: found.start()])[-1]
            value, unit = _number(found["number"]), found["before"] or found["after"] or ""
            if value and not _is_about_other_signal(words_before):
                yield value * (1000 if unit.startswith(("k", "к")) else seconds_per(unit) or 1)


def stated_rates(lines: Sequence[str]) -> list[float]:
    """In hertz, the most clearly stated first. An interval of 0.1 s or more is that of something else."""
    return [
        *_stated_values([_CLEAR_RATE], lines),
        *(hertz for hertz in _stated_values(_VAGUE_RATES, lines) if hertz >= _LEAST_VAGUE_HZ),
        *(round(1 / seconds, 3) for seconds in _stated_values(_INTERVALS, lines) if seconds < 0.1),
    ]


def stated_unit(lines: Sequence[str]) -> str:
    """The unit of all the EEG columns, or "" unless the lines state just one."""
    if any("OpenBCI" in line for line in lines):
        return "uV"
    units = set()
    for part in (part for line in lines for part in re.split(r"[;|]|,(?= ?\w+ ?\w*\W*[:=(\[])", _normalised(line))):
        # "Range (mV): 5" gives the unit of that one number.
        words = re.findall(r"(?:\bunits?\b\W*|\bin |[(\[])([^\W\d_]+)\b(?![)\]]?[\s:=,]*[±+-]?\d)", part)
        if not _is_about_other_signal(part):
            units |= set(filter(None, map(voltage_unit, words)))
    return units.pop() if len(units) == 1 else ""


def stated_step(lines: Sequence[str], *, values_are_whole: bool) -> tuple[float, str] | None:
    """What one step of the values is worth, and in which unit, as in "Bins/uV=10" or "0.1 µV/bit".

    The second may only describe the amplifier, so it holds only where the values are whole numbers.
    """
    patterns = (*_STEPS_PER_VOLT, *_VOLTS_PER_STEP) if values_are_whole else _STEPS_PER_VOLT
    for line in map(_normalised, lines):
        for pattern in () if _is_about_other_signal(line) else patterns:
            found = re.search(pattern, line)
            if found and _number(found["number"]):
                value = _number(found["number"])
                return 1 / value if pattern in _STEPS_PER_VOLT else value, voltage_unit(found["unit"]) or "uV"
    return None


def stated_names(lines: Sequence[str], width: int) -> list[str] | None:
    """The columns' names in a title such as "labels:COUNTER F7 F8, chan:3". A first column may go unnamed."""
    key = rf"(?i){_FIELD_START}(?:labels|channels?(?:[ _](?:names|labels))?|columns|electrodes)\s*[:=]\s*"
    for line in lines:
        for found in re.finditer(key + r"(.*?)(?=[,;]\s*[\w ]+[:=]|$)", line):
            names = re.findall(r"[^\s,;\[\]'\"]+", found[1])
            if len(names) in (width, width - 1) and any(not name.isdigit() for name in names):
                return [""] * (width - len(names)) + names
    return None
