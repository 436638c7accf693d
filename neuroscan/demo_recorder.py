"""Writes a synthetic recording as a recorder would, a second at a time, to try live monitoring on."""

import tempfile
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

from neuroscan import demo
from neuroscan.dsp.spans import Span
from neuroscan.io.formats.edf.header import read_header

HISTORY_S = 600
DURATION_S = 1500
SEIZURES = ((Span(605, 655), "T7"), (Span(900, 940), "T7"), (Span(1200, 1250), "F4"))
_RECORD_COUNT_FIELD = slice(236, 244)


def _with_count(header: bytes, records: int) -> bytes:
    written = bytearray(header)
    written[_RECORD_COUNT_FIELD] = f"{records:<8}".encode()
    return bytes(written)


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
        path.write_bytes(
            _with_count(self._content[: self._header.size], -1) + self._content[self._header.size : self._written]
        )

    def run(self, is_wanted: Callable[[], bool] = lambda: True) -> None:
        """Writes the rest in real time, and then the number of records."""
        header, due = self._header, time.monotonic()
        with self._path.open("r+b", buffering=0) as file:
            file.seek(self._written)
            while self._written < len(self._content) and is_wanted():
                due += header.record_s
                time.sleep(max(due - time.monotonic(), 0))
                self._written += file.write(self._content[self._written : self._written + header.record_bytes])
            file.seek(0)
            file.write(_with_count(self._content[: header.size], (self._written - header.size) // header.record_bytes))
