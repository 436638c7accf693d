"""Excel workbooks. The largest sheet is read as the text that it would be saved as."""

import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from neuroscan.errors import InsufficientDataError, LimitError, NeuroScanError, UnreadableFileError
from neuroscan.io import limits
from neuroscan.io.formats.tables.cells import is_number, plain
from neuroscan.io.formats.tables.side_tables import side_table
from neuroscan.io.formats.tables.text import parse
from neuroscan.io.recording import ReadOptions, Recording

# A cell need not give its address.
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c\b(?:[^>]*? r=\"([A-Z]{1,3})(\d{1,7})\")?(?: [^>]*)?(?<!/)><(?!/)")
_READ_BYTES = 2**22
_CHUNK_CELLS = 100_000
# The library holds every cell of the rectangle around the filled ones.
_HARMLESS_RECTANGLE_CELLS = 2_000_000
_LARGE_BYTES = 2**20


class _Extent(NamedTuple):
    """How many cells of a sheet are filled, its size in bytes, and the lowest and the rightmost of those cells."""

    cells: int
    size: int
    lowest: tuple[bytes, bytes]
    rightmost: tuple[bytes, bytes]


def _extent(archive: zipfile.ZipFile, sheet: str) -> _Extent:
    count, held, lowest, rightmost = 0, b"", (b"A", b"1"), (b"A", b"1")
    with archive.open(sheet) as file:
        while data := file.read(_READ_BYTES):
            text = held + data
            cut = max(text.rfind(b"row>"), len(text) - _READ_BYTES // 4, 0)
            cells, held = _FILLED_CELL.findall(text, 0, cut), text[cut:]
            count += len(cells)
            lowest = max([lowest, *cells[-1:]], key=lambda cell: int(cell[1] or 0))
            rightmost = max([rightmost, *dict(cells).items()], key=lambda cell: (len(cell[0]), cell[0]))
    return _Extent(count, archive.getinfo(sheet).file_size, lowest, rightmost)


def _extents(archive: zipfile.ZipFile) -> Iterator[tuple[_Extent, str]]:
    """Of each worksheet, with its title."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links if link.get("Type", "").endswith("/worksheet")}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if link in targets:
            yield _extent(archive, posixpath.join("/xl", targets[link])[1:]), sheet.get("name", "")


def _check_size(extent: _Extent) -> None:
    rows = int(extent.lowest[1])
    columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(extent.rightmost[0])))
    if rows * columns > max(4 * extent.cells, _HARMLESS_RECTANGLE_CELLS):
        stray = b"".join(extent.lowest if rows > extent.cells / 2 else extent.rightmost).decode()
        raise UnreadableFileError(f"cell {stray} lies far from the other values; delete it and save the workbook again")
    if max(rows * columns, extent.cells) > limits.MAX_WORKBOOK_CELLS:
        raise LimitError(f"its sheet has more cells than the limit of {limits.MAX_WORKBOOK_CELLS:,}; save it as CSV")


def _largest_sheet(path: Path, *, stored: bool = False) -> tuple[CalamineSheet, list[str]]:
    """Also warnings. Its size is checked before the library, which holds it whole, is given it."""
    try:
        with zipfile.ZipFile(path) as archive:
            limits.check_text_size(sum(member.file_size for member in archive.infolist()))
            sheets = list(_extents(archive))
        if not sheets:
            raise InsufficientDataError("the workbook has no sheet of cells; choose a file with a recording in it")
        largest, title = max(sheets, key=lambda sheet: (sheet[0].cells, sheet[0].size))
        if not stored:
            _check_size(largest)
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            sheet = book.get_sheet_by_name(title, load_merged_cells=False)
    except (zipfile.BadZipFile, zlib.error, KeyError, SyntaxError, EOFError, RuntimeError, CalamineError) as error:
        raise UnreadableFileError("the workbook is damaged; save it again") from error
    several = sum(extent.cells > 0 for extent, _ in sheets) > 1
    return sheet, [f"Of several sheets, the largest was read: {title}."] if several else []


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, date | time):
        return cell.isoformat() if isinstance(cell, time | datetime) else f"{cell}T00:00:00"
    text = " ".join(plain(str(cell)).replace(";", ",").replace('"', "").split())
    # In a lone column, the narrow space that groups thousands would pass for a delimiter.
    return text.replace(" ", "") if not str(cell).isascii() and is_number(text) else text


def _chunks(sheet: CalamineSheet) -> Iterator[str]:
    """Each line has the number of its row."""
    rows = sheet.iter_rows() if sheet.start else [[]]
    lines = (";".join(map(_text, row)) if any(cell != "" for cell in row) else "" for row in rows)
    while block := list(islice(lines, max(_CHUNK_CELLS // (sheet.width or 1), 500))):
        yield "\n".join(block) + "\n"


def read(path: Path, options: ReadOptions) -> Recording:
    sheet, warnings = _largest_sheet(path, stored=options.stored)
    recording = parse(lambda: _chunks(sheet), "XLSX", options)
    return replace(recording, warnings=(*warnings, *recording.warnings))


def side_file(path: Path) -> str | None:
    """A large or damaged workbook is left for the scan to judge."""
    with suppress(NeuroScanError):
        if path.is_file() and path.stat().st_size < _LARGE_BYTES:
            return side_table(next(_chunks(_largest_sheet(path)[0])))
    return None
