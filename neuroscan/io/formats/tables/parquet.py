"""Parquet files with one column a channel, as in the HMS data set."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from neuroscan.errors import NeuroScanError, UnreadableFileError
from neuroscan.io import limits
from neuroscan.io.formats.format import Format
from neuroscan.io.formats.tables.table import Column, Table
from neuroscan.io.formats.tables.time_columns import is_time_name
from neuroscan.io.recording import ReadOptions, Recording

if TYPE_CHECKING:
    import pyarrow
    from pyarrow.parquet import ParquetFile

HMS_COLUMNS = frozenset("Fp1 F3 C3 P3 F7 T3 T5 O1 Fz Cz Pz Fp2 F4 C4 P4 F8 T4 T6 O2 EKG".split())  # noqa: SIM905
HMS_RATE_HZ = 200
_BATCH_ROWS = 2**17
_TEXT_BATCH_ROWS = 2**12
_LONGEST_TIME_TEXT = 64
_SECONDS_PER = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}


@contextmanager
def _opened(path: Path) -> Iterator["ParquetFile"]:
    import pyarrow.parquet

    try:
        with pyarrow.parquet.ParquetFile(path, pre_buffer=False, buffer_size=2**20) as file:
            yield file
    except (pyarrow.ArrowException, OSError, ValueError) as error:
        raise UnreadableFileError("the Parquet file is damaged; export it again") from error


def _blocks(file: "ParquetFile", name: str, rows: int = _BATCH_ROWS) -> Iterator["pyarrow.Array"]:
    for batch in file.iter_batches(rows, columns=[name], use_threads=False):
        yield batch.column(0)


def _holds_numbers(kind: "pyarrow.DataType") -> bool:
    from pyarrow import types

    return types.is_integer(kind) or types.is_floating(kind) or types.is_boolean(kind) or types.is_decimal(kind)


def _numbers(file: "ParquetFile", name: str, label: str) -> Column:
    from neuroscan.io.formats.tables.gathering import growing_array_for

    gathered = None
    for block in _blocks(file, name):
        values = block.cast("float64", safe=False).to_numpy(zero_copy_only=False)
        gathered = gathered or growing_array_for(label, values)
        gathered.extend(values)
    return Column(label, "", gathered.array if gathered else None)


def _times(file: "ParquetFile", field: "pyarrow.Field", label: str) -> Column:
    """Of a column whose type is a moment, a time of day or a duration."""
    cells = file.read([field.name], use_threads=False).column(0)
    ticks = cells.cast(f"int{field.type.bit_width}").cast("float64", safe=False).to_numpy()
    first = cells.drop_null()[:1].cast(field.type).to_pylist()
    start = first[0] if first and isinstance(first[0], datetime) else None
    plain_start = start and datetime.fromisoformat(start.isoformat(timespec="microseconds"))
    # Times with a zone are counted in UTC, which has no summer time.
    if getattr(field.type, "tz", None):
        return Column(
            label, "", (ticks - np.nanmin(ticks)) * _SECONDS_PER[field.type.unit], is_clock=True, start=plain_start
        )
    return Column(label, "", ticks * _SECONDS_PER[field.type.unit], is_clock=True, start=plain_start)


def _written_times(file: "ParquetFile", name: str) -> Column | None:
    """None for text that is too long to be times."""
    import pyarrow.compute as pc

    from neuroscan.io.formats.tables.dialect import ONE_COLUMN, Dialect
    from neuroscan.io.formats.tables.gathering import ColumnGatherer

    gatherer, row = ColumnGatherer(name, "", Dialect(ONE_COLUMN)), 1
    for block in _blocks(file, name, _TEXT_BATCH_ROWS):
        cells = block.cast("string")
        if (pc.max(pc.binary_length(cells)).as_py() or 0) > _LONGEST_TIME_TEXT:
            return None
        gatherer.add(cells, np.arange(row, row + len(cells)))
        row += len(cells)
    return gatherer.column()


def _column(file: "ParquetFile", field: "pyarrow.Field") -> Column:
    """Text is not read, unless it is the time: a few bytes on disk can stand for gigabytes of it."""
    from pyarrow import types

    label = "" if field.name.startswith("__index_level_") else field.name
    if _holds_numbers(field.type):
        return _numbers(file, field.name, label)
    if types.is_timestamp(field.type) or types.is_duration(field.type) or types.is_time(field.type):
        return _times(file, field, label)
    is_text = types.is_string(field.type) or types.is_large_string(field.type)
    times = _written_times(file, field.name) if is_text and is_time_name(label) else None
    return times or Column(label, fault=f"column {label} does not hold numbers", is_text=True)


def _range_index(file: "ParquetFile") -> list[Column]:
    """pandas keeps an evenly spaced index as its start and step only."""
    return [
        Column(index["name"], "", index["start"] + index["step"] * np.arange(file.metadata.num_rows, dtype=float))
        for index in (file.schema_arrow.pandas_metadata or {}).get("index_columns", ())
        if isinstance(index, dict) and is_time_name(str(index["name"]))
    ]


def _preamble(file: "ParquetFile") -> list[str]:
    if set(file.schema_arrow.names) == HMS_COLUMNS:
        return [f"rate {HMS_RATE_HZ}", "unit uV"]
    entries = (file.metadata.metadata or {}).items()
    return [
        (key + b": " + value).decode(errors="replace")
        for key, value in entries
        if key not in (b"pandas", b"ARROW:schema")
    ]


def _read(path: Path, options: ReadOptions) -> Recording:
    from neuroscan.io.formats.tables.columns import recording_of
    from neuroscan.io.formats.tables.timing import check_untimed

    with _opened(path) as file:
        fields, rows, preamble = list(file.schema_arrow), file.metadata.num_rows, _preamble(file)
        limits.check_signals(len(fields))
        limits.check_values(len(fields) * rows)
        limits.check_points(rows)
        index = _range_index(file)
        if len(fields) + len(index) == 1:
            check_untimed(preamble, rows, options)
        columns = [*(_column(file, field) for field in fields), *index]
    is_hms = {column.name for column in columns} == HMS_COLUMNS
    notes = (
        [f"The columns are those of the HMS data set, so {HMS_RATE_HZ} Hz and microvolts were taken."] if is_hms else []
    )
    return recording_of(Table(columns, preamble, notes), "Parquet", options)


def _side_file(path: Path, head: bytes) -> str | None:
    with suppress(NeuroScanError), _opened(path) as file:
        if file.metadata.num_rows < limits.MIN_POINTS:
            return "it holds too few rows for a recording"
        if not any(_holds_numbers(field.type) for field in file.schema_arrow):
            return "it holds words, not samples"
    return None


FORMAT = Format(
    name="Parquet",
    suffixes=(".parquet",),
    recognises=lambda path, head: head.startswith(b"PAR1"),
    read=_read,
    side_file=_side_file,
    is_table=True,
)
