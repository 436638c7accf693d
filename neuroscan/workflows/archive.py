"""Scans many files into SzCORE tables or a BIDS derivative, without storing records."""

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from itertools import takewhile
from pathlib import Path

from neuroscan import __version__
from neuroscan.analysis.progress import Progress, no_progress
from neuroscan.analysis.seizures.result import ScanSummary
from neuroscan.analysis.seizures.scan import scan
from neuroscan.analysis.signal.shared import Signal
from neuroscan.catalog import library
from neuroscan.catalog.cards import DetectorCard
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.catalog.selection import SCAN_MODEL
from neuroscan.errors import NeuroScanError, refusal_for
from neuroscan.files import write_whole
from neuroscan.io.bids import derivative
from neuroscan.io.bids.sidecars import sidecars_of
from neuroscan.io.exports.spreadsheet import spreadsheet_csv
from neuroscan.io.exports.szcore import events_tsv, probability_tsv, stem_of
from neuroscan.io.folders.search import Found, Role, as_searched
from neuroscan.io.reader import open_recording
from neuroscan.io.recording import ReadOptions
from neuroscan.jsonio import from_json, to_json
from neuroscan.logs import log_error
from neuroscan.parallel import Workers

SUMMARY = "summary.csv"
SKIPPED = "skipped.csv"
_RECEIPTS = ".finished"
_EVENTS = "events.tsv"
_PROBABILITY = "probability.tsv"
_SIDECAR = "events.json"


@dataclass(frozen=True)
class ScanSettings:
    """How every file of a run is read and scanned. `model` is a path under Models/, or None for the default.

    With `as_bids`, the results are laid out as a BIDS derivative.
    """

    read: ReadOptions
    operating_point: OperatingPoint = OperatingPoint.BALANCED
    model: str | None = None
    as_bids: bool = False


@dataclass(frozen=True)
class FileScan:
    """One recording to scan. `prefix` is the path of its tables without `_events.tsv`."""

    found: Found
    prefix: Path
    settings: ScanSettings

    def output(self, ending: str) -> Path:
        return self.prefix.with_name(f"{self.prefix.name}_{ending}")

    @property
    def outputs(self) -> list[Path]:
        endings = (_EVENTS, _PROBABILITY, _SIDECAR) if self.settings.as_bids else (_EVENTS, _PROBABILITY)
        return [self.output(ending) for ending in endings]

    @property
    def receipt(self) -> Path:
        """Written last, to tell a later run that the tables are whole and whose they are."""
        return self.prefix.parent / _RECEIPTS / f"{self.prefix.name}.json"


@dataclass(frozen=True, kw_only=True)
class SummaryRow:
    """One file's line of the summary. A file that failed has an `error` and no figures."""

    file: str
    output: str = ""
    duration_s: float | None = None
    analysed_s: float | None = None
    events: int | None = None
    seizure_s: float | None = None
    burden: float | None = None
    possible_status_epilepticus: bool | None = None
    warnings: tuple[str, ...] = ()
    error: str = ""
    unscanned_regions: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Scanned:
    row: SummaryRow
    texts_by_ending: dict[str, str]


def _printable(path: Path) -> str:
    return str(path).encode("utf-8", "replace").decode()


def _file_scans(recordings: Sequence[Found], out: Path, settings: ScanSettings) -> Iterator[FileScan]:
    """Files that share a stem each get a folder of their own, named after where they lie."""
    stems = Counter(stem_of(found.path).casefold() for found in recordings)
    for found in recordings:
        folder, stem = out, stem_of(found.path)
        if stems[stem.casefold()] > 1:
            folder = out / f"{found.path.parent.name}-{hashlib.sha256(bytes(found.path)).hexdigest()[:8]}"
        yield FileScan(found, folder / stem, settings)


