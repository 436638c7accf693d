"""Writes a trained model and its card."""

import io
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from neuroscan.catalog.cards import BaseCard
from neuroscan.files import replacing, sha256_of, write_whole
from neuroscan.jsonio import to_json


def save_model(model: Any, path: Path, card_for: Callable[[str], BaseCard]) -> None:
    """`card_for` is given the file's SHA-256. The card comes last, so a model with a card is complete."""
    with replacing(path) as draft:
        model.save(draft)
        # Keras stores its archive uncompressed, and a small model is mostly empty HDF5 structure.
        with (
            zipfile.ZipFile(io.BytesIO(draft.read_bytes())) as plain,
            zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as packed,
        ):
            for name in plain.namelist():
                packed.writestr(name, plain.read(name))
    write_whole(path.with_suffix(".json"), to_json(card_for(sha256_of(path))) + "\n")
