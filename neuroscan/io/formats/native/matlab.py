"""MATLAB files, of version 5 or 7.3, measured before they are unpacked."""

import struct
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from neuroscan.errors import UnreadableFileError
from neuroscan.io import limits
from neuroscan.io.formats.format import damaged

_HDF5_SIGNATURE = b"MATLAB 7.3"
_MAT_HEADER_BYTES = 128
_MAT_ARRAY_TYPE = 14
_MAT_COMPRESSED_TYPE = 15


def _is_hdf5(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_HDF5_SIGNATURE)) == _HDF5_SIGNATURE


def variables(path: Path) -> dict[str, str]:
    """The MATLAB class of each variable, without loading any."""
    if not _is_hdf5(path):
        from scipy.io import whosmat

        return {name: kind for name, _, kind in whosmat(path, appendmat=False)}
    import h5py

    with h5py.File(path) as file:
        return {name: bytes(item.attrs.get("MATLAB_class", b"")).decode() for name, item in file.items()}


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


def _sizes(path: Path) -> Iterator[int | None]:
    """Of each variable of version 5, which a compressed one states within its first bytes; None if it is not whole."""
    file_size = path.stat().st_size
    with path.open("rb") as file:
        order = "<" if file.read(_MAT_HEADER_BYTES).endswith(b"IM") else ">"
        while len(tag := file.read(8)) == 8:
            kind, size = struct.unpack(f"{order}II", tag)
            end = file.tell() + size
            if kind == _MAT_COMPRESSED_TYPE:
                _, size = struct.unpack(f"{order}II", zlib.decompressobj().decompress(file.read(1024), 8))
            if kind in (_MAT_ARRAY_TYPE, _MAT_COMPRESSED_TYPE):
                yield size
            if end > file_size:
                yield None
            file.seek(end)


def check_size(path: Path) -> None:
    """To be called before anything is loaded."""
    try:
        size = _hdf5_size(path) if _is_hdf5(path) else sum(filter(None, _sizes(path)))
    except OSError as error:
        if "truncated file" in str(error):
            raise damaged("it is cut short") from error
        raise
    limits.check_text_size(size, "MATLAB arrays")


def load(path: Path, names: Sequence[str]) -> dict[str, Any]:
    """Those variables. An array of structures becomes a dictionary of lists, or of values if there is only one."""
    from pymatreader import read_mat

    try:
        return dict(read_mat(path, variable_names=list(names)))
    except (OSError, ValueError, TypeError) as error:
        if not _is_hdf5(path) and None in _sizes(path):
            raise damaged("it is cut short") from error
        raise
