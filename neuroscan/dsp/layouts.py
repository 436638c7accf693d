"""What kind of recording a set of labels belongs to, and so what each of them means.

C3 is a scalp electrode beside Cz and C4, a depth contact beside C7 and H1, and a cap's third wire beside C32.
"""

import re
from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from neuroscan.dsp.electrodes import (
    ChannelKind,
    Site,
    common_reference,
    ear_link_of,
    ear_of,
    kind_of,
    label_words,
    side_of,
    site_of,
)


class Layout(StrEnum):
    """What a recording's EEG channels are, taken together."""

    SCALP = "scalp"
    SLEEP = "sleep"
    NUMBERED = "numbered"
    DENSE_CAP = "dense cap"
    INTRACRANIAL = "intracranial"
    MIXED = "mixed"

    @property
    def wording(self) -> str:
        return {
            Layout.SCALP: "scalp electrodes (10-20 or 10-10)",
            Layout.SLEEP: "sleep study",
            Layout.NUMBERED: "numbered or unnamed channels",
            Layout.DENSE_CAP: "cap with its own numbering",
            Layout.INTRACRANIAL: "intracranial contacts",
            Layout.MIXED: "scalp electrodes and intracranial contacts",
        }[self]

    @property
    def has_sites(self) -> bool:
        """Whether labels such as C3 name places on the scalp."""
        return self in (Layout.SCALP, Layout.SLEEP, Layout.MIXED)


@dataclass(frozen=True)
class Meaning:
    """What one channel is. A `spare` input has a label that tells nothing, among labels that name electrodes."""

    kind: ChannelKind
    site: Site | None = None
    ear: str | None = None
    spare: bool = False


class Contact(NamedTuple):
    """A label that counts along a series, such as LH3, or LH3-LH4 if `bipolar`."""

    series: str
    number: int
    bipolar: bool


# Series that only count an amplifier's inputs.
_INPUTS = re.compile(r"|CH|CHAN|CHANNEL|KANAL|CANAL|COLUMN|COL|ELECTRODE|EL|SIG|SIGNAL|IN|INPUT|EXG|EXGCHANNEL|V|VAR")
_SPARE_INPUTS = re.compile(r"X|EX|EXT|BIP|BN|NA|NR|RFU|UNK|AD|ADC")
# Alone these name other signals (an eye, a leg, a thermometer); counting on, they name contacts.
_SHAFT_LOOKALIKES = re.compile(r"E|PG|[LR]AT|[LR]OC|TEMP|POS|MOT|ACC|PR|HR|MIC|IPS|LUE|RAE")
# Scalp electrodes that have no place in the 10-10 grid: 10-5 names, the inion, and zygomatic or cerebellar leads.
_OTHER_SCALP = re.compile(
    r"(AFP|AFF|FFC|FFT|FCC|FTT|CCP|TTP|CPP|TPP|PPO|POO|OI)(Z|\d\d?H?)|[A-Z]{1,3}\d\d?H|[IN]Z|(I|CB|ZY)[12]"
)
# Numbers that each row of the scalp has. A series with any other number is not on the scalp.
_SCALP_NUMBERS = {
    "FP": {1, 2},
    "O": {1, 2, 9, 10},
    "A": {1, 2},
    "M": {1, 2},
    "SP": {1, 2},
    **{row: set(range(1, 7)) for row in ("C", "FC", "CP")},
    **{row: set(range(7, 11)) for row in ("FT", "TP")},
    **{row: set(range(1, 11)) for row in ("AF", "F", "T", "P", "PO")},
}
# An equidistant cap has rows along the midline (Z), and to its left and right, outwards: L, LL, LA, LB and so on.
_EQUIDISTANT_ROW = re.compile(r"Z|[LR][A-H]?|LL|RR")
_SCALP_PAIRS = (("Fp", 1), ("F", 3), ("F", 7), ("C", 3), ("T", 7), ("P", 3), ("P", 7), ("O", 1))
_FEWEST_CONTACTS_ON_A_SHAFT = 4
_ELECTRODES_IN_A_CAP_BANK = 32
_FEWEST_IN_A_FULL_MONTAGE = 8


def contact_of(label: str) -> Contact | None:
    """The series and number of a label such as "LH3", "A'12", "Grid 07" or "EEG 01"; else None."""
    text = " ".join(word for word in label_words(label) if word not in ("SEEG", "ECOG"))
    # Chained amplifiers put their own number first, as in "2-A17".
    text = re.sub(r"^[1-8] (?=[A-Z]\d)", "", text)
    found = re.fullmatch(r"([^\d]*?) ?(\d{1,4})(?: (.*))?", text)
    if found is None:
        return None
    series = found[1].replace(" ", "")
    bipolar = re.fullmatch(rf"({re.escape(series)})? ?\d+", found[3] or "")
    return Contact(series, int(found[2]), bool(bipolar))


