"""Simulated periodic discharges, rhythmic delta and seizures, after the ACNS 2021 terminology.

Each maker returns (electrodes, samples) of arbitrary size, for a field from `fields`.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from neuroscan.training.patterns import fields
from neuroscan.training.patterns.fields import Rng

# ACNS: a pattern is periodic or rhythmic once it has gone on for six cycles.
_LEAST_CYCLES = 6


@dataclass(frozen=True)
class Clock:
    """The time axis of one example."""

    rate_hz: int
    seconds: int

    @property
    def samples(self) -> int:
        return self.rate_hz * self.seconds

    @property
    def times_s(self) -> np.ndarray:
        return np.arange(self.samples, dtype=np.float32) / self.rate_hz

    @property
    def frequencies_hz(self) -> np.ndarray:
        return fft.rfftfreq(self.samples, 1 / self.rate_hz)


def log_uniform(rng: Rng, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def noise(rng: Rng, clock: Clock, centre_hz: float, width_hz: float, sources: int = 1) -> np.ndarray:
    """(sources, samples) of unit deviation, with a bell-shaped spectrum."""
    gain = np.exp(-0.5 * ((clock.frequencies_hz - centre_hz) / width_hz) ** 2)
    gain[0] = 0
    waves = fft.irfft(gain * rng.standard_normal((sources, 2 * len(gain))).view(complex), clock.samples)
    return waves / waves.std(axis=1, keepdims=True)


def beats(rng: Rng, clock: Clock, frequency_hz: float, jitter: float) -> np.ndarray:
    """Times from before the start to after the end. `jitter` is the intervals' relative deviation."""
    count = int(2 * (clock.seconds + 2) * frequency_hz) + 6
    times_s = np.cumsum(np.exp(rng.normal(0, jitter, count))) / frequency_hz - rng.uniform(2, 3) / frequency_hz - 0.5
    return times_s[: np.searchsorted(times_s, clock.seconds + 0.5) + 1]


def bumps(clock: Clock, times_s: np.ndarray, heights: np.ndarray, width_s: float | np.ndarray) -> np.ndarray:
    """A bell at each time; `width_s` is its standard deviation."""
    distances = (clock.times_s[:, None] - times_s.astype(np.float32)) / np.float32(width_s)
    return np.exp(-0.5 * np.minimum(distances**2, 50)) @ heights


def _with_front_to_back_lag(rng: Rng, clock: Clock, signals: np.ndarray, most_lag_s: float) -> np.ndarray:
    """Delays each electrode by its place from front to back, as in triphasic waves, and a little by chance."""
    lags_s = most_lag_s * (rng.uniform(-0.5, 0.5) * fields.PLACES[:, 1] + rng.normal(0, 0.05, len(signals)))
    shift = np.exp(-2j * np.pi * (lags_s[:, None] * clock.frequencies_hz).astype(np.float32))
    return fft.irfft(fft.rfft(signals) * shift, clock.samples)


def _discharge_phases(rng: Rng, blunt: bool) -> list[tuple[float, float, float]]:
    """One discharge, as the delay, width (both in seconds) and height of each of its phases."""
    if blunt:
        width = rng.uniform(0.03, 0.075)
        return [
            (-1.9 * width, 0.55 * width, -rng.uniform(0.1, 0.7)),
            (0, width, 1),
            (3 * width, rng.uniform(1.3, 2) * width, -rng.uniform(0.2, 0.7)),
        ]
    width = log_uniform(rng, 0.012, 0.05)
    phases = [(0, width, -1.0), (rng.uniform(1.8, 3) * width, rng.uniform(1, 2) * width, rng.uniform(0.2, 1))]
    phases.append((-2 * width, width, rng.uniform(0, 0.5)))
    phases.append((3 * width + rng.uniform(0.08, 0.2), rng.uniform(0.05, 0.12), -rng.uniform(-0.1, 0.6)))
    if rng.random() < 0.25:
        phases.append((rng.uniform(3.5, 5.5) * width, width, -rng.uniform(0.4, 1)))
    return phases


def discharges(rng: Rng, clock: Clock, field: np.ndarray, times_s: np.ndarray, *, blunt: bool) -> np.ndarray:
    """Spikes and sharp waves, or `blunt` triphasic ones, of one shape that varies a little from each to the next."""
    heights = np.exp(rng.normal(0, rng.uniform(0.1, 0.4), len(times_s)))
    stretch = np.exp(rng.normal(0, 0.12, len(times_s)))
    waves, places = [], []
    for delay_s, width_s, height in _discharge_phases(rng, blunt):
        own_heights = height * heights * np.exp(rng.normal(0, 0.2, len(times_s)))
        waves.append(bumps(clock, times_s + delay_s * stretch, own_heights, width_s * stretch))
        places.append(fields.roughened(rng, field, 0.08))
    if rng.random() < 0.2:
        # The "plus fast" modifier.
        gate = bumps(clock, times_s + rng.uniform(0.05, 0.2), heights, 0.08)
        waves.append(rng.uniform(0.1, 0.35) * gate * noise(rng, clock, rng.uniform(9, 18), 2)[0])
        places.append(field)
    # A second source makes the field differ from one discharge to the next.
    waves.append(waves[1 if blunt else 0] * noise(rng, clock, 0, 1)[0])
    places.append(field * rng.normal(0, 0.1, len(field)))
    polarity = 1 if rng.random() < 0.8 else -1
    return _with_front_to_back_lag(rng, clock, polarity * np.array(places).T @ np.array(waves), 0.12 if blunt else 0.04)


