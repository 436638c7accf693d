"""What an ICU recording holds besides the patterns: slowing, bursts, stray discharges and artefacts.

Each maker returns (electrodes, samples) of arbitrary size.
"""

import numpy as np

from neuroscan.training.patterns import fields, waves
from neuroscan.training.patterns.fields import ELECTRODES, PLACES, Rng
from neuroscan.training.patterns.waves import Clock, beats, bumps, noise

_DIFFUSE_SLOWING_SOURCES = 12


def _scattered(rng: Rng, centres: np.ndarray, signals: np.ndarray) -> np.ndarray:
    return np.array([fields.around(centre, rng.uniform(0.25, 0.6)) for centre in centres]).T @ signals


def _irregular_slow_waves(rng: Rng, clock: Clock, sources: int) -> np.ndarray:
    delta = noise(rng, clock, rng.uniform(0.5, 1.5), rng.uniform(0.9, 2), sources)
    return delta + rng.uniform(0, 0.7) * noise(rng, clock, rng.uniform(3.5, 6.5), rng.uniform(1, 2), sources)


def diffuse_slowing(rng: Rng, clock: Clock) -> np.ndarray:
    """Polymorphic delta and theta everywhere, part of it the same on both sides."""
    signals = _irregular_slow_waves(rng, clock, _DIFFUSE_SLOWING_SOURCES + 1)
    shared = rng.uniform(0, 2) * fields.generalised(rng)[:, None] * signals[0]
    return shared + _scattered(rng, rng.uniform(-0.8, 0.8, (_DIFFUSE_SLOWING_SOURCES, 2)), signals[1:])


def focal_slowing(rng: Rng, clock: Clock, side: int) -> np.ndarray:
    return np.array([fields.lateral(rng, side) for _ in range(3)]).T @ _irregular_slow_waves(rng, clock, 3)


def _any_field(rng: Rng) -> np.ndarray:
    return fields.generalised(rng) if rng.random() < 0.4 else fields.lateral(rng, rng.choice([-1, 1]))


def stray_discharges(rng: Rng, clock: Clock) -> np.ndarray:
    """Too few to be periodic."""
    times_s = rng.uniform(0, clock.seconds, rng.integers(1, 2 + clock.seconds // 3))
    return waves.discharges(rng, clock, _any_field(rng), times_s, blunt=rng.random() < 0.45)


def bursts(rng: Rng, clock: Clock) -> np.ndarray:
    """The envelope of burst suppression. A burst lasts over half a second, which a discharge does not."""
    times_s = np.append(beats(rng, clock, rng.uniform(0.1, 0.3), 0.5), rng.uniform(0, clock.seconds))
    return (2 * bumps(clock, times_s, np.ones(len(times_s)), rng.uniform(0.25, 0.8))).clip(rng.uniform(0.03, 0.2), 1)


def blinks(rng: Rng, clock: Clock) -> np.ndarray:
    """They fall off more steeply behind Fp1 and Fp2 than anything from the brain does."""
    times_s = beats(rng, clock, waves.log_uniform(rng, 0.2, 2), rng.uniform(0.25, 0.8))
    heights, width_s = np.exp(rng.normal(0, 0.3, len(times_s))), rng.uniform(0.03, 0.11)
    wave = bumps(clock, times_s, heights, width_s) + bumps(
        clock, times_s + 2 * width_s, rng.uniform(0.2, 0.7) * heights, 2 * width_s
    )
    field = np.exp((PLACES[:, 1] - 0.8) / rng.uniform(0.2, 0.4))
    return fields.roughened(rng, field, 0.08)[:, None] * wave


def eye_movements(rng: Rng, clock: Clock) -> np.ndarray:
    """Sideways, and so of opposite sign at F7 and F8."""
    field = fields.around((-0.75, 0.6), 0.25) - fields.around((0.75, 0.6), 0.25)
    return field[:, None] * np.tanh(rng.uniform(0.5, 4) * noise(rng, clock, 0.3, rng.uniform(0.2, 0.6)))


def muscle(rng: Rng, clock: Clock) -> np.ndarray:
    """Steady, or in the bursts of chewing."""
    if rng.random() < 0.3:
        times_s = beats(rng, clock, rng.uniform(0.7, 1.8), 0.15)
        envelope = bumps(clock, times_s, np.ones(len(times_s)), rng.uniform(0.06, 0.14))
    else:
        envelope = np.exp(rng.uniform(0, 1) * noise(rng, clock, 0, 0.3)[0])
    reach = np.hypot(*PLACES.T) ** 4 * rng.random(len(PLACES)) ** 3
    return reach[:, None] * envelope * noise(rng, clock, 28, rng.uniform(5, 10), len(PLACES))


def heartbeat(rng: Rng, clock: Clock) -> np.ndarray:
    """Narrower and more regular than periodic discharges, and of opposite sign on the two sides."""
    times_s = beats(rng, clock, rng.uniform(0.9, 2), 0.02)
    field = PLACES @ (rng.uniform(0.5, 1), rng.uniform(0.2, 1)) + rng.normal(0, 0.15, len(PLACES))
    return field[:, None] * bumps(clock, times_s, np.ones(len(times_s)), rng.uniform(0.008, 0.014))


def bad_electrode(rng: Rng, clock: Clock) -> np.ndarray:
    """Pops, a pulse or a swaying lead: at one electrode, without a field."""
    signals = np.zeros((len(ELECTRODES), clock.samples))
    if rng.random() < 0.5:
        times_s = beats(rng, clock, waves.log_uniform(rng, 0.2, 1.2), 0.7)
        wave = bumps(clock, times_s, rng.normal(1, 0.6, len(times_s)), rng.uniform(0.01, 0.08))
    else:
        wave = noise(rng, clock, rng.uniform(0.3, 1.6), rng.uniform(0.1, 1.2))[0]
    signals[rng.integers(len(signals))] = wave
    return signals


def movement(rng: Rng, clock: Clock) -> np.ndarray:
    envelope = bumps(clock, rng.uniform(0, clock.seconds, 2), rng.random(2), rng.uniform(0.2, 1.2))
    return rng.random((len(PLACES), 1)) ** 2 * envelope * noise(rng, clock, 0.5, rng.uniform(0.7, 3), len(PLACES))


def spindles(rng: Rng, clock: Clock) -> np.ndarray:
    """Of sleep or sedation, or a breach rhythm."""
    return _any_field(rng)[:, None] * noise(rng, clock, rng.uniform(8, 16), rng.uniform(0.3, 1.5))
