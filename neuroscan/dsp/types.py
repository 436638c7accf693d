"""Array types shared by the package."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
"""Signals are float32 microvolts with time on the last axis, NaN where nothing was recorded."""

Mask = NDArray[np.bool_]
