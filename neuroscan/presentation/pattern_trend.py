"""The ICU patterns' probabilities on an even time axis, for the overview and the PDF."""

import numpy as np

from neuroscan.analysis.patterns.result import Patterns
from neuroscan.labels import Pattern


def shares_over_time(patterns: Patterns, span_s: float, most_columns: int) -> tuple[float, np.ndarray]:
    """A column's length in seconds, and the mean probabilities as (patterns, columns): NaN where none was judged."""
    step_s = max(span_s / most_columns, 1.0)
    sums = np.zeros((len(Pattern), int(np.ceil(span_s / step_s))))
    counts = np.zeros(sums.shape[1])
    for window in patterns.windows:
        first = int(window.span.start_s / step_s)
        columns = slice(first, max(round(window.span.stop_s / step_s), first + 1))
        sums[:, columns] += [[window.probabilities[pattern]] for pattern in Pattern]
        counts[columns] += 1
    return step_s, sums / np.where(counts > 0, counts, np.nan)
