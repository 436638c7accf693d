"""EEGLAB: a MATLAB file (.set) that holds the samples, or names a file that does (.fdt)."""

import struct
import zlib
from contextlib import suppress
from pathlib import Path

from neuroscan.errors import UnreadableFileError, UnsupportedFileError
from neuroscan.io import limits
from neuroscan.io.formats.format import Format, missing
from neuroscan.io.formats.native import through_mne
from neuroscan.io.formats.native.companions import beside, file_name
from neuroscan.io.formats.native.through_mne import MICROVOLTS_PER_VOLT, MNE_LOG_LEVEL, Opened, Pause
from neuroscan.io.recording import Annotation
from neuroscan.io.scratch import Scratch

NAME = "EEGLAB"
_HDF5_SIGNATURE = b"MATLAB 7.3"
_MAT_HEADER_BYTES = 128
_MAT_COMPRESSED_TYPE = 15


def _is_hdf5(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_HDF5_SIGNATURE)) == _HDF5_SIGNATURE


def _variables(path: Path) -> dict[str, str]:
    """The MATLAB class of each variable, without loading any."""
    if not _is_hdf5(path):
        from scipy.io import whosmat

        return {name: kind for name, _, kind in whosmat(path, appendmat=False)}
    import h5py

    with h5py.File(path) as file:
        return {name: bytes(item.attrs.get("MATLAB_class", b"")).decode() for name, item in file.items()}


def _recognises(path: Path, head: bytes) -> bool:
    if not head.startswith(b"MATLAB"):
        return False
    if path.suffix.lower() == ".set":
        return True
    with suppress(UnreadableFileError), through_mne.errors_as_refusal(NAME):
        variables = _variables(path)
        return variables.get("EEG") == "struct" or {"srate", "nbchan", "data"} <= variables.keys()
    return False


def _hdf5_size(path: Path) -> int:
    """HDF5 can take its values from any other file, so a file that does is refused."""
    import h5py

    with h5py.File(path) as file:
        names: list[str] = []
        file.visit_links(names.append)
        if all(isinstance(file.get(name, getlink=True), h5py.HardLink) for name in names):
            arrays = [file[name] for name in names if isinstance(file[name], h5py.Dataset)]
            if not any(array.external or array.is_virtual for array in arrays):
                return sum(array.nbytes for array in arrays)
    raise UnreadableFileError("it takes its values from another file; save it again from EEGLAB")


def _unpacked_size(path: Path) -> int:
    """Each variable states its size, a compressed one within its first bytes."""
    if _is_hdf5(path):
        return _hdf5_size(path)
    total = 0
    with path.open("rb") as file:
        order = "<" if file.read(_MAT_HEADER_BYTES).endswith(b"IM") else ">"
        while len(tag := file.read(8)) == 8:
            kind, size = struct.unpack(f"{order}II", tag)
            end = file.tell() + size
            if kind == _MAT_COMPRESSED_TYPE:
                _, size = struct.unpack(f"{order}II", zlib.decompressobj().decompress(file.read(1024), 8))
            total += size
            file.seek(end)
    return total


def _data_file(path: Path) -> Path | None:
    """None where the samples are in the .set itself."""
    from pymatreader import read_mat

    limits.check_text_size(_unpacked_size(path), "MATLAB arrays")
    variables = _variables(path)
    if variables.get("data", "char") != "char" and "EEG" not in variables:
        return None
    content = read_mat(path, variable_names=["EEG" if "EEG" in variables else "data"])
    while "EEG" in content:
        content = content["EEG"]
    stated = content["data"]
    if not isinstance(stated, str):
        return None
    # MNE would follow a path, and there is no handing it a header without one.
    if stated != file_name(stated) or ":" in stated:
        raise UnreadableFileError("it names a file in another folder for its samples; save it again from EEGLAB")
    data = beside(path, ".fdt", stated)
    if data is None:
        raise missing(stated, "samples")
    return data


def _companions(path: Path) -> list[Path]:
    with through_mne.errors_as_refusal(NAME):
        data = _data_file(path)
    return [data] if data else []


def _open(path: Path) -> Opened:
    import mne

    scratch = Scratch()
    if data := _data_file(path):
        scratch.link("recording.fdt", data)
    try:
        raw = mne.io.read_raw_eeglab(scratch.link("recording.set", path), verbose=MNE_LOG_LEVEL)
    except TypeError as error:
        if "number of trials" not in str(error):
            raise
        raise UnsupportedFileError(
            "it is cut into epochs; open the continuous recording that they came from"
        ) from error
    channels, layout = through_mne.typed_channels(raw)
    # MNE's own copy of the events is cropped to the samples, which shortens the boundaries' lengths.
    with mne.use_log_level(MNE_LOG_LEVEL):
        notes = through_mne.notes_of(mne.read_annotations(scratch.path / "recording.set"))
    # A boundary lies between two samples, and its duration is that of what was cut out there.
    boundaries = [note for note in notes if note.text == "boundary"]
    rate_hz = channels[0].rate_hz
    return Opened(
        format=NAME,
        raw=raw,
        scratch=scratch,
        channels=channels,
        scales=[MICROVOLTS_PER_VOLT] * len(channels),
        notes=[Annotation(max(n.onset_s, 0), None if n.text == "boundary" else n.duration_s, n.text) for n in notes],
        pauses=[Pause(int(note.onset_s * rate_hz + 0.75), note.duration_s) for note in boundaries],
        layout=layout,
    )


FORMAT = Format(
    name=NAME,
    suffixes=(".set",),
    recognises=_recognises,
    read=through_mne.reader(NAME, _open),
    companion_suffixes=(".fdt",),
    companions=_companions,
)
