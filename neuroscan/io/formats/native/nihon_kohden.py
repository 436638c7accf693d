"""Nihon Kohden: the samples (.EEG), the electrodes' names (.21E), the patient (.PNT) and the notes (.LOG)."""

import re
from contextlib import suppress
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

from neuroscan.errors import UnsupportedFileError
from neuroscan.io import code_pages
from neuroscan.io.formats.format import Format, head_of, missing
from neuroscan.io.formats.native import through_mne
from neuroscan.io.formats.native.companions import beside, pairs, read_sections
from neuroscan.io.formats.native.through_mne import MICROVOLTS_PER_VOLT, MNE_LOG_LEVEL, Opened, Pause
from neuroscan.io.recording import Annotation, HeaderPatient
from neuroscan.io.scratch import Scratch

NAME = "Nihon Kohden"
_SIGNATURE = re.compile(rb"(EEG-\d{4}[A-Z ]|QI-403A  |DAE-2100D) V\d\d\.\d\d")
_OPTIONAL_COMPANIONS = {".PNT": "the patient's details", ".LOG": "the notes"}
# Not read, but a part of the recording to the machine's own software.
_UNREAD_COMPANIONS = (".CMT", ".CN2", ".CN3", ".EVT", ".BFT", ".EGF", ".TRD", ".11D", ".VF2", ".SLD", ".REG")
_MNE_JOIN_ANNOTATIONS = ("BAD boundary", "EDGE boundary")
_BLOCK_MARK = b"\x01TIME"
_FIRST_BLOCK_AT = 0x17FE
_PATIENT_FIELDS = {"code": slice(0x604, 0x60E), "name": slice(0x62E, 0x642), "born": slice(0x660, 0x66A)}


def _recognises(path: Path, head: bytes) -> bool:
    """The companions begin alike, but only the samples' file has a block of samples."""
    holds_samples = head[_FIRST_BLOCK_AT:].startswith(_BLOCK_MARK) or path.suffix.upper() == ".EEG"
    return holds_samples and bool(_SIGNATURE.match(head))


def _names_file(path: Path) -> Path:
    """Machines differ in which input has which electrode, so MNE's default names could swap left and right."""
    names = beside(path, ".21E")
    if names is None:
        raise missing(f"{path.stem}.21E", "electrodes' names")
    return names


def _companions(path: Path) -> list[Path]:
    others = (beside(path, suffix) for suffix in (*_OPTIONAL_COMPANIONS, *_UNREAD_COMPANIONS))
    return [_names_file(path), *(file for file in others if file)]


def _input_names(path: Path) -> dict[str, str]:
    """Each electrode's name, by a stand-in for MNE, which gives a wrong scale to inputs that share a name."""
    sections = read_sections(_names_file(path))
    lines = pairs(sections, "electrode") + pairs(sections, "reference")
    return {f"I{int(number)}": name for number, name in lines if number.isdigit() and int(number) < 256 and name}


def _block_start(path: Path, block: dict[str, Any]) -> datetime | None:
    """A block's header has its date and time as six bytes of two decimal digits."""
    with path.open("rb") as file, suppress(ValueError):
        file.seek(int(block["address"]) + 20)
        return datetime.strptime(file.read(6).hex(), "%y%m%d%H%M%S")
    return None


def _pauses(blocks: list[dict[str, Any]], starts: list[datetime | None]) -> list[Pause]:
    """One before each later block, even if of no length: MNE misreads a window that spans two blocks."""
    pauses, at = [], 0
    for block, (began, resumed) in zip(blocks, pairwise(starts), strict=False):
        at += int(block["n_samples"])
        if began is None or resumed is None:
            pauses.append(Pause(at, None))
            continue
        seconds = (resumed - began).total_seconds() - float(block["n_samples"] / block["sfreq"])
        # The starts are in whole seconds.
        pauses.append(Pause(at, 0.0 if abs(seconds) < 1 else seconds if seconds > 0 else None))
    return pauses


def _patient(details: Path | None) -> HeaderPatient:
    head = head_of(details) if details else b""
    text = {name: code_pages.decode(head[place].split(b"\0")[0])[0] for name, place in _PATIENT_FIELDS.items()}
    born = None
    with suppress(ValueError):
        born = datetime.strptime(text["born"], "%Y/%m/%d").date()
    return HeaderPatient(text["code"] or None, text["name"] or None, None, born)


def _check_all_is_read(path: Path, blocks: list[dict[str, Any]]) -> None:
    """Newer machines put a stub where MNE looks, and the recording in blocks that it does not know."""
    read = sum(int(block["n_samples"]) * (int(block["n_channels"]) + 1) * 2 for block in blocks)
    if path.stat().st_size > 2 * read + 2**17:
        raise UnsupportedFileError(f"most of it is in a newer {NAME} layout, which is not read; export it as EDF+")


def _open(path: Path) -> Opened:
    import mne

    scratch, names = Scratch(), _input_names(path)
    scratch.write("recording.21E", "".join(["[ELECTRODE]\n", *(f"{key[1:]}={key}\n" for key in names)]))
    if log := beside(path, ".LOG"):
        scratch.link("recording.LOG", log)
    # Latin-1 keeps the notes' bytes, whatever code page they are in.
    raw = mne.io.read_raw_nihon(scratch.link("recording.EEG", path), encoding="latin-1", verbose=MNE_LOG_LEVEL)
    blocks = raw._raw_extras[0]["header"]["controlblocks"][0]["datablocks"]
    _check_all_is_read(path, blocks)
    starts = [_block_start(path, block) for block in blocks]
    logged = [note for note in through_mne.notes_of(raw.annotations) if note.text not in _MNE_JOIN_ANNOTATIONS]
    texts = [code_pages.decode(note.text.encode("latin-1")) for note in logged]
    absent = [
        f"{path.stem}{suffix} is missing, so {holds} were not read."
        for suffix, holds in _OPTIONAL_COMPANIONS.items()
        if not beside(path, suffix)
    ]
    return Opened(
        format=NAME,
        raw=raw,
        scratch=scratch,
        channels=through_mne.voltage_channels(raw, [names.get(name, name) for name in raw.ch_names]),
        scales=[MICROVOLTS_PER_VOLT] * len(raw.ch_names),
        notes=[Annotation(note.onset_s, None, text) for note, (text, _) in zip(logged, texts, strict=True)],
        start=starts[0],
        pauses=_pauses(blocks, starts),
        patient=_patient(beside(path, ".PNT")),
        warnings=[*absent, *code_pages.guess_warnings(page for _, page in texts)],
    )


FORMAT = Format(
    name=NAME,
    suffixes=(".eeg",),
    recognises=_recognises,
    read=through_mne.reader(NAME, _open),
    companion_suffixes=tuple(suffix.lower() for suffix in (".21E", *_OPTIONAL_COMPANIONS, *_UNREAD_COMPANIONS)),
    companions=_companions,
)
