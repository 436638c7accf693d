"""Excel workbooks. The largest sheet is read as the text that it would be saved as."""

import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree import ElementTree

from neuroscan.errors import InsufficientDataError, LimitError, NeuroScanError, UnreadableFileError
from neuroscan.io import limits
from neuroscan.io.formats.format import Format
from neuroscan.io.formats.tables.side_tables import side_table
from neuroscan.io.recording import ReadOptions, Recording

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_INDEX_FILE = "xl/workbook.xml"
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c [^>]*?\br=\"([A-Z]{1,3})(\d{1,7})\"[^>]*(?<!/)><(?!/)")
_READ_BYTES = 2**22
_CHUNK_CELLS = 100_000
# The library holds every cell of the rectangle around the filled ones.
_HARMLESS_RECTANGLE_CELLS = 2_000_000
_LARGE_BYTES = 2**20


@dataclass
class _Extent:
    """How many cells of a sheet are filled, and the lowest and the rightmost of them."""

    cells: int = 0
    lowest: tuple[bytes, bytes] = (b"A", b"1")
    rightmost: tuple[bytes, bytes] = (b"A", b"1")

    @property
    def columns(self) -> int:
        return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(self.rightmost[0])))

    def check(self) -> None:
        rectangle = self.columns * int(self.lowest[1])
        if rectangle > max(4 * self.cells, _HARMLESS_RECTANGLE_CELLS):
            stray = self.lowest if int(self.lowest[1]) > self.cells / 2 else self.rightmost
            raise UnreadableFileError(
                f"cell {b''.join(stray).decode()} lies far from the other values; delete it and save the workbook again"
            )
        if rectangle > limits.MAX_WORKBOOK_CELLS:
            raise LimitError(
                f"its sheet has more cells than the limit of {limits.MAX_WORKBOOK_CELLS:,}; save it as CSV"
            )


def _is_workbook(path: Path, head: bytes) -> bool:
    with suppress(zipfile.BadZipFile, OSError):
        return head.startswith(b"PK\x03\x04") and zipfile.Path(path, _INDEX_FILE).exists()
    return False


@contextmanager
def _damage_as_refusal() -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except (zipfile.BadZipFile, zlib.error, KeyError, SyntaxError, EOFError, RuntimeError, CalamineError) as error:
        raise UnreadableFileError("the workbook is damaged; save it again") from error


def _sheet_files(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """The file of each worksheet, by the sheet's title."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links if link.get("Type", "").endswith("/worksheet")}
    files = {}
    for sheet in ElementTree.fromstring(archive.read(_INDEX_FILE)).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if link in targets:
            files[sheet.get("name", "")] = archive.getinfo(posixpath.join("/xl", targets[link])[1:])
    return files


def _extent(archive: zipfile.ZipFile, sheet: zipfile.ZipInfo) -> _Extent:
    extent, held = _Extent(), b""
    with archive.open(sheet) as file:
        while data := file.read(_READ_BYTES):
            text = held + data
            cut = max(text.rfind(b"row>"), len(text) - _READ_BYTES // 4, 0)
            cells, held = _FILLED_CELL.findall(text, 0, cut), text[cut:]
            if cells:
                extent.cells += len(cells)
                extent.lowest = max(extent.lowest, cells[-1], key=lambda cell: int(cell[1]))
                extent.rightmost = max(extent.rightmost, *dict(cells).items(), key=lambda cell: (len(cell[0]), cell[0]))
    return extent


def _largest_sheet(path: Path) -> tuple["CalamineSheet", list[str]]:
    """Also warnings. Its size is checked before the library, which holds it whole, is given it."""
    from python_calamine import CalamineWorkbook

    with _damage_as_refusal(), zipfile.ZipFile(path) as archive:
        limits.check_text_size(sum(member.file_size for member in archive.infolist()))
        files = _sheet_files(archive)
        extents = {title: _extent(archive, file) for title, file in files.items()}
        if not extents:
            raise InsufficientDataError("the workbook has no sheet of cells; choose a file with a recording in it")
        title = max(extents, key=lambda title: (extents[title].cells, files[title].file_size))
        extents[title].check()
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            sheet = book.get_sheet_by_name(title)
    several = sum(extent.cells > 0 for extent in extents.values()) > 1
    return sheet, [f"Of several sheets, the largest was read: {title}."] if several else []


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, date | time):
        return cell.isoformat() if isinstance(cell, time | datetime) else f"{cell}T00:00:00"
    return " ".join(str(cell).replace(";", ",").replace('"', "").split())


def _chunks(sheet: "CalamineSheet") -> Iterator[str]:
    """Each line has the number of its row."""
    if sheet.start is None:
        yield ""
        return
    lines = (";".join(map(_text, row)) if any(cell != "" for cell in row) else "" for row in sheet.iter_rows())
    while block := list(islice(lines, max(_CHUNK_CELLS // sheet.width, 500))):
        yield "\n".join(block) + "\n"


def _read(path: Path, options: ReadOptions) -> Recording:
    from neuroscan.io.formats.tables.columns import recording_of
    from neuroscan.io.formats.tables.parsing import parse

    sheet, warnings = _largest_sheet(path)
    table = parse(lambda: _chunks(sheet), max(sheet.width * sheet.height / _CHUNK_CELLS, 1), options)
    return recording_of(replace(table, warnings=[*table.warnings, *warnings]), "XLSX", options)


def _side_file(path: Path, head: bytes) -> str | None:
    """A large or damaged workbook is left for the scan to judge."""
    with suppress(NeuroScanError):
        if path.is_file() and path.stat().st_size < _LARGE_BYTES:
            return side_table(next(_chunks(_largest_sheet(path)[0])).split("\n"))
    return None


FORMAT = Format(
    name="XLSX", suffixes=(".xlsx",), recognises=_is_workbook, read=_read, side_file=_side_file, is_table=True
)
