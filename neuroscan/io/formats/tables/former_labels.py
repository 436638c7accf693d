"""Earlier releases left quotes and pieces of a unit in a column's label. Stored mappings still have those as keys."""

import re
from collections.abc import Sequence

from neuroscan.io.channels.describe import distinct
from neuroscan.io.channels.units import in_one_word, label_and_unit
from neuroscan.io.formats.tables.cells import plain

_HALF_A_UNIT = re.compile(r"(?i)(\s*[(\[]\s*|[_ /,]| / )(in )?(mi[ck]ro|milli|nano|[uµμmn])$")


def present_label(former: str) -> str:
    """F7 for "'F7'", "F7 (micro" or "F7 (micro-volts)". Any other label stays as it is."""
    label = re.sub(r"^'(.*)'$", r"\1", plain(former))
    if in_one_word(label) != former:
        label, _ = label_and_unit(label)
    return _HALF_A_UNIT.sub("", label)


def present_mapping(mapping: dict[str, str], names: Sequence[str], units: Sequence[str]) -> dict[str, str]:
    """Keyed by today's `names` of the columns. Where a row of `units` was not known as such, it gave the labels."""
    by_unit = distinct([unit.partition(" ")[0] for unit in units])
    known = dict(zip(by_unit, names, strict=True)) | {name: name for name in names}
    present = {}
    # A key of today comes last, and so outweighs a former one.
    for key in sorted(mapping, key=names.__contains__):
        label, *number = re.split(r"( \(\d+\))$", key)
        name = key if key in names else known.get(present_label(label) + "".join(number), key)
        present[name] = mapping[key]
    return present
