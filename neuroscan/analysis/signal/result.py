"""What was taken out of the signal. Records keep it as JSON, so no field may be renamed."""

from dataclasses import dataclass

from neuroscan.dsp.spans import Span


@dataclass(frozen=True)
class Interference:
    """A machine's steady signal, which was taken out of `traces` before the detector saw them.

    `description` is a short phrase for a reader, such as "steady interference at 5, 10 and 15 Hz".
    """

    span: Span
    frequencies_hz: tuple[float, ...]
    traces: tuple[str, ...]
    description: str
