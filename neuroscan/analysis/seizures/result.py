"""What a scan returns.

Records keep these as JSON, so a new field needs a default and no field may be renamed.
"""

from dataclasses import dataclass, field

from neuroscan.analysis.model_used import ModelUsed
from neuroscan.analysis.signal.result import Interference
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.dsp.spans import Span
from neuroscan.dsp.types import Floats

# How the warning that lists a scan's candidates begins.
BORDERLINE = "Borderline activity"


@dataclass(frozen=True)
class Event:
    """A suggested seizure.

    `involvement` scores every analysed trace (such as "F7-T7") from 0 to 1; `channels` names those most
    involved, strongest first. `onset_side` is "left", "right" or "both", and `onset_region` a word such as
    "temporal". `start_hz` and `end_hz` are the dominant frequency in its first and last seconds. Each is None
    where it cannot be told. `rank` is 1 for the recording's most convincing event.
    """

    span: Span
    confidence: float
    channels: tuple[str, ...]
    involvement: dict[str, float] = field(default_factory=dict)
    onset_side: str | None = None
    onset_region: str | None = None
    start_hz: float | None = None
    end_hz: float | None = None
    rank: int | None = None


@dataclass(frozen=True)
class Burden:
    """`peak_share` is the largest share of any sliding hour spent in seizure, 0 to 1.

    A recording shorter than an hour is its own window, whose length is `window_s`. The status flag always
    needs 10 continuous minutes, or 12 minutes within an hour.
    """

    seizure_s: float
    longest_s: float
    peak_share: float
    window_s: float
    possible_status_epilepticus: bool


@dataclass(frozen=True)
class Unanalysed:
    """A stretch of time that a scan gave no answer for, and why."""

    span: Span
    reason: str


@dataclass(frozen=True)
class ScanSummary:
    """`traces` were analysed; `left_out` maps each other channel's label to the reason.

    `candidates` are borderline events, which only a more sensitive threshold would suggest. `unscanned_regions`
    names the parts of the head, such as "left temporal", whose electrodes were absent or unusable most of the time.
    """

    events: tuple[Event, ...]
    burden: Burden
    span_s: float
    analysed_s: float
    not_analysed: tuple[Unanalysed, ...]
    montage: str
    traces: tuple[str, ...]
    left_out: dict[str, str]
    operating_point: OperatingPoint
    threshold: float
    model: ModelUsed
    warnings: tuple[str, ...] = ()
    candidates: tuple[Event, ...] = ()
    unscanned_regions: tuple[str, ...] = ()
    interference: tuple[Interference, ...] = ()


@dataclass(frozen=True, eq=False)
class Scan:
    """`probability` has one value a second, NaN where not analysed."""

    summary: ScanSummary
    probability: Floats
