"""GDF, the General Data Format of BioSig, in versions 1 and 2."""

import re
import struct
from pathlib import Path

from neuroscan.io import limits
from neuroscan.io.channels.units import MICROVOLTS_PER, voltage_unit
from neuroscan.io.formats.format import Format, damaged
from neuroscan.io.formats.native import through_mne
from neuroscan.io.formats.native.through_mne import MNE_LOG_LEVEL, Opened, Pause
from neuroscan.io.recording import Annotation, Channel, HeaderPatient
from neuroscan.io.scratch import Scratch
from neuroscan.io.wording import listed

NAME = "GDF"
_HEADER_BLOCK_BYTES = 256
_UNIT_CODES = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}
_NEW_SEGMENT_EVENT = 0x7FFE


def _units(path: Path) -> list[str]:
    """MNE knows only µV and, in version 2, mV. It passes any other value on as if it were in volts."""
    with path.open("rb") as file:
        head = file.read(_HEADER_BLOCK_BYTES)
        count = int.from_bytes(head[252:254], "little")
        limits.check_signals(count)
        file.seek(_HEADER_BLOCK_BYTES + 96 * count)
        fields = file.read(8 * count)
    if len(fields) < 8 * count or not count:
        raise damaged("it ends inside its header")
    width = 8 if float(head[4:8]) < 1.9 else 6
    texts = [fields[width * i : width * (i + 1)].decode("latin-1").strip("\0 ") for i in range(count)]
    codes = struct.unpack_from(f"<{count}H", fields, 6 * count) if width == 6 else [0] * count
    return [_UNIT_CODES.get(code) or voltage_unit(text) or text for code, text in zip(codes, texts, strict=True)]


def _open(path: Path) -> Opened:
    import mne

    scratch, units = Scratch(), _units(path)
    raw = mne.io.read_raw_gdf(scratch.link("recording.gdf", path), stim_channel=None, verbose=MNE_LOG_LEVEL)
    header, rate_hz = raw._raw_extras[0], float(raw.info["sfreq"])
    notes, pauses = [], []
    # MNE counts events at the samples' rate even where they have their own.
    event_hz = float(header.get("event_sfreq") or rate_hz)
    _, positions, codes, _, lengths = header["events"] or (0, [], [], [], [])
    for position, code, length in zip(positions, codes, lengths, strict=True):
        duration_s = int(length) / event_hz if length > 1 else None
        notes.append(Annotation(int(position) / event_hz, duration_s, f"Event {code}"))
        if code == _NEW_SEGMENT_EVENT:
            pauses.append(Pause(round(int(position) / event_hz * rate_hz), None))
    slower = [name for name, width in zip(raw.ch_names, header["n_samps"], strict=True) if width < header["max_samp"]]
    subject = raw.info["subject_info"] or {}
    code, name = (subject.get(key, "").strip("X\0 ") and subject[key].strip("\0 ") for key in ("his_id", "last_name"))
    return Opened(
        format=NAME,
        raw=raw,
        scratch=scratch,
        channels=[
            Channel(label, rate_hz, "uV" if unit in MICROVOLTS_PER else unit)
            for label, unit in zip(raw.ch_names, units, strict=True)
        ],
        scales=[MICROVOLTS_PER.get(unit, 1.0) / used for unit, used in zip(units, header["units"], strict=True)],
        notes=notes,
        start=through_mne.wall_clock(raw),
        pauses=pauses,
        patient=HeaderPatient(code or None, f"{subject.get('first_name', '')} {name}".strip() or None),
        warnings=[f"Recorded more slowly, and resampled to {rate_hz:g} Hz: {listed(slower)}."] if slower else [],
    )


FORMAT = Format(
    name=NAME,
    suffixes=(".gdf",),
    recognises=lambda path, head: bool(re.match(rb"GDF \d\.\d\d", head)),
    read=through_mne.reader(NAME, _open),
)