def _series(labels: Sequence[str]) -> dict[str, set[int]]:
    """The numbers in each series that may be EEG."""
    numbers: dict[str, set[int]] = defaultdict(set)
    for label in labels:
        contact = contact_of(label)
        if contact and (kind_of(label) in (None, ChannelKind.EEG) or _SHAFT_LOOKALIKES.fullmatch(contact.series)):
            numbers[contact.series].add(contact.number)
    return numbers


def _counts_on(numbers: set[int], length: int) -> bool:
    return any(numbers >= set(range(first, first + length)) for first in numbers)


def _shafts(labels: Sequence[str]) -> set[str]:
    """The series that count contacts along a shaft, a strip or a cap's wires, not places on the scalp."""
    shafts, doubtful = set(), set()
    candidates = {
        series: numbers
        for series, numbers in _series(labels).items()
        if not (_INPUTS.fullmatch(series) or _SPARE_INPUTS.fullmatch(series) or _OTHER_SCALP.fullmatch(f"{series}3"))
    }
    # Three of a kind are a shaft only beside others like them, where nothing shows a scalp montage.
    several = sum(numbers >= {1, 2, 3} for numbers in candidates.values()) > 1
    shortest = 3 if several and not _shows_scalp(labels) else _FEWEST_CONTACTS_ON_A_SHAFT
    for series, numbers in candidates.items():
        strays = numbers - _SCALP_NUMBERS.get(series, set())
        if len(strays) >= shortest or (strays and _counts_on(numbers, shortest)):
            shafts.add(series)
        elif numbers >= set(range(1, shortest + 1)):
            doubtful.add(series)
    # F1 to F8 are a row of a 10-10 cap only if other labels show that there is a cap.
    others = [label for label in labels if not _is_in(label, shafts | doubtful)]
    is_cap = _shows_scalp(others) if shafts else any(map(site_of, others))
    return shafts if is_cap else shafts | doubtful


def _is_in(label: str, series: set[str]) -> bool:
    contact = contact_of(label)
    return contact is not None and contact.series in series


def _shows_scalp(labels: Sequence[str]) -> bool:
    """Shafts have no midline electrodes, and no pairs such as C3 and C4 without the numbers beside them."""
    sites = [site for site in map(site_of, labels) if site]
    electrodes = {name for site in sites for name in (site.electrode, site.reference) if name}
    midline = {name for name in electrodes if side_of(name) == 0}
    pairs = [
        row + str(odd)
        for row, odd in _SCALP_PAIRS
        if {f"{row}{odd}", f"{row}{odd + 1}"} <= electrodes
        and electrodes.isdisjoint({f"{row}{odd - 1}", f"{row}{odd + 2}"})
    ]
    return len(midline) + len(pairs) + any(site.ear for site in sites) >= 2


def _is_cap(labels: Sequence[str], shafts: set[str]) -> bool:
    """BioSemi counts to 32 in banks A, B, C...; EGI counts E1 to E256."""
    numbers = _series(labels)
    if shafts == {"E"}:
        return len(numbers["E"]) >= _ELECTRODES_IN_A_CAP_BANK - 4
    if shafts != set("ABCDEFGH"[: len(shafts)]):
        return False
    if shafts == {"A"} and "STATUS" in (label.upper() for label in labels):
        return True
    return all(_ELECTRODES_IN_A_CAP_BANK - 4 <= max(numbers[bank]) <= _ELECTRODES_IN_A_CAP_BANK for bank in shafts)


def _is_equidistant_cap(shafts: set[str]) -> bool:
    """Depth electrodes are called LA and RB too, but come without the three rows along the midline."""
    return shafts >= {"Z", "L", "R"} and all(map(_EQUIDISTANT_ROW.fullmatch, shafts))


def _sites(labels: Sequence[str], shafts: set[str]) -> list[Site | None]:
    sites = [
        site_of(label) if kind_of(label) is ChannelKind.EEG and not _is_in(label, shafts) else None for label in labels
    ]
    # "01" and "02" are misspelt O1 and O2 only among other electrodes, and where no "03" follows.
    zeros = [
        site is not None and _is_in(label, {""}) and _is_zero(label) for label, site in zip(labels, sites, strict=True)
    ]
    spelt = {site.electrode for site, zero in zip(sites, zeros, strict=True) if site and not zero}
    if len(spelt) < 2 or {"O1", "O2"} <= spelt or 3 in _series(labels).get("", ()):
        return [None if zero else site for site, zero in zip(sites, zeros, strict=True)]
    return sites


