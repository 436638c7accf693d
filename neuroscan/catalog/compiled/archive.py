"""The file of a compiled copy: a zip archive named after the model's hash, with one LiteRT graph or several."""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from neuroscan.catalog.keras_runtime import Shape
from neuroscan.files import replacing

FORMAT_VERSION = 1
# The names of the graphs. Those of a model's parts come from `part_graph`.
WHOLE = "whole"
RELEVANCE = "relevance"
_MANIFEST = "manifest.json"


@dataclass(frozen=True)
class Graph:
    """`inputs` has the name and shape of each of the Keras model's inputs, in order."""

    inputs: dict[str, Shape]
    flatbuffer: bytes


def part_graph(part: str) -> str:
    return f"part-{part}"


def file_in(folder: Path, model_sha256: str) -> Path:
    return folder / f"{model_sha256}.zip"


def write_copy(folder: Path, model_sha256: str, graphs: Mapping[str, Graph]) -> None:
    """The file appears whole or not at all, so several processes may write it at once."""
    manifest = {
        "format_version": FORMAT_VERSION,
        "model_sha256": model_sha256,
        "graphs": {
            name: {"inputs": graph.inputs, "sha256": hashlib.sha256(graph.flatbuffer).hexdigest()}
            for name, graph in graphs.items()
        },
    }
    members = {f"{name}.tflite": graph.flatbuffer for name, graph in graphs.items()}
    with replacing(file_in(folder, model_sha256)) as draft, zipfile.ZipFile(draft, "w") as archive:
        for name, content in {_MANIFEST: json.dumps(manifest).encode(), **members}.items():
            # A bare ZipInfo has a fixed date, so the same graphs give the same bytes.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)


def read_copy(folder: Path, model_sha256: str) -> dict[str, Graph] | None:
    """The graphs by name, or None if the copy is missing, damaged, of another model or in another format."""
    try:
        with zipfile.ZipFile(file_in(folder, model_sha256)) as archive:
            manifest = json.loads(archive.read(_MANIFEST))
            if (manifest["format_version"], manifest["model_sha256"]) != (FORMAT_VERSION, model_sha256):
                return None
            graphs = {}
            for name, listed in manifest["graphs"].items():
                flatbuffer = archive.read(f"{name}.tflite")
                if hashlib.sha256(flatbuffer).hexdigest() != listed["sha256"]:
                    return None
                graphs[name] = Graph({key: tuple(shape) for key, shape in listed["inputs"].items()}, flatbuffer)
            return graphs
    # zipfile raises RuntimeError where damage makes a member look encrypted, or packed in an unknown way.
    except (OSError, EOFError, KeyError, TypeError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return None
