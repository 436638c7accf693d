"""Names a study's recipe, so that a finished job is reused only while nothing that it depends on has changed."""

import ast
import hashlib
import importlib.util
import sys
from collections.abc import Iterator
from pathlib import Path

_MODULES_OF_EVERY_STUDY = ("neuroscan.training.fitting", "neuroscan.training.metrics")


def _source_without_comments(module: str) -> str:
    """The module's source without its comments and layout. It is not imported: a network would load TensorFlow."""
    spec = importlib.util.find_spec(module)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(module)
    return ast.unparse(ast.parse(Path(spec.origin).read_bytes()))


def _constants(module: str) -> str:
    """The values in force, which a notebook or a script may have changed since the import."""
    return repr({name: value for name, value in vars(sys.modules[module]).items() if name.isupper()})


def _file_stamps(data: Path) -> Iterator[str]:
    for file in sorted(data.rglob("*")):
        if file.is_file():
            status = file.stat()
            yield f"{file.relative_to(data)} {status.st_size} {status.st_mtime_ns}"


def recipe_key(data: Path, study: str, *others: str) -> str:
    """A hash of the files in `data`, of the `study` module's code and constants, and of the code of `others`."""
    parts = [
        _constants(study),
        *map(_source_without_comments, (study, *others, *_MODULES_OF_EVERY_STUDY)),
        *_file_stamps(data),
    ]
    return hashlib.sha256("\n".join(parts).encode(errors="replace")).hexdigest()[:16]
