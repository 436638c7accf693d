"""Parquet files with one column a channel, as in the HMS data set."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import types
from pyarrow.parquet import ParquetFile

from neuroscan.dsp.electrodes import ChannelKind, kind_of
from neuroscan.errors import NeuroScanError, UnreadableFileError
from neuroscan.io import limits
from neuroscan.io.channels.units import seconds_per
from neuroscan.io.formats.tables.cells import plain
from neuroscan.io.formats.tables.columns import recording_of
from neuroscan.io.formats.tables.dialect import ONE_COLUMN, Dialect, decimal_marks
from neuroscan.io.formats.tables.gathering import ColumnGatherer
from neuroscan.io.formats.tables.table import Column, Table
from neuroscan.io.formats.tables.time_columns import is_time_name
from neuroscan.io.formats.tables.timing import check_untimed
from neuroscan.io.recording import ReadOptions, Recording

HMS_COLUMNS = frozenset("Fp1 F3 C3 P3 F7 T3 T5 O1 Fz Cz Pz Fp2 F4 C4 P4 F8 T4 T6 O2 EKG".split())  # noqa: SIM905
HMS_RATE_HZ = 200
_BATCH_ROWS = 2**17
_TEXT_BATCH_ROWS = 2**12
_LONGEST_TEXT = 100


@contextmanager
def _opened(path: Path) -> Iterator[ParquetFile]:
    try:
        with ParquetFile(path, pre_buffer=False, buffer_size=2**20) as file:
            yield file
    except (pa.ArrowException, OSError, ValueError) as error:
        raise UnreadableFileError("the Parquet file is damaged; export it again") from error


def _holds_numbers(kind: pa.DataType) -> bool:
    return types.is_integer(kind) or types.is_floating(kind) or types.is_boolean(kind) or types.is_decimal(kind)


def _times(cells: pa.ChunkedArray, label: str) -> Column:
    """Of a column whose type is a moment, a time of day or a duration."""
    ticks = cells.cast(f"int{cells.type.bit_width}").cast("float64", safe=False).to_numpy()
    first = next(iter(cells.drop_null()[:1].to_pylist()), None)
    start = datetime.fromisoformat(first.isoformat(timespec="microseconds")) if isinstance(first, datetime) else None
    # Times with a zone are counted in UTC, which has no summer time.
    origin = np.nanmin(ticks) if getattr(cells.type, "tz", None) else 0
    return Column(label, "", (ticks - origin) * seconds_per(cells.type.unit), is_clock=True, start=start)


def _from_text(file: ParquetFile, name: str, label: str) -> Column | None:
    """None for text that is too long to be numbers or times."""
    gatherer, row = None, 1
    for batch in file.iter_batches(_TEXT_BATCH_ROWS, columns=[name], use_threads=False):
        if batch.nbytes > _LONGEST_TEXT * _TEXT_BATCH_ROWS:
            return None
        cells = [plain(cell or "").strip(" '\"") for cell in batch.column(0).to_pylist()]
        gatherer = gatherer or ColumnGatherer(label, "", Dialect(ONE_COLUMN, *decimal_marks(cells)))
        gatherer.add(pa.array(cells), np.arange(row, row + len(cells)), "row")
        row += len(cells)
    return gatherer.column() if gatherer else None


def _column(file: ParquetFile, field: pa.Field, *, has_signals: bool) -> Column:
    """Beside signals, text is read only as the time or an electrode: a few bytes on disk can stand for gigabytes."""
    label = "" if field.name.startswith("__index_level_") else field.name
    if types.is_timestamp(field.type) or types.is_duration(field.type) or types.is_time(field.type):
        return _times(file.read([field.name], use_threads=False).column(0), label)
    if _holds_numbers(field.type):
        gatherer = ColumnGatherer(label, "", Dialect(ONE_COLUMN))
        for batch in file.iter_batches(_BATCH_ROWS, columns=[field.name], use_threads=False):
            gatherer.add_numbers(batch.column(0).cast("float64", safe=False).to_numpy(zero_copy_only=False))
        return gatherer.column()
    is_text = getattr(field.type, "value_type", field.type) in (pa.string(), pa.large_string())
    is_wanted = not has_signals or is_time_name(label) or kind_of(label) is ChannelKind.EEG
    column = _from_text(file, field.name, label) if is_text and is_wanted and not field.type.num_fields else None
    return column or Column(
        label, fault=f"column {label} does not hold numbers", remarks=np.broadcast_to(True, file.metadata.num_rows)
    )


def _range_index(file: ParquetFile) -> list[Column]:
    """pandas keeps an evenly spaced index as its start and step only."""
    return [
        Column(index["name"], "", index["start"] + index["step"] * np.arange(file.metadata.num_rows, dtype=float))
        for index in (file.schema_arrow.pandas_metadata or {}).get("index_columns", ())
        if isinstance(index, dict) and is_time_name(str(index["name"]))
    ]


def _empty_table(file: ParquetFile) -> Table:
    """With what the file states beside its columns."""
    if set(file.schema_arrow.names) == HMS_COLUMNS:
        taken = f"The columns are those of the HMS data set, so {HMS_RATE_HZ} Hz and microvolts were taken."
        return Table([], [f"rate {HMS_RATE_HZ}", "unit uV"], [taken])
    entries = [
        entry for entry in (file.metadata.metadata or {}).items() if entry[0] not in (b"pandas", b"ARROW:schema")
    ]
    return Table([], [b": ".join(entry).decode(errors="replace") for entry in entries])


def read(path: Path, options: ReadOptions) -> Recording:
    with _opened(path) as file:
        fields, rows, table = list(file.schema_arrow), file.metadata.num_rows, _empty_table(file)
        limits.check_signals(len(fields))
        limits.check_values(len(fields) * rows)
        limits.check_points(rows)
        index = _range_index(file)
        if len(fields) + len(index) == 1:
            check_untimed(table.preamble, rows, options)
        has_signals = any(_holds_numbers(field.type) and not is_time_name(field.name) for field in fields)
        table.columns.extend([*(_column(file, field, has_signals=has_signals) for field in fields), *index])
    return recording_of(table, "Parquet", options)


def side_file(path: Path) -> str | None:
    with suppress(NeuroScanError), _opened(path) as file:
        if file.metadata.num_rows < limits.MIN_POINTS:
            return "it holds too few rows for a recording"
        if not any(_holds_numbers(field.type) or kind_of(field.name) is ChannelKind.EEG for field in file.schema_arrow):
            return "it holds words, not samples"
    return None
