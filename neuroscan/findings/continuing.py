"""A seizure that goes on from one span of a recording into the next is one seizure.

What is stored never changes, so the later span suggests it anew at its whole length, and names what it replaces.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from neuroscan.dsp.spans import Span
from neuroscan.findings.finding import Finding, Verdict
from neuroscan.findings.seizures import SEIZURE

# An onset that is this much earlier was out of the later span's sight.
_SAME_ONSET_S = 15
_GOES_ON = "goes on from a confirmed seizure, and replaces it if confirmed"


def _meet(first: Span, second: Span) -> bool:
    return first.start_s <= second.stop_s and second.start_s <= first.stop_s


def _from_onset_of(first: Finding, later: Finding) -> Finding:
    """With the first one's description if the later one did not see the onset."""
    span = Span(min(first.span.start_s, later.span.start_s), later.span.stop_s)
    if later.span.start_s - span.start_s <= _SAME_ONSET_S:
        return replace(later, span=span)
    onset = {name: getattr(first, name) for name in ("channels", "side", "region", "frequency_hz", "involvement")}
    return replace(later, span=span, confidence=max(later.confidence or 0, first.confidence or 0), **onset)


def carried_on(suggested: Finding, earlier: Sequence[Finding]) -> Finding | None:
    """A later span's suggestion, as it is stored beside the record's findings. None if it adds nothing to them.

    It does not reach back into what the reader has rejected, and a candidate never replaces a seizure.
    """
    if suggested.kind.once_confirmed is not SEIZURE:
        return suggested
    met = [one for one in earlier if one.kind.once_confirmed is SEIZURE and _meet(one.span, suggested.span)]
    met = [one for one in met if one.verdict is not Verdict.REMOVED]
    walls = [one for one in met if one.verdict is Verdict.REJECTED or suggested.kind not in (one.kind, SEIZURE)]
    start_s = max([suggested.span.start_s, *(one.span.stop_s for one in walls)])
    if start_s >= suggested.span.stop_s:
        return None
    later = replace(suggested, span=Span(start_s, suggested.span.stop_s))
    replaced = [one for one in met if one not in walls and one.span.stop_s >= start_s]
    if alike := [one for one in replaced if one.kind is later.kind]:
        later = _from_onset_of(min(alike, key=lambda one: one.span), later)
    return replace(later, replaces=tuple(one.id for one in replaced))


def lengthens_one_cut_at(border_s: float, later: Finding, earlier: Sequence[Finding]) -> bool:
    """Whether it replaces a finding that ends only because its span did. Nobody has then judged what it adds."""
    return any(one.id in later.replaces and one.span.stop_s == border_s for one in earlier)


def without_replaced(findings: Iterable[Finding]) -> list[Finding]:
    """A finding that the reader has worked on stays until the longer one is confirmed, which then takes its comment."""
    by_id = {finding.id: finding for finding in findings}
    gone = set()
    for number in sorted(by_id):
        longer = by_id[number]
        replaced = list(filter(None, map(by_id.get, longer.replaces)))
        if longer.verdict is None and any(shorter.verdict is Verdict.CONFIRMED for shorter in replaced):
            circumstance = "; ".join(filter(None, [longer.circumstance, _GOES_ON]))
            by_id[number] = longer = replace(longer, circumstance=circumstance)
        for shorter in replaced:
            if longer.verdict is Verdict.CONFIRMED or not shorter.decisions:
                gone.add(shorter.id)
                by_id[number] = longer = replace(longer, comment=longer.comment or shorter.comment)
    return [finding for finding in by_id.values() if finding.id not in gone]


def count_once(seizures: Sequence[Finding]) -> int:
    """How many there are, if a suggestion that only goes on from one of them is no further seizure."""
    ids = {seizure.id for seizure in seizures}
    return sum(not seizure.awaits_decision or ids.isdisjoint(seizure.replaces) for seizure in seizures)
