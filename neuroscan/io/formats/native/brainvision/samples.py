"""The file of samples, in each layout that a header may describe."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from neuroscan.errors import UnsupportedFileError
from neuroscan.io.formats.frames import Values, shown_channels
from neuroscan.io.formats.native import matrices
from neuroscan.io.formats.native.matrices import Counts, Matrix, TextLayout
from neuroscan.io.formats.native.sections import Settings

_TYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
_VALUES_READ = {
    "dataformat": ("BINARY", "ASCII"),
    "dataorientation": ("MULTIPLEXED", "VECTORIZED"),
    "datatype": ("TIMEDOMAIN",),
    "binaryformat": tuple(_TYPES),
    "channeloffset": ("0",),
    "segmentheadersize": ("0",),
}


def _not_read(stated: Settings, key: str) -> UnsupportedFileError:
    return UnsupportedFileError(f"BrainVision files with {key}={stated[key]} are not read; export it as EDF+")


def _dtype(stated: Settings) -> np.dtype:
    dtype = np.dtype("<" + _TYPES[stated["binaryformat"].upper()])
    if stated.get("usebigendianorder", "").upper() != "YES":
        return dtype
    if dtype.kind == "f":
        # Programs disagree on whether that setting holds for floats.
        raise _not_read(stated, "usebigendianorder")
    return dtype.newbyteorder(">")


def _with_hidden_channel(values: Values, size: int, counts: Counts) -> Counts:
    """A V-Amp writes one channel more than it lists, last. Another program may have saved the samples without it."""
    listed = counts.channels
    if counts.samples:
        is_without = size == counts.samples * listed * values.dtype.itemsize
    elif shown := shown_channels(values, size, listed + 1, listed):
        is_without = shown == listed
    else:
        total = size // values.dtype.itemsize
        is_without = total % listed == 0 and total % (listed + 1) != 0
    return counts if is_without else counts._replace(channels=listed + 1)


def read_samples(
    path: Path, stated: Settings, labels: Sequence[str], rate_hz: float, *, is_v_amp: bool, stored: bool
) -> Matrix:
    """`stated` are the header's settings."""
    for key, allowed in _VALUES_READ.items():
        if stated.get(key, allowed[0]).upper() not in allowed:
            raise _not_read(stated, key)
    counts = Counts(len(labels), stated.count("datapoints"), rate_hz)
    by_channel = stated["dataorientation"].upper() == "VECTORIZED"
    if stated["dataformat"].upper() == "ASCII":
        skipped = stated.count("skiplines"), stated.count("skipcolumns")
        layout = TextLayout(by_channel, *skipped, stated.get("decimalsymbol") == ",", labels)
        return matrices.in_text(path, layout, counts)
    values = Values(path, _dtype(stated), stated.count("dataoffset"))
    size = path.stat().st_size - values.offset - stated.count("trailersize")
    if is_v_amp:
        counts = _with_hidden_channel(values, size, counts)
    if by_channel:
        return matrices.by_channel(values, size, counts)
    return matrices.by_sample(values, size, counts, surplus_is_read=True, stored=stored)