def presence(rng: Rng, clock: Clock, least_s: float) -> np.ndarray:
    """1 while a pattern is there: throughout, or for at least `least_s` around the middle."""
    if rng.random() < 0.55 or least_s >= clock.seconds:
        return np.ones(clock.samples)
    half_s = rng.uniform(least_s, clock.seconds) / 2
    slack_s = min(clock.seconds / 2 - half_s, half_s)
    middle_s = clock.seconds / 2 + rng.uniform(-slack_s, slack_s)
    return ((half_s - np.abs(clock.times_s - middle_s)) / 0.6 + 0.7).clip(0.05, 1)


def periodic(rng: Rng, clock: Clock, field: np.ndarray, frequency_hz: float, *, blunt: bool) -> np.ndarray:
    """Discharges at nearly regular intervals, of which a few drop out."""
    times_s = beats(rng, clock, frequency_hz, rng.uniform(0.04, 0.28))
    times_s = times_s[rng.random(len(times_s)) > rng.uniform(-0.1, 0.15)]
    there = presence(rng, clock, max((_LEAST_CYCLES + 1) / frequency_hz, 6))
    return discharges(rng, clock, field, times_s, blunt=blunt) * there


def _rhythm(rng: Rng, clock: Clock, field: np.ndarray, times_s: np.ndarray, sharpness: float) -> np.ndarray:
    """One wave after another without a pause; each lasts from one of `times_s` to the next."""
    phase = 2 * np.pi * np.interp(clock.times_s, times_s, np.arange(len(times_s)))
    heights = np.interp(clock.times_s, times_s, np.exp(rng.normal(0, rng.uniform(0.1, 0.35), len(times_s))))
    wave = np.sin(phase)
    for harmonic in (2, 3):
        wave += rng.uniform(0, sharpness) / (harmonic - 1) * np.sin(harmonic * phase + rng.uniform(0, 2 * np.pi))
    waxing = np.exp(rng.uniform(0, 0.3) * noise(rng, clock, 0, 0.2)[0])
    wave *= heights * waxing
    wandering = (field * rng.normal(0, 0.1, len(field)))[:, None] * wave * noise(rng, clock, 0, 0.5)
    return _with_front_to_back_lag(
        rng, clock, field[:, None] * wave + wandering, 0.25 * float(np.median(np.diff(times_s)))
    )


def rhythmic_delta(rng: Rng, clock: Clock, field: np.ndarray, frequency_hz: float) -> np.ndarray:
    """Delta waves of nearly one shape and length, sometimes with sharp waves or fast activity riding on them."""
    times_s = beats(rng, clock, frequency_hz, rng.uniform(0.04, 0.2))
    signals = _rhythm(rng, clock, field, times_s, 0.4)
    modifier = rng.random()
    if modifier < 0.15:
        some = times_s[rng.random(len(times_s)) < 0.3]
        signals += field[:, None] * bumps(clock, some, rng.uniform(-1.5, -0.5, len(some)), rng.uniform(0.015, 0.035))
    elif modifier < 0.25:
        signals += rng.uniform(0.1, 0.3) * signals.clip(0) * noise(rng, clock, rng.uniform(8, 20), 2)
    return signals * presence(rng, clock, max(_LEAST_CYCLES / frequency_hz, 3.5))


def seizure(rng: Rng, clock: Clock, field: np.ndarray) -> np.ndarray:
    """Discharges faster than 2.5 Hz, or a rhythm whose frequency and size evolve."""
    spiky = rng.random() < 0.55
    middle_hz = log_uniform(rng, 2.8, 5.5) if spiky else log_uniform(rng, 3.5, 8)
    change = rng.choice([-1, -1, 1]) * rng.uniform(0 if spiky else 0.25, 0.7)
    course = clock.times_s / clock.seconds - 0.5
    cycles = np.cumsum(middle_hz * np.exp(change * course)) / clock.rate_hz
    counted = np.cumsum(np.exp(rng.normal(0, rng.uniform(0.04, 0.18), int(cycles[-1] * 1.5))))
    times_s = np.interp(counted[counted < cycles[-1]], cycles, clock.times_s)
    signals = discharges(rng, clock, field, times_s, blunt=False) if spiky else _rhythm(rng, clock, field, times_s, 0.7)
    return signals * np.exp(rng.uniform(-0.5, 1.2) * course) * presence(rng, clock, 5)
