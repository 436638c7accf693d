"""What a data set's curators noted beside a recording, as BIDS does in its sidecars.

Records keep it as JSON in place of the sidecars, so a new field needs a default and no field may be renamed.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from neuroscan.dsp.electrodes import ChannelKind, ear_of, site_of


@dataclass(frozen=True, kw_only=True)
class ChannelNote:
    """One row of channels.tsv. What it leaves open is None or empty."""

    name: str
    kind: ChannelKind | None = None
    is_intracranial: bool = False
    unit: str = ""
    is_bad: bool | None = None


def _place(name: str) -> str | None:
    site = site_of(name)
    return site.name if site else ear_of(name)


def _without_type(name: str) -> str:
    return re.sub(r"^(eeg|seeg|ecog|e[ckom]g|pol|misc|resp) +", "", name.casefold())


def _without_running_number(name: str) -> str:
    """MNE tells two channels called T8-P8 apart as T8-P8-0 and T8-P8-1."""
    return re.sub(r"-\d$", "", name)


def _without_reference(name: str) -> str:
    return _without_type(name).partition("-")[0]


# Converters tidy names, so a row may spell its channel otherwise. The strictest spelling is tried first.
_SPELLINGS: tuple[Callable[[str], str | None], ...] = (
    str,
    _without_running_number,
    _without_type,
    _place,
    _without_reference,
)


@dataclass(frozen=True)
class Curation:
    """`warnings` say what of the sidecars could not be read."""

    channels: tuple[ChannelNote, ...] = ()
    mains_hz: float | None = None
    warnings: tuple[str, ...] = ()

    def notes_by_index(self, labels: Sequence[str]) -> dict[int, ChannelNote]:
        """The row of each of a file's channels that has one. Namesakes pair up in order, if they are as many."""
        found: dict[int, ChannelNote] = {}
        rows = list(self.channels)
        for spelling in _SPELLINGS:
            names = {index: spelling(label) for index, label in enumerate(labels) if index not in found}
            in_file, in_table = Counter(names.values()), Counter(spelling(row.name) for row in rows)
            for index, name in names.items():
                if name and in_file[name] == in_table[name]:
                    found[index] = next(row for row in rows if spelling(row.name) == name)
                    rows.remove(found[index])
        return found
