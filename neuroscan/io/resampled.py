"""A window of samples at another rate than they were recorded at."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from neuroscan.dsp.resampling import fill_missing, resample
from neuroscan.dsp.types import Floats
from neuroscan.io.recording import SampleSource

# More samples of the slower rate than the filter reaches.
_MARGIN = 40


def resampled_window(source: SampleSource, indices: Sequence[int], first: int, count: int, ratio: Fraction) -> Floats:
    """As `source.samples`, at `ratio` times the channels' own rate. Windows that meet fit together."""
    up, down = ratio.as_integer_ratio()
    if up == down:
        return source.samples(indices, first, count)
    margin = _MARGIN * -(-down // up)
    # Both rates have a sample at every `down`-th of the source.
    common = first // up - margin // down - 1
    skipped = first - common * up
    own = source.samples(indices, common * down, (skipped + count) * down // up + margin)
    window = resample(fill_missing(own), down, up)[:, skipped : skipped + count]
    return np.where(np.isnan(own[:, (skipped + np.arange(count)) * down // up]), np.float32("nan"), window)