def _is_zero(label: str) -> bool:
    words = label_words(label)
    return words[0] in ("01", "02") and not (len(words) > 1 and site_of(words[1]) and not words[1].isdigit())


def _layout(labels: Sequence[str], shafts: set[str]) -> Layout:
    # Some of these give a few electrodes their 10-20 names.
    if _is_equidistant_cap(shafts):
        return Layout.DENSE_CAP
    if shafts and _shows_scalp([label for label in labels if not _is_in(label, shafts)]):
        return Layout.MIXED
    if shafts and _is_cap(labels, shafts):
        return Layout.DENSE_CAP
    if shafts:
        # One series alone may be short for channel, electrode or sensor.
        return Layout.NUMBERED if shafts in ({"C"}, {"E"}, {"S"}) else Layout.INTRACRANIAL
    if any(re.match(r"\W*(SEEG|ECOG)", label.upper()) for label in labels):
        return Layout.MIXED if _shows_scalp([x for x in labels if "SEEG" not in x.upper()]) else Layout.INTRACRANIAL
    named = sum(site is not None for site in _sites(labels, shafts))
    if not named:
        return Layout.NUMBERED
    kinds = set(map(kind_of, labels))
    return (
        Layout.SLEEP
        if named <= _FEWEST_IN_A_FULL_MONTAGE and {ChannelKind.EOG, ChannelKind.EMG} <= kinds
        else Layout.SCALP
    )


def _is_unplaced_eeg(label: str, named: int, unknown: int) -> bool:
    """Whether a label that names no 10-10 electrode, beside `named` that do, is EEG all the same."""
    words = label_words(label)
    if words and _OTHER_SCALP.fullmatch(words[0]):
        return True
    if ear_link_of(label):
        return True
    if re.match(r"\W*(SEEG|ECOG)", label.upper()):
        return True
    if named >= _FEWEST_IN_A_FULL_MONTAGE or named >= max(4, unknown / 2):
        return False
    # In a montage that is only partly named, "EEG 2" and "Ch3" are its other channels.
    contact = contact_of(label)
    return "EEG" in label.upper() or (contact is not None and bool(_INPUTS.fullmatch(contact.series)))


def interpret(
    labels: Sequence[str], layout: Layout | None = None, not_eeg: Container[str] = ()
) -> tuple[Layout, list[Meaning]]:
    """The layout that the labels show, unless `layout` gives it, and the meaning of each label within it.

    The labels that the file states are `not_eeg` make no shaft, however they count on, as those of MEG sensors do.
    """
    may_be_eeg = [label for label in labels if label not in not_eeg]
    shafts = set() if layout in (Layout.SCALP, Layout.SLEEP) else _shafts(may_be_eeg)
    layout = layout or _layout(labels, shafts)
    sites = _sites(labels, shafts) if layout.has_sites else [None] * len(labels)
    named, unknown = sum(site is not None for site in sites), sum(kind_of(label) is None for label in labels)

    reference = common_reference(filter(None, sites))
    sensors = _shafts([label for label in labels if label in not_eeg])

    def meaning(label: str, site: Site | None) -> Meaning:
        kind = kind_of(label)
        # Among the sensors A1 to A248, the first two are no ears.
        if label in not_eeg and ear_of(label) and _is_in(label, sensors):
            return Meaning(ChannelKind.OTHER)
        if site or _is_in(label, shafts):
            return Meaning(ChannelKind.EEG, site)
        if kind not in (None, ChannelKind.EEG):
            return Meaning(kind or ChannelKind.OTHER)
        if (link := ear_link_of(label)) and link[1] == reference:
            return Meaning(ChannelKind.OTHER, ear=link[0])
        if layout is Layout.DENSE_CAP and re.match(r"EXG|ERG", label.upper()):
            return Meaning(ChannelKind.OTHER, spare=True)
        if not named or (_is_unplaced_eeg(label, named, unknown) and not ear_of(label)):
            return Meaning(ChannelKind.EEG)
        return Meaning(ChannelKind.OTHER, ear=ear_of(label), spare=not ear_of(label))

    return layout, [meaning(label, site) for label, site in zip(labels, sites, strict=True)]
