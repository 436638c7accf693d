"""Seizure annotations in SzCORE's tab-separated form."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path

from neuroscan import times
from neuroscan.dsp.spans import Span
from neuroscan.dsp.types import Floats
from neuroscan.errors import UnreadableFileError
from neuroscan.io.exports.spreadsheet import inert

COLUMNS = ("onset", "duration", "eventType", "confidence", "channels", "dateTime", "recordingDuration")
NOT_AVAILABLE = "n/a"
_SEIZURE = re.compile("sz|seiz", re.I)

Seizure = tuple[Span, float | None, Sequence[str]]
"""A seizure's time, confidence and channels."""


def stem_of(recording: Path) -> str:
    """What a recording's tables are named after: `sub-01` for `sub-01_eeg.edf` or `sub-01.edf.gz`."""
    unpacked = recording.with_suffix("") if recording.suffix.lower() == ".gz" else recording
    return unpacked.stem.removesuffix("_eeg")


def events_tsv(seizures: Iterable[Seizure], *, span_s: float, start: datetime | None) -> str:
    """One `sz` row a seizure, or one `bckg` row if there is none."""
    rows: list[tuple[float, float, str, str, object]] = [
        (
            span.start_s,
            span.duration_s,
            "sz",
            NOT_AVAILABLE if confidence is None else f"{confidence:.3f}",
            inert(",".join(channels)) or NOT_AVAILABLE,
        )
        for span, confidence, channels in seizures
    ] or [(0.0, span_s, "bckg", NOT_AVAILABLE, NOT_AVAILABLE)]
    began = times.wall_time(start).isoformat(" ", "seconds") if start else NOT_AVAILABLE
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        [
            COLUMNS,
            *((f"{onset:.2f}", f"{length:.2f}", *rest, began, f"{span_s:.2f}") for onset, length, *rest in rows),
        ]
    )
    return text.getvalue()


def probability_tsv(probability: Floats) -> str:
    """The probability of each second; `n/a` where it was not analysed."""
    values = (NOT_AVAILABLE if math.isnan(value) else f"{value:.5f}" for value in probability.tolist())
    return "second\tprobability\n" + "".join(f"{second}\t{value}\n" for second, value in enumerate(values))


def read_events(path: Path, wanted: re.Pattern[str], *, may_be_instants: bool = False) -> list[Span]:
    """Those rows of an SzCORE or BIDS events file whose type begins as `wanted`. An instant's duration is "n/a"."""

    def duration_s(text: str) -> float:
        return 0.0 if may_be_instants and text == NOT_AVAILABLE else float(text)

    try:
        rows = csv.DictReader(path.read_text("utf-8-sig").splitlines(), delimiter="\t")
        if rows.fieldnames and "onset" not in rows.fieldnames:
            raise KeyError("onset")
        return [
            Span(float(row["onset"]), float(row["onset"]) + duration_s(row["duration"]))
            for row in rows
            if wanted.match(row["eventType" if "eventType" in row else "trial_type"])
        ]
    except (KeyError, ValueError, TypeError, AttributeError) as error:
        raise UnreadableFileError(
            f"{path}: not an events table; it needs numbers under onset and duration, and an eventType column"
        ) from error


def read_seizures(path: Path) -> list[Span]:
    return read_events(path, _SEIZURE)
