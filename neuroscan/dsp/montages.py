"""Montages: which recorded channels to combine, found by electrode name and never by position."""

import math
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from neuroscan.dsp.electrodes import Site, common_reference, mirrored, position, side_of
from neuroscan.dsp.layouts import contact_of
from neuroscan.dsp.types import Floats

Pair = tuple[str, str]
MIN_AVERAGED = 4
_MOST_LINKS_IN_A_DETOUR = 4


def _chains(*chains: str) -> tuple[Pair, ...]:
    return tuple(pair for chain in chains for pair in pairwise(chain.split()))


LONGITUDINAL = _chains("Fp1 F7 T7 P7 O1", "Fp2 F8 T8 P8 O2", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2", "Fz Cz Pz")
TRANSVERSE = _chains("F7 Fp1 Fp2 F8", "F7 F3 Fz F4 F8", "T7 C3 Cz C4 T8", "P7 P3 Pz P4 P8", "P7 O1 O2 P8")
# For the electrodes below and between those of the 10-20 system, at about that system's spacing.
_FURTHER_ON_THE_LEFT = (
    *("F7 FT9 T7", "F7 Sp1 T7", "Fp1 F9 T9 P9 O1", "T7 TP9 P7"),
    *("AF7 FT7 TP7 PO7", "F5 C5 P5", "FC5 CP5", "AF3 FC3 CP3 PO3", "F1 C1 P1", "FC1 CP1"),
)
FURTHER = _chains(
    *(chain for left in _FURTHER_ON_THE_LEFT for chain in (left, mirrored(left))), "Fpz Fz", "AFz FCz CPz POz", "Pz Oz"
)


@dataclass(frozen=True)
class Derivation:
    """A trace as a weighted sum of recorded channels: `terms` holds (channel index, weight)."""

    name: str
    terms: tuple[tuple[int, float], ...]


def _both_ears(sites: Iterable[Site]) -> bool:
    """Whether some are against the left ear and some against the right, so that their references do not cancel."""
    return {-1, 1} <= {site.ear for site in sites}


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
            one, other = index_of.get(Site(first, reference)), index_of.get(Site(second, reference))
            if one is not None and other is not None and not _both_ears([sites[one], sites[other]]):
                return ((one, 1.0), (other, -1.0))
        return ()

    return [Derivation(f"{a}-{b}", found) for a, b in pairs if (found := terms(a, b))]


def _detour(recorded: Sequence[Pair], first: str, second: str) -> list[Pair]:
    """The shortest chain of `recorded` traces from one 10-20 electrode to the next that passes no third one."""
    ten_twenty = {name for pair in LONGITUDINAL for name in pair}
    links = [*recorded, *((b, a) for a, b in recorded)]
    paths = [[first]]
    for _ in range(_MOST_LINKS_IN_A_DETOUR):
        paths = [[*path, b] for path in paths for a, b in links if a == path[-1] and b not in path]
        if arrived := [path for path in paths if path[-1] == second]:
            return list(pairwise(arrived[0]))
        paths = [path for path in paths if path[-1] not in ten_twenty]
    return []


def longitudinal(sites: Mapping[int, Site]) -> list[Derivation]:
    """The longitudinal montage. A chain that was recorded through further electrodes, as F7-T1-T3, keeps them."""
    recorded = [(site.electrode, site.reference) for site in sites.values() if site.reference]
    given = {derivation.name for derivation in bipolar(sites)}
    pairs = [
        link for pair in LONGITUDINAL for link in ([pair] if "-".join(pair) in given else _detour(recorded, *pair))
    ]
    return bipolar(sites, list(dict.fromkeys(pairs)))


def referential(sites: Mapping[int, Site]) -> dict[str, int | None]:
    """The channel of each electrode that was recorded against the common reference.

    If that is a scalp electrode, as in Fp1-Cz, it is among them, without a channel.
    """
    reference = common_reference(sites.values())
    index_of: dict[str, int | None] = {reference: None} if reference else {}
    return index_of | {site.electrode: i for i, site in reversed(list(sites.items())) if site.reference == reference}


def average(sites: Mapping[int, Site], unusable: Container[int] = ()) -> list[Derivation]:
    """Each referential electrode against the mean of them all, left then right along each chain.

    The `unusable` channels are kept out of the mean, where they would spoil every trace, if enough others are left.
    """
    index_of = referential(sites)
    if len(index_of) < MIN_AVERAGED or _both_ears(sites[index] for index in index_of.values() if index is not None):
        return []
    averaged = [index for index in index_of.values() if index not in unusable]
    if len(averaged) < MIN_AVERAGED:
        averaged = list(index_of.values())
    mean = tuple((index, -1 / len(averaged)) for index in averaged if index is not None)
    own = {name: () if index is None else ((index, 1.0),) for name, index in index_of.items()}
    order = dict.fromkeys([name for pair in LONGITUDINAL for name in pair] + sorted(index_of))
    return [Derivation(f"{name}-Avg", (*own[name], *mean)) for name in order if name in index_of]


def along_shafts(labels: Mapping[int, str]) -> list[Derivation]:
    """Each intracranial contact against the next one of its shaft or strip."""
    contacts = {index: contact_of(label) for index, label in labels.items()}
    index_of = {contact: index for index, contact in contacts.items() if contact and not contact.bipolar}
    derivations = []
    for contact, index in index_of.items():
        following = contact._replace(number=contact.number + 1)
        if following in index_of:
            name = f"{contact.series}{contact.number}-{contact.series}{following.number}"
            derivations.append(Derivation(name, ((index, 1.0), (index_of[following], -1.0))))
    return derivations


def _left_over(sites: Mapping[int, Site], taken: Sequence[Derivation]) -> set[str]:
    """The referential electrodes that are in none of these traces."""
    return set(referential(sites)) - {name for derivation in taken for name in derivation.name.split("-")}


def further_chains(sites: Mapping[int, Site], taken: Sequence[Derivation]) -> list[Derivation]:
    """The usual traces through the referential electrodes that `taken` leaves unused."""
    left_over = _left_over(sites, taken)
    return bipolar(sites, [pair for pair in FURTHER if left_over.intersection(pair)])


def neighbours(sites: Mapping[int, Site], taken: Sequence[Derivation]) -> list[Derivation]:
    """Pairs each referential electrode that `taken` leaves unused with its nearest one on the same side."""
    free = set(referential(sites))
    pairs: set[Pair] = set()
    for name in sorted(_left_over(sites, taken)):
        others = [other for other in sorted(free - {name}) if side_of(name) * side_of(other) >= 0]
        # Very close electrodes cancel each other out, so the aim is the 10-20 system's spacing.
        misfit = {other: abs(math.dist(position(name), position(other)) - 0.45) for other in others}
        best = min(others, key=misfit.__getitem__, default=None)
        if best and misfit[best] < 0.25:
            front, back = sorted((name, best), key=lambda electrode: (-position(electrode)[1], electrode))
            pairs.add((front, back))
    return bipolar(sites, sorted(pairs))


def derive(derivations: Sequence[Derivation], signals: Mapping[int, Floats]) -> Floats:
    """(traces, samples) from equally long channels, keyed by index."""
    return np.stack([sum(weight * signals[index] for index, weight in d.terms) for d in derivations])
