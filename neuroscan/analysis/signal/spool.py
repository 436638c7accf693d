"""Keeps arrays for later without letting memory grow with their number."""

import math
import os
import tempfile
import threading
import weakref
from collections.abc import Hashable
from contextlib import suppress
from typing import IO

import numpy as np

from neuroscan.dsp.types import Floats

_MOST_BYTES_IN_MEMORY = 24 * 2**20


class Spool:
    """The first arrays stay in memory. The rest go to a temporary file that has no name and ends with the process."""

    def __init__(self) -> None:
        self._in_memory: dict[Hashable, Floats] = {}
        self._bytes_in_memory = 0
        self._in_file: dict[Hashable, tuple[int, tuple[int, ...]]] = {}
        self._file: IO[bytes] | None = None
        self._lock = threading.Lock()

    def put(self, key: Hashable, array: Floats) -> None:
        """Keeps the array, unless the disk has no room for it."""
        with self._lock:
            if self._bytes_in_memory + array.nbytes <= _MOST_BYTES_IN_MEMORY:
                self._in_memory[key] = array
                self._bytes_in_memory += array.nbytes
                return
            with suppress(OSError):
                file = self._opened_file()
                offset = file.seek(0, os.SEEK_END)
                if file.write(np.ascontiguousarray(array).data) == array.nbytes:
                    self._in_file[key] = offset, array.shape

    def get(self, key: Hashable) -> Floats | None:
        """None for an array that was not kept. The caller must not change it."""
        with self._lock:
            if key not in self._in_file:
                return self._in_memory.get(key)
            offset, shape = self._in_file[key]
            file = self._opened_file()
            file.seek(offset)
            return np.frombuffer(file.read(4 * math.prod(shape)), np.float32).reshape(shape)

    def _opened_file(self) -> IO[bytes]:
        if self._file is None:
            self._file = tempfile.TemporaryFile(prefix="neuroscan-", buffering=0)  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        return self._file
