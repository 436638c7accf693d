"""Whether each second of a channel can be EEG at all."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from neuroscan.dsp.types import Floats

FLAT_BELOW_UV = 0.25
DISCONNECTED_ABOVE_UV = 4000.0
CLIPPED_SHARE = 0.25
# Below this swing, equal extremes come from coarse digitisation and not from an amplifier's limit.
CLIPPED_MIN_SWING_UV = 60.0


class Quality(IntEnum):
    GOOD = 0
    FLAT = 1
    CLIPPED = 2
    DISCONNECTED = 3
    MISSING = 4

    @property
    def wording(self) -> str:
        return ("good", "flat", "clipped", "disconnected", "not recorded")[self]


def quality_by_second(signals: Floats, seconds: int) -> NDArray[np.uint8]:
    """(channels, seconds) of `Quality` values for signals that last `seconds`."""
    channels, samples = signals.shape
    width = samples // seconds
    if width * seconds == samples:
        blocks = signals.reshape(channels, seconds, width)
    else:
        blocks = signals[:, (np.arange(seconds) * samples // seconds)[:, None] + np.arange(width)]
    top, bottom = blocks.max(axis=-1), blocks.min(axis=-1)
    swing = top - bottom
    at_limit = ((blocks == top[..., None]) | (blocks == bottom[..., None])).view(np.uint8).sum(-1, dtype=np.uint16)
    quality = np.zeros((channels, seconds), np.uint8)
    quality[(at_limit > CLIPPED_SHARE * width) & (swing > CLIPPED_MIN_SWING_UV)] = Quality.CLIPPED
    quality[swing < FLAT_BELOW_UV] = Quality.FLAT
    quality[swing > DISCONNECTED_ABOVE_UV] = Quality.DISCONNECTED
    quality[np.isnan(swing)] = Quality.MISSING
    return quality
