"""The trends of a growing recording, column by column."""

from dataclasses import replace

from neuroscan.analysis.live.recent import Columns, since
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.signal.traces import TracePlan
from neuroscan.analysis.tracks import Track, TrackKind
from neuroscan.analysis.trends.analysis import result_of
from neuroscan.analysis.trends.measure import STEP_OF_A_PART_S, compute_trends
from neuroscan.io.recording import Recording

# More than a tail ever needs, unless nothing can be stored or a gap was long. It is under the trends' most columns.
_MOST_COLUMNS = 900


class TrendColumns:
    """The columns are counted from the recording's start."""

    def __init__(self, from_s: int) -> None:
        self._first = from_s // STEP_OF_A_PART_S
        self._tracks: dict[tuple[TrackKind, tuple[str, ...]], tuple[Track, Columns]] = {}

    def measure(self, recording: Recording, plan: TracePlan, from_s: int) -> None:
        """From the column that holds that second on."""
        self.forget_before(int(recording.span_s) - _MOST_COLUMNS * STEP_OF_A_PART_S)
        first = max(from_s // STEP_OF_A_PART_S, self._first)
        # The column before is measured too, as the filters' edge spoils it.
        origin = max(first - 1, 0)
        signal = Signal(since(recording, origin * STEP_OF_A_PART_S), plan=plan, is_part=True)
        for track in result_of(compute_trends(signal), signal.span).tracks:
            new = (track, Columns(self._first, track.values.shape[:-1]))
            _, columns = self._tracks.setdefault((track.kind, track.series), new)
            columns.write_from(first, track.values[..., first - origin :])

    def forget_before(self, second: int) -> None:
        self._first = max(self._first, second // STEP_OF_A_PART_S)
        for _, columns in self._tracks.values():
            columns.forget_before(self._first)

    @property
    def tracks(self) -> list[Track]:
        return [
            replace(track, start_s=columns.first * STEP_OF_A_PART_S, values=columns.values)
            for track, columns in self._tracks.values()
            if columns.values.size
        ]
