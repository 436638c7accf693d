"""Looks for ICU patterns with the installed model."""

from collections.abc import Iterator, Sequence

from neuroscan import paths
from neuroscan.analysis.model_used import ModelUsed
from neuroscan.analysis.patterns import inputs
from neuroscan.analysis.patterns.episodes import find_episodes
from neuroscan.analysis.patterns.result import Patterns, PatternWindow
from neuroscan.analysis.patterns.windows import classify_windows
from neuroscan.analysis.progress import Progress, no_progress
from neuroscan.analysis.signal.shared import Signal
from neuroscan.catalog.cards import PatternCard
from neuroscan.catalog.selection import pattern_model, pattern_models
from neuroscan.errors import ModelUnavailableError


def about_model() -> str | None:
    """What the model does and how well, for the user who chooses it. None if there is no model."""
    installed = pattern_models()
    if not installed:
        return None
    return f"Suggests periodic discharges and rhythmic delta activity. {installed[0].card.performance}"


def user_trained_model() -> bool:
    """Whether the user has trained a model, which every scan then runs unasked."""
    return any(entry.root == paths.user_models() for entry in pattern_models())


def _warnings(signal: Signal, card: PatternCard, windows: Sequence[PatternWindow]) -> Iterator[str]:
    missed_s = sum(span.duration_s for span in signal.outside((window.span for window in windows), 1))
    if missed_s:
        yield f"{missed_s:.0f} s of {signal.span.duration_s:.0f} s could not be searched for ICU patterns."
    if card.electrodes == inputs.CHAIN_TRACES:
        rows = inputs.plan_chains(signal)
        lacking = [name for row, name in enumerate(inputs.CHAIN_TRACES) if row not in rows]
        if lacking:
            yield f"ICU patterns were sought without {', '.join(lacking)}; one that lies there would be missed."
    elif any(window.span.duration_s < inputs.ROY_WINDOW_S for window in windows):
        yield f"A stretch shorter than the pattern model's {inputs.ROY_WINDOW_S} s was mirrored to that length."


def find_patterns(signal: Signal, *, progress: Progress = no_progress) -> Patterns:
    """The six classes' probabilities over time, and the episodes of the four patterns. It needs 10 s of EEG."""
    signal.require_eeg()
    selected = pattern_model()
    if selected is None:
        raise ModelUnavailableError("no model of ICU patterns is installed; reinstall NeuroScan")
    card = selected.entry.card
    windows = classify_windows(signal, selected.model, card.electrodes, progress)
    warnings = [selected.fallback] if selected.fallback else []
    return Patterns(
        tuple(windows),
        ModelUsed(selected.entry.path, card.sha256, card.title, card.performance),
        tuple(find_episodes(signal, windows)),
        (*warnings, *_warnings(signal, card, windows)),
    )
