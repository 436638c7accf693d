"""Cells such as "2021-03-28T01:59:50.25+01:00" or "10:00:01 PM", as seconds on one axis."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from neuroscan.io.formats.tables.cells import CLOCK_PATTERN

DAY_S = 86400


def _numbers(digits: pa.Array) -> np.ndarray:
    """0 for a part that is left out, and NaN where the cell is no clock time."""
    return pc.cast(pc.binary_join_element_wise("0", digits, ""), pa.float64()).to_numpy(zero_copy_only=False)


def _offset_s(zone: str) -> int:
    found = re.search(r"([+-])(\d\d):?(\d\d)?", zone)
    return int(f"{found[1]}1") * (int(found[2]) * 3600 + int(found[3] or 0) * 60) if found else 0


def _possible_dates(written: list[str]) -> list[list[date]]:
    """The dates, under each order of day and month that fits them all."""
    forms = ["%Y %m %d", "%Y %b %d", "%d %b %Y", "%d %b %y", "%d %m %Y", "%d %m %y"]
    if "." not in written[0]:
        forms += ["%m %d %Y", "%m %d %y"]
    readings = []
    for form in forms:
        with suppress(ValueError):
            readings.append([datetime.strptime(re.sub(r"[-/.]", " ", text), form).date() for text in written])
    return readings


class ClockReader:
    """Reads a column a block of cells at a time. Which of day and month comes first is settled at the end."""

    def __init__(self) -> None:
        self._rows = 0
        self._date_changes: list[tuple[int, str]] = []
        self._first_zone: str | None = None
        self._has_hours = False

    def seconds(self, cells: pa.Array) -> np.ndarray:
        """Since midnight in the first cell's time zone."""
        found = pc.extract_regex(cells, f"^{CLOCK_PATTERN}$")
        part = {field.name: pc.struct_field(found, field.name) for field in found.type}
        first, second, third = (_numbers(part[name]) for name in ("first", "second", "third"))
        short = pc.equal(pc.binary_join_element_wise(part["third"], part["date"], part["half"], ""), "")
        without_hours = short.fill_null(True).to_numpy(zero_copy_only=False)
        self._has_hours |= not without_hours.all()
        half = pc.utf8_upper(part["half"]).fill_null("").to_numpy(zero_copy_only=False)
        hours = np.where(half == "", first, first % 12 + 12 * (half == "PM"))
        seconds = np.where(without_hours, first * 60 + second, hours * 3600 + second * 60 + third)
        seconds += (
            _numbers(pc.binary_join_element_wise(".", part["fraction"], "0", "")) + _numbers(part["days"]) * DAY_S
        )

        zones = part["zone"].dictionary_encode()
        if names := zones.dictionary.to_pylist():
            self._first_zone = names[0] if self._first_zone is None else self._first_zone
            shifts = np.array([_offset_s(name) - _offset_s(self._first_zone) for name in names])
            seconds -= shifts[zones.indices.fill_null(0).to_numpy()]
        dates = pc.run_end_encode(pc.fill_null_forward(part["date"]))
        begins = [0, *dates.run_ends.to_pylist()]
        self._date_changes += [
            (self._rows + row, day) for row, day in zip(begins, dates.values.to_pylist(), strict=False) if day
        ]
        self._rows += len(cells)
        return seconds

    def finish(self, seconds: np.ndarray) -> datetime | None:
        """Makes all the seconds run on past midnight, in place. Returns the first time, if its date is certain."""
        known = ~np.isnan(seconds)
        readings = _possible_dates([day for _, day in self._date_changes]) if self._date_changes else []
        if not readings:
            # Only a step back wraps around; a long step forward is a pause.
            period = DAY_S if self._has_hours else 3600
            seconds[known] += period * np.cumsum(np.diff(seconds[known], prepend=-np.inf) < -period / 2)
            return None
        # Read in the wrong order, the day after the 1st of February is a month later.
        shortest = min(max(days) - min(days) for days in readings)
        readings = [days for days in readings if max(days) - min(days) == shortest]
        days, rows = readings[0], [row for row, _ in self._date_changes]
        for row, following, day in zip(rows, [*rows[1:], len(seconds)], days, strict=True):
            seconds[row:following] += (day - days[0]).days * DAY_S
        if len({reading[0] for reading in readings}) > 1:
            return None
        offset = timedelta(seconds=_offset_s(self._first_zone or ""))
        zone = timezone(offset) if self._first_zone and abs(offset.total_seconds()) < DAY_S else None
        return datetime.combine(days[0], datetime.min.time(), zone) + timedelta(seconds=seconds[known.argmax()])
