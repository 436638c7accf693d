"""One simulated example: a real background made to look ill, a pattern laid over it, and artefacts."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from neuroscan.analysis.patterns.inputs import typical_size
from neuroscan.labels import Pattern
from neuroscan.training.patterns import distractors, fields, waves
from neuroscan.training.patterns.fields import Rng
from neuroscan.training.patterns.waves import Clock, log_uniform

# Each artefact, how often it is there, and the range of its peak in µV.
_ARTEFACTS: tuple[tuple[Callable[[Rng, Clock], np.ndarray], float, tuple[float, float]], ...] = (
    (distractors.blinks, 0.17, (25, 200)),
    (distractors.eye_movements, 0.07, (15, 80)),
    (distractors.muscle, 0.3, (8, 90)),
    (distractors.heartbeat, 0.1, (5, 35)),
    (distractors.bad_electrode, 0.12, (20, 250)),
    (distractors.movement, 0.08, (40, 400)),
    (distractors.spindles, 0.15, (8, 45)),
)
_STRONGEST_TRACES = 3
# Over a flat background, a pattern still has to be large enough to see.
_LEAST_BACKGROUND_UV = 6.0


@dataclass(frozen=True, eq=False)
class Scene:
    """`signals` are (traces, samples) in µV. `votes` are the shares of the six classes, as readers might split them.

    `side` is -1 for left, 1 for right and 0 for neither.
    """

    signals: np.ndarray
    votes: np.ndarray
    side: int = 0
    frequency_hz: float | None = None


def votes_for(shares: dict[Pattern, float]) -> np.ndarray:
    return np.array([shares.get(pattern, 0) for pattern in Pattern], np.float32)


def _scaled_to(signals: np.ndarray, microvolts: float, *, by_peak: bool = False) -> np.ndarray:
    """Scales electrodes so that their strongest bipolar traces have this deviation, or this typical peak."""
    traces = fields.BIPOLAR @ signals
    strongest = traces[np.argsort(traces.var(axis=1))[-_STRONGEST_TRACES:]]
    size = np.quantile(np.abs(strongest), 0.99) if by_peak else strongest.std()
    return signals * (microvolts / max(size, 1e-6))


def _slowed(background: np.ndarray, speed: float) -> np.ndarray:
    """Its first part, drawn out to the whole length. The cosine transform does not ring at the ends."""
    samples = background.shape[1]
    return fft.idct(fft.dct(background[:, : int(samples * speed)]), n=samples) / speed


def _ill_background(rng: Rng, clock: Clock, real: np.ndarray, montage: np.ndarray, side: int) -> np.ndarray:
    """Slower than the real one, of any voltage, and often worse on `side`."""
    signals = _slowed(real, rng.uniform(0.45, 1)) if rng.random() < 0.7 else real
    size_uv = log_uniform(rng, 4, 22)
    signals = signals * (size_uv / typical_size(signals))
    if rng.random() < 0.7:
        signals = rng.uniform(0.3, 1) * signals
        signals += montage @ _scaled_to(distractors.diffuse_slowing(rng, clock), size_uv * rng.uniform(0.5, 1.6))
    if rng.random() < 0.25:
        on_side = np.abs(montage) @ (np.sign(fields.PLACES[:, 0]) == side) > 0
        signals[on_side] *= log_uniform(rng, 0.45, 1.8)
    if rng.random() < 0.35:
        signals += montage @ _scaled_to(distractors.focal_slowing(rng, clock, side), size_uv * rng.uniform(0.6, 1.8))
    if rng.random() < 0.25:
        signals += montage @ _scaled_to(
            distractors.stray_discharges(rng, clock), size_uv * rng.uniform(1.5, 4), by_peak=True
        )
    return signals


def _ramp(value: float, none: float, whole: float) -> float:
    return float(np.clip((value - none) / (whole - none), 0, 1))


def _pattern_scene(rng: Rng, clock: Clock, pattern: Pattern, side: int, background_uv: float) -> Scene:
    """At the electrodes. Near the borders of a definition the votes are split."""
    if pattern is Pattern.SEIZURE:
        field = fields.lateral(rng, side) if rng.random() < 0.75 else fields.generalised(rng)
        signals = _scaled_to(waves.seizure(rng, clock, field), background_uv * log_uniform(rng, 1.1, 4))
        return Scene(signals, votes_for({pattern: 1}))
    is_lateral = pattern in (Pattern.LPD, Pattern.LRDA)
    field = fields.lateral(rng, side) if is_lateral else fields.generalised(rng)
    if pattern in (Pattern.LPD, Pattern.GPD):
        one_sided, two_sided = Pattern.LPD, Pattern.GPD
        frequency_hz = log_uniform(rng, 0.5, 2.2) if is_lateral else log_uniform(rng, 0.6, 2.7)
        signals = waves.periodic(rng, clock, field, frequency_hz, blunt=rng.random() < (0.25 if is_lateral else 0.55))
        contrast = log_uniform(rng, 3.3, 11 if rng.random() < 0.8 else 25)
        signals = _scaled_to(signals, min(contrast * background_uv, 200), by_peak=True)
        seen, ictal = _ramp(contrast, 1.5, 4.3), 0.5 * _ramp(frequency_hz, 2, 2.8)
    else:
        one_sided, two_sided = Pattern.LRDA, Pattern.GRDA
        frequency_hz = rng.triangular(0.6, 1.5, 3.4)
        contrast = log_uniform(rng, 0.9, 3.5)
        signals = _scaled_to(waves.rhythmic_delta(rng, clock, field, frequency_hz), contrast * background_uv)
        seen, ictal = _ramp(contrast, 0.3, 1.3), 0.2 * _ramp(frequency_hz, 2.5, 3.4)
    lateralised = _ramp(fields.balance(signals), 0.8, 0.55)
    shares = {
        Pattern.OTHER: 1 - seen,
        Pattern.SEIZURE: seen * ictal,
        one_sided: seen * (1 - ictal) * lateralised,
        two_sided: seen * (1 - ictal) * (1 - lateralised),
    }
    return Scene(signals, votes_for(shares), side if is_lateral else 0, frequency_hz)


def _background_without_pattern(rng: Rng, clock: Clock, background: np.ndarray, montage: np.ndarray) -> np.ndarray:
    kind = rng.random()
    if kind < 0.15:
        return background * distractors.bursts(rng, clock) * rng.uniform(1, 3)
    if kind < 0.35:
        stray = distractors.stray_discharges(rng, clock)
        return background + montage @ _scaled_to(stray, typical_size(background) * rng.uniform(2, 7), by_peak=True)
    return background


def with_artefacts(rng: Rng, clock: Clock, signals: np.ndarray, montage: np.ndarray) -> np.ndarray:
    for make, chance, peak_uv in _ARTEFACTS:
        if rng.random() < chance:
            signals = signals + montage @ _scaled_to(make(rng, clock), log_uniform(rng, *peak_uv), by_peak=True)
    return signals


def simulate(rng: Rng, clock: Clock, pattern: Pattern, real: np.ndarray, montage: np.ndarray) -> Scene:
    """`real` is a seizure-free window of the traces that `montage` makes of the electrodes."""
    side = int(rng.choice([-1, 1]))
    background = _ill_background(rng, clock, real, montage, side)
    if pattern is Pattern.OTHER:
        scene = Scene(_background_without_pattern(rng, clock, background, montage), votes_for({pattern: 1}))
        signals = scene.signals
    else:
        scene = _pattern_scene(rng, clock, pattern, side, max(typical_size(background), _LEAST_BACKGROUND_UV))
        signals = background + montage @ scene.signals
    signals = with_artefacts(rng, clock, signals, montage)
    # The real background has been through a band-pass filter, and what was added has not.
    hz, highest_hz = clock.frequencies_hz, clock.rate_hz / 2
    passed = (1 - np.exp(-np.log(2) * (hz / 0.45) ** 2)) * np.interp(hz, [0.875 * highest_hz, highest_hz], [1, 0])
    signals = fft.irfft(fft.rfft(signals) * passed, clock.samples) * real.any(axis=1, keepdims=True)
    return Scene(signals.astype(np.float32), scene.votes, scene.side, scene.frequency_hz)
