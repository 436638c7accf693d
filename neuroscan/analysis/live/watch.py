"""Looks at the newest signal of a growing recording."""

from neuroscan.analysis.live.tail import Tail
from neuroscan.analysis.plan import Plan
from neuroscan.analysis.progress import no_progress
from neuroscan.analysis.seizures.analysis import ANALYSIS as SEIZURES
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.trends.analysis import ANALYSIS as TRENDS
from neuroscan.dsp.spans import Span
from neuroscan.errors import InsufficientDataError, UnusableSignalError
from neuroscan.findings import SEIZURE
from neuroscan.io.recording import Recording


class Watch:
    """Give it the same recording again and again, each time longer."""

    def __init__(self, plan: Plan, from_s: int) -> None:
        self._plan = plan
        self._from_s = from_s

    def forget_before(self, seconds: float) -> None:
        """Later tails begin here."""
        self._from_s = max(self._from_s, int(seconds))

    def update(self, recording: Recording) -> Tail:
        """The tail up to the recording's last whole second."""
        signal = Signal(recording, Span(self._from_s, max(int(recording.span_s), self._from_s)))
        try:
            found = SEIZURES.run(signal, self._plan, {}, no_progress)
        except (InsufficientDataError, UnusableSignalError):
            return Tail(span=signal.span)
        return Tail(
            span=signal.span,
            events=tuple(finding.span for finding in found.findings if finding.kind is SEIZURE),
            tracks=(*found.tracks, *TRENDS.run(signal, self._plan, {}, no_progress).tracks),
        )
