"""Finds a model's compiled copy among the shipped ones or in the data folder, and has one made if that pays."""

import os
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

from neuroscan import paths
from neuroscan.catalog.cards import BaseCard
from neuroscan.catalog.compiled.archive import file_in, read_copy
from neuroscan.catalog.compiled.runtime import CompiledGraph, interpreter_class
from neuroscan.catalog.library import Entry
from neuroscan.files import write_whole

_CONVERTER_MODULE = "neuroscan.catalog.compiled.conversion"
_CONVERTER_PACKAGES = ("neuroscan", "tensorflow", "tensorflow-cpu", "keras", "ai-edge-litert")
_LONGEST_CONVERSION_S = 300
# SIGINT, SIGKILL and SIGTERM.
_STOPPING_SIGNALS = (2, 9, 15)
_HAS_CONVERTED = threading.Event()


def shipped_folder() -> Path:
    return paths.bundled("Models") / "Compiled"


def user_folder() -> Path:
    return paths.home() / paths.COMPILED_FOLDER


def _find(model_sha256: str) -> dict[str, CompiledGraph]:
    for folder in (shipped_folder(), user_folder()):
        if graphs := read_copy(folder, model_sha256):
            # An older LiteRT may lack an operation that the graph uses.
            with suppress(ValueError):
                return {name: CompiledGraph(graph) for name, graph in graphs.items()}
    return {}


def _converting_pays() -> bool:
    """A conversion takes a little longer than starting TensorFlow, which then serves any number of models.

    So a process waits for one conversion at most, and for none once it has TensorFlow, as in training.
    """
    return not _HAS_CONVERTED.is_set() and "tensorflow" not in sys.modules


def _converter_versions() -> str:
    from importlib import metadata

    lines = []
    for package in _CONVERTER_PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            lines.append(f"{package} {metadata.version(package)}\n")
    return "".join(lines)


def _run_converter(entry: Entry[BaseCard], folder: Path) -> bool:
    """False if it was stopped from outside, as for lack of memory, which says nothing of the model."""
    with suppress(subprocess.TimeoutExpired):
        converter = subprocess.run(
            # With -P and this PYTHONPATH, it imports what this process does, and nothing from the working folder.
            [sys.executable, "-P", "-m", _CONVERTER_MODULE, entry.root, entry.path, folder],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, [str(paths.package().parent), *sys.path]))},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            timeout=_LONGEST_CONVERSION_S,
            check=False,
        )
        return -converter.returncode not in _STOPPING_SIGNALS
    return True


def _convert(entry: Entry[BaseCard]) -> dict[str, CompiledGraph]:
    """A failure is noted beside the copies, and stands until one of the converter's packages changes."""
    folder, versions = user_folder(), _converter_versions()
    failure_note = file_in(folder, entry.card.sha256).with_suffix(".failed")
    if failure_note.is_file() and failure_note.read_bytes() == versions.encode():
        return {}
    if not paths.home().is_dir():
        paths.private_home()
    folder.mkdir(exist_ok=True)
    # Raises before the wait if the copy could not be kept.
    tempfile.TemporaryFile(dir=folder).close()
    _HAS_CONVERTED.set()
    had_its_try = _run_converter(entry, folder)
    graphs = _find(entry.card.sha256)
    if not graphs and had_its_try:
        write_whole(failure_note, versions)
    return graphs


def compiled_graphs(entry: Entry[BaseCard], *, may_convert: bool) -> dict[str, CompiledGraph]:
    """The model's compiled graphs by name. There are none if it has to run in Keras."""
    if interpreter_class() is None:
        return {}
    graphs = _find(entry.card.sha256)
    if not graphs and may_convert and _converting_pays():
        with suppress(OSError):
            return _convert(entry)
    return graphs
