"""Montages: which recorded channels to combine, found by electrode name and never by position."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from neuroscan.dsp.electrodes import Site

Pair = tuple[str, str]


def _chains(*chains: str) -> tuple[Pair, ...]:
    return tuple(pair for chain in chains for pair in pairwise(chain.split()))


LONGITUDINAL = _chains("Fp1 F7 T7 P7 O1", "Fp2 F8 T8 P8 O2", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2", "Fz Cz Pz")
TRANSVERSE = _chains("F7 Fp1 Fp2 F8", "F7 F3 Fz F4 F8", "T7 C3 Cz C4 T8", "P7 P3 Pz P4 P8", "P7 O1 O2 P8")


@dataclass(frozen=True)
class Derivation:
    """A trace as a weighted sum of recorded channels: `terms` holds (channel index, weight)."""

    name: str
    terms: tuple[tuple[int, float], ...]


def bipolar(sites: Mapping[int, Site], pairs: Sequence[Pair] = LONGITUDINAL) -> list[Derivation]:
    """Those of `pairs` that the channels give, directly or as a difference of two with one reference."""
    index_of: dict[Site, int] = {}
    for index, site in sites.items():
        index_of.setdefault(site, index)
    references = sorted({site.reference for site in index_of}, key=lambda name: name or "")

    def terms(first: str, second: str) -> tuple[tuple[int, float], ...]:
        if Site(first, second) in index_of:
            return ((index_of[Site(first, second)], 1.0),)
        if Site(second, first) in index_of:
            return ((index_of[Site(second, first)], -1.0),)
        for reference in references:
            if Site(first, reference) in index_of and Site(second, reference) in index_of:
                return ((index_of[Site(first, reference)], 1.0), (index_of[Site(second, reference)], -1.0))
        return ()

    return [Derivation(f"{a}-{b}", found) for a, b in pairs if (found := terms(a, b))]
