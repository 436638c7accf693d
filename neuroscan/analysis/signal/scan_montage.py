"""The traces that a recording's channels give. The scan reads them, and the longitudinal montage shows them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from neuroscan.dsp import montages
from neuroscan.dsp.electrodes import ear_link_of
from neuroscan.dsp.layouts import Layout
from neuroscan.dsp.montages import Derivation
from neuroscan.io.channels.survey import survey
from neuroscan.io.recording import Channel, Recording

LONGITUDINAL = "longitudinal bipolar"
# With this much of the longitudinal montage, it alone gives the background's measures.
ENOUGH_LONGITUDINAL = 12
_COPY_WITHIN = 0.005


@dataclass(frozen=True)
class ScanMontage:
    """`traces` are listed under the name of their montage. `passed_over` has the reason for each channel in none."""

    traces: dict[str, list[Derivation]]
    passed_over: dict[int, str]

    @property
    def is_whole_head(self) -> bool:
        return len(self.traces[LONGITUDINAL]) >= ENOUGH_LONGITUDINAL

    @property
    def derivations(self) -> list[Derivation]:
        return [derivation for own in self.traces.values() for derivation in own]


def _original_of(recording: Recording, index: int, used: Sequence[int]) -> int | None:
    """The used channel that this one repeats, either way up: it has the same electrodes and the same size."""
    sites = recording.sites
    for other in used:
        if index in sites and other in sites and set(sites[index].electrodes) == set(sites[other].electrodes):
            sizes = [found.amplitude_uv for found in survey(recording, [index, other]).values()]
            if len(sizes) == 2 and math.isclose(*sizes, rel_tol=_COPY_WITHIN):
                return other
    return None


def _name_with_ear(channel: Channel) -> str | None:
    """In the spelling of the chain that it begins or ends: A1-T7 for A1-T3, and T8-A2 for T4-A2."""
    if link := ear_link_of(channel.label):
        return "-".join(link)
    if channel.site and channel.site.ear:
        return f"{channel.site.electrode}-{'A1' if channel.site.ear < 0 else 'A2'}"
    return None


def scan_montage(recording: Recording, indices: Sequence[int]) -> ScanMontage:
    """The longitudinal traces of these channels; then chains or pairs through the others; then the rest as recorded."""
    sites = {index: site for index, site in recording.sites.items() if index in indices}
    longitudinal = montages.longitudinal(sites)
    is_whole_head = len(longitudinal) >= ENOUGH_LONGITUDINAL
    chains = montages.further_chains(sites, longitudinal) if is_whole_head else []
    pairs = montages.neighbours(sites, [*longitudinal, *chains])
    used = sorted({index for derivation in (*longitudinal, *chains, *pairs) for index, _ in derivation.terms})
    as_recorded: list[Derivation] = []
    passed_over = {}
    for index in sorted(set(indices) - set(used)):
        channel = recording.channels[index]
        is_contact = recording.layout is Layout.MIXED and not channel.site and not ear_link_of(channel.label)
        if channel.is_reference:
            passed_over[index] = "the reference"
        elif is_whole_head and is_contact:
            passed_over[index] = "intracranial"
        elif (original := _original_of(recording, index, used)) is not None:
            passed_over[index] = f"a copy of {recording.trace_name(original, standard=False)}"
        else:
            name = _name_with_ear(channel) if is_whole_head else None
            if name is None or any(name == other.name for other in as_recorded):
                name = recording.trace_name(index, standard=name is None)
            as_recorded.append(Derivation(name, ((index, 1.0),)))
            used.append(index)
    traces = {LONGITUDINAL: longitudinal, "further chains": chains, "neighbouring pairs": pairs}
    return ScanMontage(traces | {"as recorded": as_recorded}, passed_over)
