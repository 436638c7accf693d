"""Where an EDF+'s records lie in time, by their stamps, some of which may be wrong."""

from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neuroscan.dsp.spans import Span
from neuroscan.io import limits
from neuroscan.io.formats.edf.header import Header
from neuroscan.io.formats.format import damaged
from neuroscan.io.formats.runs import Run
from neuroscan.words import counted

# Recorders round their time stamps; a smaller step than this between records is not a pause.
JITTER_S = 0.01
LONGEST_OVERLAP_S = 1.0
MOST_SHARE_OF_BAD_STAMPS = 0.2
_NOTABLE_DRIFT_S = 1.0


@dataclass(frozen=True)
class Timeline:
    """`first_onset_s` is when the first record begins, counted from the header's start."""

    runs: list[Run]
    first_onset_s: float = 0.0
    warnings: list[str] = field(default_factory=list)


def _forward_filled(delays: np.ndarray, good: np.ndarray) -> np.ndarray:
    """A record without a good stamp follows the one before it."""
    return delays[np.maximum.accumulate(np.where(good, np.arange(len(delays)), good.argmax()))]


def without_outliers(delays: np.ndarray, tolerance_s: float) -> np.ndarray:
    """How late each record is. Pauses only add to that, so a value that goes off and comes back is wrong."""
    delays = _forward_filled(delays, ~np.isnan(delays))
    if (np.diff(delays) >= -tolerance_s).all() or len(delays) < 3:
        return delays
    # A running median leaves a rising series as it is, and removes one or two values that stand out.
    smooth = np.median(sliding_window_view(np.pad(delays, 2, "edge"), 5), axis=1)
    smooth[0], smooth[-1] = smooth[:3].min(), smooth[-3:].max()
    agrees = np.abs(smooth - delays) <= tolerance_s
    # It also shifts a pause near such a value, so whatever fits between its good neighbours is kept.
    before, after = _forward_filled(delays, agrees), _forward_filled(delays[::-1], agrees[::-1])[::-1]
    return _forward_filled(delays, agrees | ((before - tolerance_s <= delays) & (delays <= after + tolerance_s)))


def _runs(delays: np.ndarray, record_s: float, tolerance_s: float) -> list[Run]:
    steps = np.diff(delays)
    firsts = (np.flatnonzero(steps > tolerance_s) + 1).tolist()
    runs: list[Run] = []
    onset_s = 0.0
    for first, following in zip([0, *firsts], [*firsts, len(delays)], strict=True):
        if runs:
            # After an overlap, the stamp would put this run inside the one before it.
            earliest_s = runs[-1].on_axis.stop_s + tolerance_s
            onset_s = round(max(float(delays[first] - delays[0]) + first * record_s, earliest_s), 7)
        on_axis = Span(onset_s, onset_s + (following - first) * record_s)
        runs.append(Run(on_axis, Span(first * record_s, following * record_s)))
    return runs


def timeline(header: Header, onsets: np.ndarray | None, records: int) -> Timeline:
    """`onsets` are the records' stamps, NaN where one is unreadable."""
    whole = Span(0.0, records * header.record_s)
    continuous = [Run(whole, whole)]
    if onsets is None or np.isnan(onsets).all():
        if header.discontinuous:
            raise damaged("it is marked as having pauses, but its records' times are missing")
        return Timeline(continuous)
    tolerance_s = min(JITTER_S, header.record_s / 2)
    stated = onsets - np.arange(records) * header.record_s
    # No later record can vouch for the last one's stamp, so only an impossible one is known to be wrong.
    if records > 1 and stated[-1] - stated[-2] > limits.MAX_HOURS * 3600:
        stated[-1] = np.nan
    delays = without_outliers(stated, tolerance_s)
    bad = int(np.count_nonzero(~(np.abs(delays - stated) <= tolerance_s)))
    steps = np.diff(delays)
    only_one_is_missing = bad == 1 and np.isnan(stated).any()
    if (bad > MOST_SHARE_OF_BAD_STAMPS * records and not only_one_is_missing) or (steps < -LONGEST_OVERLAP_S).any():
        if header.discontinuous:
            raise damaged("it is marked as having pauses, but its records' times are missing or run backwards")
        unusable = "Its records' times are missing or run backwards; it is marked as continuous, and was read so."
        return Timeline(continuous, float(np.nan_to_num(onsets[0])), [unusable])

    runs, warnings = _runs(delays, header.record_s, tolerance_s), []
    if bad:
        warnings.append(f"The time stamp of {counted(bad, 'record')} is wrong or missing; the others placed it.")
    overlaps = steps[steps < -tolerance_s]
    if overlaps.size:
        warnings.append(
            f"Its records overlap at {counted(overlaps.size, 'place')}, by {-overlaps.sum():.3g} s in all; "
            "they were read one after the other, so later notes may be that much early."
        )
    drift_s = abs(steps[np.abs(steps) <= tolerance_s].sum())
    if drift_s > _NOTABLE_DRIFT_S:
        warnings.append(f"Its records' times drift {drift_s:.3g} s from its rate; notes may be off by as much.")
    if len(runs) > 1 and not header.discontinuous:
        warnings.append("The file is marked as continuous, but its records' times show pauses; those times were kept.")
    return Timeline(runs, float(delays[0]), warnings)