def raw_data_only(files: Sequence[Found], paths: Sequence[Path]) -> list[Found]:
    """With whatever a BIDS data set holds beside its raw data, such as the vendor's originals, as side files."""
    searched = set(map(as_searched, paths))
    beside = derivative.folders_beside_raw_data(found.path for found in files)

    def is_passed_over(file: Path) -> bool:
        """Not if the user asked for that folder, or for something in it."""
        return bool(beside.intersection(takewhile(lambda path: path not in searched, (file, *file.parents))))

    reason = "it is not among the raw data of its BIDS data set"
    return [Found(found.path, Role.SIDE_FILE, reason) if is_passed_over(found.path) else found for found in files]


def _bids_file_scans(recordings: Sequence[Found], out: Path, settings: ScanSettings) -> Iterator[FileScan]:
    """No subject is made up for a file, and no two files share their results."""
    prefixes = [derivative.prefix_of(found.path) for found in recordings]
    namesakes = Counter(str(prefix).casefold() for prefix in prefixes)
    for found, prefix in zip(recordings, prefixes, strict=True):
        fault = ""
        if prefix is None:
            fault = "its name is not a BIDS name such as sub-01_task-rest_eeg.edf; rename it, or scan without --bids"
        elif namesakes[str(prefix).casefold()] > 1:
            fault = "another recording has the same BIDS name; scan each data set into a folder of its own"
        if fault and found.role is Role.RECORDING:
            found = replace(found, role=Role.UNREADABLE, reason=fault)
        yield FileScan(found, out / (prefix or f"{stem_of(found.path)}_desc-unnamed"), settings)


def _bids_texts(summary: ScanSummary, row: SummaryRow) -> dict[str, str]:
    about_the_scan = {
        "Model": summary.model.path,
        "ModelSHA256": summary.model.sha256,
        "OperatingPoint": summary.operating_point,
        "RecordingDuration": summary.span_s,
        "AnalysedDuration": summary.analysed_s,
        "Traces": summary.traces,
        "ChannelsLeftOut": summary.left_out,
        "UnscannedRegions": summary.unscanned_regions,
        "Warnings": row.warnings,
    }
    holes = [(hole.span, hole.reason) for hole in summary.not_analysed]
    return {_EVENTS: derivative.events_tsv(summary.events, holes), _SIDECAR: derivative.events_json(about_the_scan)}


def _scan_file(task: FileScan, progress: Progress = no_progress) -> _Scanned:
    settings = task.settings
    recording = open_recording(task.found.path, settings.read)
    result = scan(Signal(recording), operating_point=settings.operating_point, model=settings.model, progress=progress)
    summary = result.summary
    row = SummaryRow(
        file=_printable(task.found.path),
        duration_s=round(recording.duration_s, 2),
        analysed_s=summary.analysed_s,
        events=len(summary.events),
        seizure_s=summary.burden.seizure_s,
        burden=round(summary.burden.peak_share, 4),
        possible_status_epilepticus=summary.burden.possible_status_epilepticus,
        warnings=(*recording.warnings, *summary.warnings),
        unscanned_regions=summary.unscanned_regions,
    )
    texts = {_PROBABILITY: probability_tsv(result.probability)}
    if settings.as_bids:
        return _Scanned(row, texts | _bids_texts(summary, row))
    events = [(event.span, event.confidence, event.channels) for event in summary.events]
    return _Scanned(row, texts | {_EVENTS: events_tsv(events, span_s=recording.span_s, start=recording.start)})


