"""Writes a synthetic recording as a recorder would, a second at a time, to try live monitoring on."""

import tempfile
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

from neuroscan import demo
from neuroscan.dsp.spans import Span
from neuroscan.io.formats.edf.header import read_header, with_record_count

HISTORY_S = 600
DURATION_S = 1500
SEIZURES = ((Span(605, 655), "T7"), (Span(900, 940), "T7"), (Span(1200, 1250), "F4"))


class DemoRecorder:
    """The file begins with ten minutes that end now. The first seizure follows within seconds."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with tempfile.TemporaryDirectory() as folder:
            whole = Path(folder) / "whole.edf"
            start = datetime.now().replace(microsecond=0) - timedelta(seconds=HISTORY_S)
            demo.write_demo(whole, demo.synthetic_recording(DURATION_S, SEIZURES), start)
            self._header, self._content = read_header(whole), whole.read_bytes()
        self._written = self._header.size + round(HISTORY_S / self._header.record_s) * self._header.record_bytes
        path.write_bytes(with_record_count(self._content[: self._written], -1))

    def run(self, is_wanted: Callable[[], bool] = lambda: True) -> None:
        """Writes the rest in real time, and then the number of records."""
        header, due = self._header, time.monotonic()
        with self._path.open("r+b", buffering=0) as file:
            file.seek(self._written)
            while self._written < len(self._content) and is_wanted():
                due += header.record_s
                time.sleep(max(due - time.monotonic(), 0))
                self._written += file.write(self._content[self._written : self._written + header.record_bytes])
            count = (self._written - header.size) // header.record_bytes
            file.seek(0)
            file.write(with_record_count(self._content[: header.size], count))
