"""Units of voltage, however they are spelled."""

import unicodedata

from neuroscan.errors import not_allowed

MICROVOLTS_PER = {"uV": 1.0, "mV": 1e3, "V": 1e6, "nV": 1e-3}

_PREFIXES = {
    "uV": ("u", "μ", "micro", "mk", "âμ", "î1⁄4", "æ", "\x83ê"),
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


def voltage_unit(text: str) -> str | None:
    """One of the keys of MICROVOLTS_PER, or None if the text is not a unit of voltage."""
    return _SPELLINGS.get(unicodedata.normalize("NFKC", text).lower().strip(" ()[]"))


def given_unit(text: str) -> str:
    if unit := voltage_unit(text):
        return unit
    raise not_allowed("unit", text, MICROVOLTS_PER)


def microvolts_per(unit: str) -> float:
    """1 for anything that is not a voltage, whose values stay as they are."""
    return MICROVOLTS_PER.get(unit, 1.0)
