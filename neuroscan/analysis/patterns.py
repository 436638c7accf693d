"""ICU patterns over time (Roy 2024), with a model that the user trained on HMS."""

from collections.abc import Sequence

import numpy as np

from neuroscan.analysis.results import ModelUsed, Patterns, PatternWindow
from neuroscan.catalog.cards import PatternCard
from neuroscan.catalog.selection import Selected
from neuroscan.dsp.electrodes import Site
from neuroscan.dsp.filters import butterworth
from neuroscan.dsp.resampling import fill_missing, resample
from neuroscan.dsp.spans import Span
from neuroscan.dsp.transforms import zscore
from neuroscan.dsp.types import Floats
from neuroscan.errors import IncompatibleModelError
from neuroscan.io.recording import Recording

RATE_HZ, WINDOW_S = 200, 50
_STEP_S = 10
_MOST_WINDOWS = 600
_MOST_MISSING = 0.1


def pattern_input(recording: Recording, electrodes: Sequence[str], start_s: float) -> Floats | None:
    """(electrodes, 10000), filtered to 0.5-40 Hz and z-scored. None if a channel is flat or mostly missing."""
    index_of = {site: index for index, site in reversed(recording.sites.items())}
    if lacking := [name for name in electrodes if Site(name) not in index_of]:
        raise IncompatibleModelError(
            f"the pattern model needs {', '.join(lacking)} recorded against a common reference"
        )
    rows = []
    for index in (index_of[Site(name)] for name in electrodes):
        signal = recording.read(index, start_s, start_s + WINDOW_S)
        if np.isnan(signal).mean() > _MOST_MISSING or np.nanmin(signal) == np.nanmax(signal):
            return None
        resampled = resample(fill_missing(signal), recording.channels[index].rate_hz, RATE_HZ)
        rows.append(np.pad(resampled, (0, 4), "edge")[: WINDOW_S * RATE_HZ])
    return zscore(butterworth(np.stack(rows), RATE_HZ, low_hz=0.5, high_hz=40.0, order=2))


def find_patterns(recording: Recording, selected: Selected[PatternCard]) -> Patterns:
    """Windows of 50 s, every 10 s; further apart in a long recording."""
    card = selected.entry.card
    step_s = min(max(_STEP_S, recording.span_s / _MOST_WINDOWS), WINDOW_S)
    windows = []
    for stretch in recording.stretches:
        for start_s in np.arange(stretch.start_s, stretch.stop_s - WINDOW_S + 1e-6, step_s).tolist():
            if (inputs := pattern_input(recording, card.electrodes, start_s)) is not None:
                answer = selected.model.probabilities(inputs[None], len(card.classes))[0].tolist()
                windows.append(
                    PatternWindow(Span(start_s, start_s + WINDOW_S), dict(zip(card.classes, answer, strict=True)))
                )
    if not windows:
        raise IncompatibleModelError(f"the pattern model needs {WINDOW_S} s of usable signal without a gap")
    tested = sum(map(sum, card.metrics.confusion))
    performance = f"Trained on this machine: {card.metrics.accuracy:.0%} of {tested} test windows right, {card.split}."
    return Patterns(tuple(windows), ModelUsed(selected.entry.path, card.sha256, card.title, performance))
