"""Chooses a table's EEG columns and makes a recording of them."""

import re
from dataclasses import dataclass, replace

import numpy as np

from neuroscan.dsp.electrodes import ChannelKind, kind_of
from neuroscan.dsp.layouts import Layout
from neuroscan.dsp.types import Floats
from neuroscan.errors import InsufficientDataError, NonNumericError, UnusableSignalError
from neuroscan.io import limits
from neuroscan.io.channels.describe import describe_channels, distinct, meanings_of
from neuroscan.io.channels.units import is_other_quantity, microvolts_per, voltage_unit
from neuroscan.io.formats.tables import preamble
from neuroscan.io.formats.tables.holes import place
from neuroscan.io.formats.tables.table import Column, Table
from neuroscan.io.formats.tables.time_columns import counts_rows, is_time_name, keeps_time
from neuroscan.io.formats.tables.timing import BONN_LENGTHS, timing_of
from neuroscan.io.recording import Channel, ReadOptions, Recording
from neuroscan.io.wording import listed
from neuroscan.words import counted

_INDEX_NAME = r"(sample|row)s?[ _]?(index|number|no\.?|id|#)|index|idx|n|no\.?|nr\.?|#|unnamed.*"
_LARGEST_VALUE = 1e12
_SAMPLE_VALUES = 100_000


@dataclass(frozen=True, eq=False)
class _ColumnRoles:
    """Each column's label and unit, and the numbers of the columns that are channels, times, or neither."""

    stated: list[Channel]
    layout: Layout
    chosen: list[int]
    times: list[int]
    others: list[int]


def _is_empty(column: Column) -> bool:
    return column.values is not None and bool(np.isnan(column.values).all())


def _is_time(column: Column) -> bool:
    if column.is_clock or is_time_name(column.name):
        return True
    if column.values is None or kind_of(column.name) is not None:
        return False
    return keeps_time(column.values) and not counts_rows(column.values)


