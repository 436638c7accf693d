"""Chooses a table's EEG columns and makes a recording of them."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from neuroscan.dsp.electrodes import ChannelKind, kind_of
from neuroscan.dsp.types import Floats
from neuroscan.errors import InsufficientDataError, NonNumericError, UnusableSignalError
from neuroscan.io import limits
from neuroscan.io.channels.describe import describe_channels, distinct, meanings_of
from neuroscan.io.channels.units import label_and_unit, microvolts_per
from neuroscan.io.formats.runs import gaps_around
from neuroscan.io.formats.tables import preamble
from neuroscan.io.formats.tables.former_labels import present_mapping
from neuroscan.io.formats.tables.holes import place
from neuroscan.io.formats.tables.table import Column, Table
from neuroscan.io.formats.tables.time_columns import counts_rows, is_time_name, keeps_time
from neuroscan.io.formats.tables.timing import timing_of
from neuroscan.io.recording import Channel, ReadOptions, Recording
from neuroscan.io.wording import listed, shown_unit

_INDEX_NAME = r"(sample|row)s?[ _]?(index|number|no\.?|id|#)|index|idx|n|no\.?|nr\.?|#|unnamed.*"
_LARGEST_VALUE = 1e12
_SAMPLE_VALUES = 100_000


class _Roles(NamedTuple):
    """`stated` has each column's label and unit. `options` have the layout, and the mapping by today's labels."""

    stated: dict[Column, Channel]
    names: dict[Column, str]
    chosen: list[Column]
    times: list[Column]
    options: ReadOptions


def _is_empty(column: Column) -> bool:
    return not column.fault and bool(np.isnan(column.values).all())


def _is_time(column: Column) -> bool:
    if column.is_clock or (is_time_name(column.name) and column.remarks is None):
        return True
    return kind_of(column.name) is None and keeps_time(column.values) and not counts_rows(column.values)


def _may_be_signal(column: Column) -> bool:
    """By its values, where its name does not tell."""
    if column.remarks is not None:
        return kind_of(column.name) is ChannelKind.EEG
    if column.fault or kind_of(column.name):
        return True
    if counts_rows(column.values) or re.fullmatch(_INDEX_NAME, column.name, re.IGNORECASE):
        return False
    # Markers and unused inputs take a handful of values.
    sample = column.values[:: len(column.values) // _SAMPLE_VALUES + 1]
    return len(np.unique(sample[np.isfinite(sample)])) > 4


def _candidates(table: Table) -> tuple[list[Column], list[Column]]:
    """The columns that may hold signals, and those that hold times."""
    filled = [column for column in table.columns if kind_of(column.name) is ChannelKind.EEG or not _is_empty(column)]
    if len(filled) == 1:
        return [] if filled[0].is_clock else filled, []
    times, title = list(filter(_is_time, filled)), "\n".join(table.preamble)
    if "OpenBCI" in title and (count := re.search(r"Number of channels = (\d+)", title)):
        return [column for column in table.columns[1 : int(count[1]) + 1] if column in filled], times
    return [column for column in filled if column not in times and _may_be_signal(column)], times


def _roles(table: Table, options: ReadOptions) -> _Roles:
    """Chooses the EEG columns and those that the user mapped; where there is no EEG, the other signals."""
    signals, times = _candidates(table)
    stated, general_unit = {}, preamble.stated_unit(table.preamble)
    for number, column in enumerate(table.columns, 1):
        label, unit = label_and_unit(column.name)
        label = label or ("EEG" if signals == [column] else f"Column {number}")
        stated[column] = Channel(label, np.inf, unit or column.unit or general_unit)
    layout, meanings = meanings_of([stated[column] for column in signals], ReadOptions(layout=options.layout))
    eeg = [column for column, meaning in zip(signals, meanings, strict=True) if meaning.kind is ChannelKind.EEG]
    body = [c for c in signals if kind_of(stated[c].label) not in (ChannelKind.OTHER, ChannelKind.PHOTIC)]
    names = distinct([channel.label for channel in stated.values()])
    named = dict(zip(stated, names, strict=True))
    mapping = present_mapping(options, names, [column.unit for column in stated], [named[column] for column in eeg])
    chosen = [column for column in stated if column in (eeg or body) or named[column] in mapping]
    times = [column for column in times if column not in chosen]
    return _Roles(stated, named, chosen, times, replace(options, layout=layout, mapping=mapping))


def _sample_rows(table: Table, chosen: list[Column], time: Column) -> np.ndarray:
    """A row without values is a lost sample only if it has a time and is not there to carry a remark."""
    rows = ~np.isnan(time.values)
    for column in table.columns:
        if column.remarks is not None and column.remarks.mean() < 0.5:
            rows &= ~column.remarks
    for column in chosen:
        rows |= ~np.isnan(column.values)
    return rows


def _microvolts(column: Column, scale: float) -> Floats:
    """In place where the values are held in 32 bits already."""
    values = column.values
    with np.errstate(invalid="ignore", over="ignore"):
        values[(values > _LARGEST_VALUE) | (values < -_LARGEST_VALUE)] = np.nan
    values *= scale
    return values.astype(np.float32, copy=False)


def recording_of(table: Table, format: str, options: ReadOptions) -> Recording:
    """The recording takes over the table's arrays."""
    if not options.stored:
        limits.check_values(table.rows * len(table.columns))
    stated, names, chosen, times, settled = _roles(table, options)
    if fault := next((column.fault for column in (*chosen, *times[:1]) if column.fault), None):
        raise NonNumericError(fault)
    if times and table.rows and not (rows := _sample_rows(table, chosen, times[0])).all():
        table = table.keeping(rows)
        stated, names, chosen, times, settled = _roles(table, options)
    if not times:
        limits.check_points(table.rows)
    if not chosen:
        raise UnusableSignalError("none of its columns holds a signal that varies like EEG; export the raw signal")
    limits.check_channels(len(chosen))
    if all(map(_is_empty, chosen)):
        raise InsufficientDataError("it holds no numbers: every value is empty or NaN")

    others = [column for column in table.columns if column not in (*chosen, *times)]
    timing = timing_of(table, others, times, options, len(chosen))
    channels = [replace(stated[column], rate_hz=timing.rate_hz) for column in chosen]
    warnings, step_value = [*table.warnings, *timing.warnings], 1.0
    whole = not any((np.abs(np.modf(column.values[:_SAMPLE_VALUES])[0]) > 0).any() for column in chosen)
    if step := preamble.stated_step(table.preamble, values_are_whole=whole):
        step_value, unit = step
        channels = [replace(channel, unit=unit) for channel in channels]
        warnings.append(f"As its title says, one step of the values was taken as {step_value:g} {shown_unit(unit)}.")
    described = describe_channels(channels, settled)
    scales = [step_value * microvolts_per(channel.unit) for channel in described.channels]
    source, losses = place(list(map(_microvolts, chosen, scales)), timing, table)
    warnings += [*described.warnings, *losses]
    if unread := [column for column in others if column.name or not _is_empty(column)]:
        titles = [column.name or f"column {table.columns.index(column) + 1}" for column in unread]
        warnings.append(f"Not read as EEG: {listed(titles, 8)}.")
    return Recording(
        format=format,
        channels=described.channels,
        span_s=source.span_s,
        source=source,
        start=timing.start,
        gaps=gaps_around(source.runs, source.span_s),
        warnings=tuple(warnings),
        layout=described.layout,
        unread=tuple(names[column] for column in unread if not column.fault),
    )
