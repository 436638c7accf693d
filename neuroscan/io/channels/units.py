"""Units of voltage and of time, however they are spelled."""

import re
import unicodedata

from neuroscan.errors import not_allowed

MICROVOLTS_PER = {"uV": 1.0, "mV": 1e3, "V": 1e6, "nV": 1e-3}

_PREFIXES = {
    "uV": ("u", "μ", "micro", "mikro", "mk", "âμ", "î1⁄4", "æ", "\x83ê"),
    "mV": ("m", "milli"),
    "V": ("",),
    "nV": ("n", "nano"),
}
_SPELLINGS = {
    prefix + volt: unit
    for unit, prefixes in _PREFIXES.items()
    for prefix in prefixes
    for volt in ("v", "volt", "volts")
} | {"мкв": "uV", "мв": "mV"}
SECONDS_PER = {
    r"ms|msec|millis\w*|мс": 1e-3,
    r"us|µs|μs|[uμ]sec|micros\w*": 1e-6,
    r"ns|nanos\w*": 1e-9,
    r"s|sec|secs|seconds?|с": 1.0,
    r"mins?|minutes?": 60.0,
    r"h|hrs?|hours?": 3600.0,
    r"d|days?": 86400.0,
}

# Units that tell of another quantity. "a.u.", "counts" and the like tell nothing.
_OTHER_QUANTITIES = re.compile(
    r"%|bpm|/?min|1/min|hz|s|ms|sec|°?[cf]|deg\w*|°|k|m?g|m/s.*|rad.*|[cm]mh(g|2o)|k?pa|m?bar|torr|m?l(/.*)?|[km]?ohms?"
    r"|[km]?ω|[uμ]s|db|lux|lx|bool\w*|n|[fp]?t(/c?m)?|[cm]?m|m?a|.*[/^].*"
)


def is_other_quantity(text: str) -> bool:
    """Whether a unit shows that its channel is no voltage, as "%" or "mmHg" do."""
    unit = unicodedata.normalize("NFKC", text).lower().strip(" ()[]")
    return unit != "n/a" and bool(_OTHER_QUANTITIES.fullmatch(unit))


def in_one_word(text: str) -> str:
    """Joins each unit in a text that is written as "micro V", "milli-volts" or "µ V"."""
    return re.sub(r"(?i)(?<![^\W_])(mi[ck]ro|milli|nano|[uµμmn])[\s._-]+(v|volts?)(?![^\W_])", r"\1\2", text)


def voltage_unit(text: str) -> str | None:
    """One of the keys of MICROVOLTS_PER, or None if the text is not a unit of voltage."""
    return _SPELLINGS.get(in_one_word(unicodedata.normalize("NFKC", text).lower()).strip(" ()[]"))


def label_and_unit(name: str) -> tuple[str, str]:
    """Of a name such as "F7 (µV)", "F7_mV" or "F7 in micro volts". The unit is "" where there is none.

    A unit that is no voltage, as in "SpO2 (%)", stays in the label too.
    """
    pattern = r"(.*?)(?:\s*[(\[]\s*(?:in )?(\S+?)\s*[)\]]|(?:[_ /,]| in | / )(\S{1,10}))"
    if found := re.fullmatch(pattern, in_one_word(name)):
        if voltage_unit(found[2] or found[3]):
            return found[1], found[2] or found[3]
        if found[2] and is_other_quantity(found[2]):
            return name, found[2]
    return name, ""


def given_unit(text: str) -> str:
    """The unit that a user typed, or a refusal that lists the allowed ones."""
    if unit := voltage_unit(text):
        return unit
    raise not_allowed("unit", text, MICROVOLTS_PER)


def microvolts_per(unit: str) -> float:
    """1 for anything that is not a voltage, whose values stay as they are."""
    return MICROVOLTS_PER.get(unit, 1.0)


def seconds_per(*words: str) -> float | None:
    """The seconds in the unit of time that one of these words names, in lower case."""
    return next((s for unit, s in SECONDS_PER.items() if any(re.fullmatch(unit, word) for word in words)), None)