def _may_be_signal(column: Column) -> bool:
    """By its values, where its name does not tell."""
    if column.is_text:
        return kind_of(column.name) is ChannelKind.EEG
    if column.values is None or kind_of(column.name):
        return True
    if counts_rows(column.values) or re.fullmatch(_INDEX_NAME, column.name, re.IGNORECASE):
        return False
    # Markers and unused inputs take a handful of values.
    sample = column.values[:: len(column.values) // _SAMPLE_VALUES + 1]
    return len(np.unique(sample[np.isfinite(sample)])) > 4


def _stated_channel(column: Column, unnamed: str, general_unit: str) -> Channel:
    label, unit = column.name, column.unit
    if suffix := re.fullmatch(r"(.*?)(?:\s*[(\[]\s*(?:in )?(\S+?)\s*[)\]]|(?:[_ /,]| in | / )(\S{1,10}))", label):
        if voltage_unit(suffix[2] or suffix[3]):
            label, unit = suffix[1], suffix[2] or suffix[3]
        elif suffix[2] and is_other_quantity(suffix[2]):
            unit = suffix[2]
    return Channel(label or unnamed, np.inf, unit or general_unit)


def _without_spacing(table: Table) -> Table:
    """Drops blank lines that only space the text out. In a lone column, the others are lost samples."""
    blank = table.blank_lines
    if blank is None or not blank.any():
        return table
    filled = np.flatnonzero(~blank)
    if len(filled) > 1 and not np.ptp(np.diff(filled)):
        return table.keeping(~blank)
    if len(table.columns) > 1 or (len(filled) in BONN_LENGTHS and len(blank) != max(BONN_LENGTHS)):
        return table.keeping(~blank, f"Skipped between the values: {counted(int(blank.sum()), 'empty line')}.")
    return table


def _candidates(table: Table) -> tuple[list[int], list[int]]:
    """The numbers of the columns that may hold signals, and of those that hold times."""
    columns = table.columns
    filled = [n for n, column in enumerate(columns) if kind_of(column.name) is ChannelKind.EEG or not _is_empty(column)]
    if len(filled) == 1:
        return [number for number in filled if not columns[number].is_clock], []
    times = [number for number in filled if _is_time(columns[number])]
    title = "\n".join(table.preamble)
    count = re.search(r"Number of channels = (\d+)", title)
    if count and "OpenBCI" in title:
        return [number for number in filled if 1 <= number <= int(count[1])], times
    return [number for number in filled if number not in times and _may_be_signal(columns[number])], times


def _assign_roles(table: Table, options: ReadOptions) -> _ColumnRoles:
    """The EEG columns and those that the user mapped; where there are none, the other signals, to be named."""
    signals, times = _candidates(table)
    unit = preamble.stated_unit(table.preamble)
    stated = [
        _stated_channel(column, "EEG" if signals == [number] else f"Column {number + 1}", unit)
        for number, column in enumerate(table.columns)
    ]
    layout, meanings = meanings_of([stated[number] for number in signals], ReadOptions(layout=options.layout))
    eeg = [number for number, meaning in zip(signals, meanings, strict=True) if meaning.kind is ChannelKind.EEG]
    body = [n for n in signals if kind_of(stated[n].label) not in (ChannelKind.OTHER, ChannelKind.PHOTIC)]
    mapped = [n for n, name in enumerate(distinct([channel.label for channel in stated])) if name in options.mapping]
    chosen = sorted({*(eeg or body), *mapped})
    times = [number for number in times if number not in chosen]
    others = [number for number in range(len(stated)) if number not in (*chosen, *times)]
    return _ColumnRoles(stated, layout, chosen, times, others)


def _sample_rows(table: Table, roles: _ColumnRoles) -> np.ndarray:
    """A row without values is a lost sample only if it has a time and is not there to carry a remark."""
    times = table.columns[roles.times[0]].values
    rows = np.ones(table.rows, bool) if times is None else ~np.isnan(times)
    for remarks in (column.remarks for column in table.columns if column.remarks is not None):
        if remarks.mean() < 0.5:
            rows &= ~remarks
    for values in (table.columns[number].values for number in roles.chosen):
        if values is not None:
            rows |= ~np.isnan(values)
    return rows


def _microvolts(values: np.ndarray, scale: float) -> Floats:
    """In place where the values are held in 32 bits already."""
    with np.errstate(invalid="ignore", over="ignore"):
        values[(values > _LARGEST_VALUE) | (values < -_LARGEST_VALUE)] = np.nan
    values *= scale
    return values.astype(np.float32, copy=False)


def recording_of(table: Table, format: str, options: ReadOptions) -> Recording:
    """The recording takes over the table's arrays."""
    table = _without_spacing(table)
    roles = _assign_roles(table, options)
    rows = _sample_rows(table, roles) if roles.times and table.rows else None
    if rows is not None and not rows.all():
        table = table.keeping(rows)
        roles = _assign_roles(table, options)
    chosen, times, others = (
        [table.columns[n] for n in numbers] for numbers in (roles.chosen, roles.times, roles.others)
    )
    for column in (*chosen, *times[:1]):
        if column.fault:
            raise NonNumericError(column.fault)
    if not times:
        limits.check_points(table.rows)
    if not chosen:
        raise UnusableSignalError("none of its columns holds a signal that varies like EEG; export the raw signal")
    limits.check_channels(len(chosen))
    if all(map(_is_empty, chosen)):
        raise InsufficientDataError("it holds no numbers: every value is empty or NaN")

    timing = timing_of(table, others, times, options, len(chosen))
    values = [column.values for column in chosen if column.values is not None]
    stated = [replace(roles.stated[number], rate_hz=timing.rate_hz) for number in roles.chosen]
    warnings, step_value = [*table.warnings, *timing.warnings], 1.0
    whole = not any((np.abs(np.modf(column[:_SAMPLE_VALUES])[0]) > 0).any() for column in values)
    if step := preamble.stated_step(table.preamble, values_are_whole=whole):
        step_value, unit = step
        stated = [replace(channel, unit=unit) for channel in stated]
        warnings.append(
            f"As its title says, one step of the values was taken as {step_value:g} {unit.replace('u', 'µ')}."
        )
    described = describe_channels(stated, replace(options, layout=roles.layout))
    scales = [step_value * microvolts_per(channel.unit) for channel in described.channels]
    placed = place(list(map(_microvolts, values, scales)), timing, table)

    unread = [n for n in roles.others if table.columns[n].name or not _is_empty(table.columns[n])]
    warnings += [*described.warnings, *placed.warnings]
    if unread:
        warnings.append(f"Not read as EEG: {listed([table.columns[n].name or f'column {n + 1}' for n in unread], 8)}.")
    names = distinct([channel.label for channel in roles.stated])
    return Recording(
        format=format,
        channels=described.channels,
        span_s=placed.span_s,
        source=placed.source,
        start=timing.start,
        gaps=placed.gaps,
        warnings=tuple(warnings),
        layout=described.layout,
        unread=tuple(names[number] for number in unread if table.columns[number].values is not None),
    )
