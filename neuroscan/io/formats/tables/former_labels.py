"""Earlier releases left quotes and pieces of a unit in a column's label. Stored mappings still have those as keys."""

import re
from collections.abc import Sequence

from neuroscan.io.channels.describe import distinct
from neuroscan.io.channels.units import in_one_word, label_and_unit
from neuroscan.io.formats.tables.cells import plain
from neuroscan.io.recording import ReadOptions

_HALF_A_UNIT = re.compile(r"(?i)(\s*[(\[]\s*|[_ /,]| / )(in )?(mi[ck]ro|milli|nano|[uµμmn])$")


def present_label(former: str) -> str:
    """F7 for "'F7'", "F7 (micro" or "F7 (micro-volts)". Any other label stays as it is."""
    label = re.sub(r"^'(.*)'$", r"\1", plain(former))
    if in_one_word(label) != former:
        label, _ = label_and_unit(label)
    return _HALF_A_UNIT.sub("", label)


def present_mapping(
    options: ReadOptions, names: Sequence[str], units: Sequence[str], eeg_names: Sequence[str]
) -> dict[str, str]:
    """Keyed by today's `names` of the columns.

    Where a row of `units` was not known as such, it gave the labels. Where the header was missed altogether,
    a record's EEG channels are told by their order.
    """
    analysed = distinct(options.analysed.labels) if options.analysed else []
    by_order = dict(zip(analysed, eeg_names, strict=True)) if len(analysed) == len(eeg_names) else {}
    by_unit = zip(distinct([unit.partition(" ")[0] for unit in units]), names, strict=True)
    known = dict(by_unit) | {name: name for name in names}

    def present_name(key: str) -> str:
        label, *number = re.split(r"( \(\d+\))$", key)
        return known.get(present_label(label) + "".join(number)) or by_order.get(key, key)

    former = {present_name(key): meaning for key, meaning in options.mapping.items() if key not in names}
    return former | {key: meaning for key, meaning in options.mapping.items() if key in names}
