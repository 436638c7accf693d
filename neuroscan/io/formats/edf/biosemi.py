"""The breaks in a BioSemi recording, which only its Status channel shows."""

import numpy as np

from neuroscan.io.formats.edf.header import Header
from neuroscan.io.formats.records import Records

# Of a sample's highest byte. Bit 16 goes up when saving begins or resumes.
_NEW_START = 0b0000_0001
# Bits 17 to 19 and 21 give the amplifier's speed, and bit 23 its model.
_FIXED_BITS = 0b1010_1110


def breaks_s(header: Header, records: Records) -> list[float]:
    """Where saving was resumed after a pause, in recorded time.

    Other programs write a Status too, but with a scale or with codes that use the bits which BioSemi keeps fixed.
    """
    status = next((signal for signal in header.signals if signal.label.lower() == "status"), None)
    if header.sample_bytes != 3 or status is None or not status.samples or (status.gain, status.offset) != (1, 0):
        return []
    resumed, done, last = [], 0, None
    for block in records.bytes_of(header.column_of(status)):
        flags = block[:, 2::3].ravel()
        before = np.concatenate([flags[:1] if last is None else last, flags[:-1]])
        rising = np.flatnonzero(flags & ~before & _NEW_START)
        resumed += (done + rising[(flags[rising] ^ before[rising]) & _FIXED_BITS == 0]).tolist()
        done, last = done + len(flags), flags[-1:]
    return [sample / status.samples * header.record_s for sample in resumed]
