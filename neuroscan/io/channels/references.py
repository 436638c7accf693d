"""References that a header gives apart from the labels."""

from collections.abc import Sequence
from dataclasses import replace

from neuroscan.dsp.electrodes import ear_of, label_words, site_of
from neuroscan.dsp.layouts import Meaning
from neuroscan.io.recording import Channel


def _names_one_electrode(reference: str) -> bool:
    """On the scalp or an ear; not so "average", "REF" or "TP9 TP10"."""
    site = site_of(reference)
    is_known = (site is not None and not site.reference and not site.ear) or ear_of(reference) is not None
    return is_known and len(label_words(reference)) == 1


def with_references(channels: Sequence[Channel], meanings: Sequence[Meaning]) -> list[Meaning]:
    """A channel Fp1 with the reference Cz gets the place that the label Fp1-Cz has.

    Not so where all share a reference that is a channel too. Subtracting that channel is right even if the header
    is out of date, as it often is after a change of reference.
    """
    plain = {i: m.site.electrode for i, m in enumerate(meanings) if m.site and not (m.site.reference or m.site.ear)}
    sites = {
        index: site_of(f"{electrode}-{channels[index].reference}")
        for index, electrode in plain.items()
        if _names_one_electrode(channels[index].reference)
    }
    against = {site.reference for site in sites.values() if site and site.reference}
    without = {electrode for index, electrode in plain.items() if index not in sites}
    if len(against) == 1 and without <= against <= set(plain.values()):
        return list(meanings)
    return [replace(meaning, site=sites.get(index, meaning.site)) for index, meaning in enumerate(meanings)]
