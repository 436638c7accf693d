"""The breaks in a BioSemi recording, which only its Status channel shows."""

import numpy as np

from neuroscan.io.formats.edf.header import Header
from neuroscan.io.formats.records import Records

# Of a sample's highest byte. Bit 16 goes up when saving begins or resumes.
_NEW_START = 0b0000_0001
# Bits 17 to 19 and 21 give the amplifier's speed, and bit 23 its model.
_FIXED_BITS = 0b1010_1110
_LEAST_SHARE_FIXED = 0.99
# Nobody pauses and resumes this often, throughout a recording.
_SHORTEST_MEAN_RUN_S = 3


def breaks_s(header: Header, records: Records) -> list[float]:
    """Where saving was resumed after a pause, in recorded time.

    Other programs write a Status too, but with a scale, with codes or a counter that use the bits which BioSemi keeps
    fixed, or with a bit 16 that flickers.
    """
    status = next((signal for signal in header.signals if signal.label.lower() == "status"), None)
    if header.sample_bytes != 3 or status is None or not status.samples or (status.gain, status.offset) != (1, 0):
        return []
    most = 1 + records.count * header.record_s / _SHORTEST_MEAN_RUN_S
    resumed, done, last, settings = [], 0, None, np.zeros(256, int)
    for block in records.bytes_of(header.column_of(status)):
        flags = block[:, 2::3].ravel()
        before = np.concatenate([flags[:1] if last is None else last, flags[:-1]])
        rising = np.flatnonzero(flags & ~before & _NEW_START)
        resumed += (done + rising[(flags[rising] ^ before[rising]) & _FIXED_BITS == 0]).tolist()
        if len(resumed) > most:
            return []
        settings += np.bincount(flags & _FIXED_BITS, minlength=256)
        done, last = done + len(flags), flags[-1:]
    if settings.max() < _LEAST_SHARE_FIXED * done:
        return []
    return [sample / status.samples * header.record_s for sample in resumed]
