"""The part of the head that an electrode lies over."""

import re

from neuroscan.dsp.electrodes import SPHENOIDAL, side_of

GENERALISED = "generalised"
REGIONS = ("frontal", "temporal", "central", "parietal", "occipital")
SIDES = {-1: "left", 1: "right"}
_BY_ROW = {
    "FP": "frontal",
    "AF": "frontal",
    "F": "frontal",
    "FC": "central",
    "C": "central",
    "FT": "temporal",
    "T": "temporal",
    "TP": "temporal",
    "CP": "parietal",
    "P": "parietal",
    "PO": "occipital",
    "O": "occipital",
}


def region_of(electrode: str) -> str:
    """Of an electrode in 10-10 spelling. F7 and P7 count as temporal, as readers count them."""
    if electrode in SPHENOIDAL:
        return "temporal"
    match = re.fullmatch(r"([A-Z]+?)(Z|\d+)", electrode.upper())
    if match is None or match[1] not in _BY_ROW:
        raise ValueError(f"{electrode!r} is not a 10-10 electrode")
    row, number = match.groups()
    if row in ("F", "P") and number != "Z" and int(number) >= 7:
        return "temporal"
    return _BY_ROW[row]


def place_of(electrode: str) -> str:
    """Its side and lobe, such as "left temporal" or "midline centroparietal"."""
    side, region = SIDES.get(side_of(electrode), "midline"), region_of(electrode)
    return f"{side} {'centroparietal' if region in ('central', 'parietal') else region}"
