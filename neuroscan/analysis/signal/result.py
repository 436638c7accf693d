"""What was taken out of the signal. Records keep it as JSON, so no field may be renamed."""

from collections.abc import Sequence
from dataclasses import dataclass

from neuroscan.dsp.spans import Span

_MOST_FREQUENCIES_NAMED = 4


def named_frequencies(frequencies_hz: Sequence[float]) -> str:
    """The first few, such as "5, 10, 15"."""
    return ", ".join(f"{hz:g}" for hz in frequencies_hz[:_MOST_FREQUENCIES_NAMED])


@dataclass(frozen=True)
class Interference:
    """A machine's signal, which was taken out of `traces` before the detector saw them.

    Attributes:
        frequencies_hz: Those of its steady lines. A test signal has none.
    """

    span: Span
    frequencies_hz: tuple[float, ...]
    traces: tuple[str, ...]

    @property
    def is_test_signal(self) -> bool:
        """Whether it is the recorder's own calibration wave."""
        return not self.frequencies_hz

    @property
    def description(self) -> str:
        """A short phrase for a reader."""
        if self.is_test_signal:
            return "a test signal, identical in all traces"
        return f"steady interference at {named_frequencies(self.frequencies_hz)} Hz"
