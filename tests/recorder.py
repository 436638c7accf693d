"""Writes an EDF, EDF+, BDF or BDF+ bit by bit, as a recorder does."""

from datetime import datetime

import numpy as np

from neuroscan.io.formats.edf.header import MONTHS

START = datetime(2021, 3, 2, 10)
_UV_A_STEP = 0.1
_NOTE_BYTES = 120
_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)


class Recorder:
    """Writes the header at once, and records of one second on request. The signal begins again when it runs out.

    `kind` is EDF, EDF+C, EDF+D, BDF, BDF+C or BDF+D. `count` is what the header says of the number of records until
    `finish`: a number, or "rewritten" after each `write`. `room_s` fills the file with zeros for so long in advance.
    """

    def __init__(
        self, path, labels, data, rate_hz=256, *, kind="EDF+C", start=START, patient="X X X X", count=-1, room_s=0
    ):
        self.path, self.labels, self.data, self.rate_hz = path, labels, np.asarray(data), rate_hz
        self.kind, self.start, self.patient, self.count = kind, start, patient, count
        self.records, self._paused_s, self._notes = 0, 0, b""
        self._width = 3 if kind.startswith("BDF") else 2
        self._note_bytes = _NOTE_BYTES if "+" in kind else 0
        self.record_bytes = len(labels) * rate_hz * self._width + self._note_bytes
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(self.header() + bytes(room_s * self.record_bytes))

    def header(self):
        top = 2 ** (8 * self._width - 1) - 8
        ranges = (f"{-top * _UV_A_STEP:.8g}"[:8], f"{top * _UV_A_STEP:.8g}", -top, top)
        signals = [(label, "", "uV", *ranges, "", self.rate_hz, "") for label in self.labels]
        if self._note_bytes:
            samples = self._note_bytes // self._width
            signals.append((f"{self.kind[:3]} Annotations", "", "", -1, 1, -top - 8, top + 7, "", samples, ""))
        start, count = self.start, self.records if self.count == "rewritten" else self.count
        study = f"Startdate {start:%d}-{MONTHS[start.month - 1]}-{start:%Y} X X X"
        text = "\xffBIOSEMI" if self._width == 3 else f"{0:<8}"
        text += f"{self.patient:<80}{study:<80}{start:%d.%m.%y%H.%M.%S}{256 * (len(signals) + 1):<8}"
        text += f"{self.kind if self._note_bytes else '':<44}{count:<8}{1:<8}{len(signals):<4}"
        text += "".join(f"{signal[field]:<{width}}" for field, width in enumerate(_WIDTHS) for signal in signals)
        return text.encode("latin-1")

    def _record(self, number):
        first = number % (self.data.shape[1] // self.rate_hz) * self.rate_hz
        top = 2 ** (8 * self._width - 1) - 8
        steps = np.clip(np.round(self.data[:, first : first + self.rate_hz] / _UV_A_STEP), -top, top)
        samples = np.ascontiguousarray(steps, "<i4").view(np.uint8).reshape(-1, 4)[:, : self._width].tobytes()
        notes = f"+{number + self._paused_s}\x14\x14\0".encode() + self._notes if self._note_bytes else b""
        assert len(notes) <= self._note_bytes, "too many notes for one record"
        return samples + notes.ljust(self._note_bytes, b"\0")

    def _put(self, offset, content):
        with self.path.open("r+b") as file:
            file.seek(offset)
            file.write(content)

    def write(self, seconds=1):
        """Adds whole records, the first of them over one that `write_half` began."""
        end, records = len(self.header()) + self.records * self.record_bytes, []
        for number in range(self.records, self.records + seconds):
            records.append(self._record(number))
            self._notes = b""
        self._put(end, b"".join(records))
        self.records += seconds
        return self.rewrite_header() if self.count == "rewritten" else self

    def write_half(self):
        end = len(self.header()) + self.records * self.record_bytes
        self._put(end, self._record(self.records)[: self.record_bytes // 2 + 1])
        return self

    def note(self, text, onset_s=None):
        """Goes into the next record, and by default has its time."""
        onset_s = self.records + self._paused_s if onset_s is None else onset_s
        self._notes += f"+{onset_s}\x14{text}\x14\0".encode()
        return self

    def pause(self, seconds):
        self._paused_s += seconds
        return self

    def rewrite_header(self, **changed):
        """Such as `patient="SYN-2 X X Synthetic_Two"`."""
        vars(self).update(changed)
        self._put(0, self.header())
        return self

    def finish(self):
        return self.rewrite_header(count=self.records)
