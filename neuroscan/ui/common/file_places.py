"""The files of a joined record, as a table."""

from collections.abc import Sequence
from datetime import datetime

from neuroscan import times
from neuroscan.dsp.spans import Span
from neuroscan.ui.common import widgets


def show_places(files: Sequence[tuple[str, Span]], started: datetime | None) -> None:
    """Each file's name, and where it lies in a record that began then."""
    widgets.table(
        [
            {
                "File": name,
                "Begins at": times.elapsed(span.start_s),
                "Time of day": times.clock(started, span.start_s),
                "Length": times.duration(span.duration_s),
            }
            for name, span in files
        ]
    )
