"""The three formats of tables. Their readers import pyarrow or python-calamine, so each is loaded on first use."""

import zipfile
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType

from neuroscan.io.formats.format import Format
from neuroscan.io.formats.tables import decoding
from neuroscan.io.formats.tables.side_tables import side_table


def _reader(name: str) -> ModuleType:
    return import_module(f"{__package__}.{name}")


def _is_workbook(path: Path, head: bytes) -> bool:
    with suppress(zipfile.BadZipFile, OSError):
        return head.startswith(b"PK\x03\x04") and zipfile.Path(path, "xl/workbook.xml").exists()
    return False


PARQUET = Format(
    name="Parquet",
    suffixes=(".parquet",),
    recognises=lambda path, head: head.startswith(b"PAR1"),
    read=lambda path, options: _reader("parquet").read(path, options),
    side_file=lambda path, head: _reader("parquet").side_file(path),
    is_table=True,
)
WORKBOOK = Format(
    name="XLSX",
    suffixes=(".xlsx",),
    recognises=_is_workbook,
    read=lambda path, options: _reader("workbook").read(path, options),
    side_file=lambda path, head: _reader("workbook").side_file(path),
    is_table=True,
)
TEXT = Format(
    name="text (TXT, CSV, TSV)",
    suffixes=(".txt", ".csv", ".tsv"),
    recognises=lambda path, head: decoding.is_text(head),
    read=lambda path, options: _reader("text").read(path, options),
    side_file=lambda path, head: side_table(decoding.head_text(head)),
    is_table=True,
)