def _fingerprint(task: FileScan, models: list[str]) -> str:
    """Changes with any of the recording's files or sidecars, the settings, the model or the release."""
    read = (*task.found.files, *sidecars_of(task.found.path))
    files = [(file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in read if file.exists()]
    parts = [str(task.found.path), files, to_json(task.settings), models, __version__]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def _finished(task: FileScan, models: list[str]) -> SummaryRow | None:
    with suppress(OSError, ValueError):
        fingerprint, row = from_json(tuple[str, SummaryRow], task.receipt.read_bytes())
        if all(output.is_file() for output in task.outputs) and fingerprint == _fingerprint(task, models):
            return row
    return None


def _failed(task: FileScan, error: Exception) -> SummaryRow:
    log_error(error, "scan")
    # Tables from an earlier run would pass for this file's result.
    if task.receipt.exists():
        for stale in (task.receipt, *task.outputs):
            stale.unlink(missing_ok=True)
    cause = str(refusal_for(error) or f"an unexpected {type(error).__name__}; see the error log")
    return SummaryRow(file=_printable(task.found.path), error=cause)


def _written(task: FileScan, scanned: _Scanned, out: Path, fingerprint: str) -> SummaryRow:
    if task.output(_EVENTS).exists() and not task.receipt.exists():
        cause = f"{task.output(_EVENTS)} was not written by a scan and may hold labels; choose another --out"
        return _failed(task, NeuroScanError(cause))
    row = replace(scanned.row, output=task.output(_EVENTS).relative_to(out).as_posix())
    write_whole(task.receipt, "")
    for ending, text in scanned.texts_by_ending.items():
        write_whole(task.output(ending), text)
    write_whole(task.receipt, to_json((fingerprint, row), tuple[str, SummaryRow]))
    return row


def _write_lists(out: Path, rows: Sequence[SummaryRow], skipped: Sequence[Found]) -> None:
    def cells(row: SummaryRow) -> Iterable[object]:
        joined = {"warnings": " ".join(row.warnings), "unscanned_regions": ", ".join(row.unscanned_regions)}
        return (vars(row) | joined).values()

    write_whole(out / SUMMARY, spreadsheet_csv([[field.name for field in fields(SummaryRow)], *map(cells, rows)]))
    if skipped:
        lines = ((_printable(found.path), found.role, found.reason) for found in skipped)
        write_whole(out / SKIPPED, spreadsheet_csv([("file", "role", "reason"), *lines]))
    else:
        (out / SKIPPED).unlink(missing_ok=True)


def scan_archive(
    files: Sequence[Found],
    out: Path,
    settings: ScanSettings,
    workers: Workers,
    report: Callable[[SummaryRow, bool], None],
    progress: Progress = no_progress,
) -> list[SummaryRow]:
    """Scans the recordings that are not finished yet, and lists every file in the summary or as skipped.

    `report` gets each row of the summary, and whether it is new.
    """
    out.mkdir(parents=True, exist_ok=True)
    if settings.as_bids:
        derivative.begin(out, __version__, [SUMMARY, SKIPPED, f"*_{_PROBABILITY}"])
    wanted = [found for found in files if found.role in (Role.RECORDING, Role.UNREADABLE)]
    tasks = list((_bids_file_scans if settings.as_bids else _file_scans)(wanted, out, settings))
    models = [e.card.sha256 for e in library.entries(DetectorCard) if e.path == (settings.model or SCAN_MODEL)]
    rows: dict[Path, SummaryRow] = {}

    def note(task: FileScan, row: SummaryRow, is_new: bool) -> None:
        rows[task.found.path] = row
        report(row, is_new)
        progress(len(rows) / len(tasks))

    def scan_here(task: FileScan) -> _Scanned:
        return _scan_file(task, lambda share: progress((len(rows) + share) / len(tasks)))

    for task in tasks:
        if task.found.role is Role.UNREADABLE:
            note(task, _failed(task, NeuroScanError(task.found.reason)), True)
        elif earlier := _finished(task, models):
            note(task, earlier, False)
    waiting = [task for task in tasks if task.found.path not in rows]
    # Taken first, so that a file that changes while it is scanned does not pass for finished.
    fingerprints = {task.found.path: _fingerprint(task, models) for task in waiting}
    for task, outcome in workers.run(scan_here if workers.runs_here(len(waiting)) else _scan_file, waiting):
        fingerprint = fingerprints[task.found.path]
        row = _failed(task, outcome) if isinstance(outcome, Exception) else _written(task, outcome, out, fingerprint)
        note(task, row, True)
    ordered = [rows[found.path] for found in wanted]
    _write_lists(out, ordered, [found for found in files if found.path not in rows])
    return ordered
