"""How long the Review page takes to open a week's record, beside an hour's. Needs Linux, and 20 GB of disk.

Each has 19 channels at 256 Hz and a seizure an hour. The server is started anew for each round, so that a time is that
of the record's first opening: from asking for the page until its traces are drawn.
"""

import argparse
import statistics
import sys
import time
from collections import defaultdict
from dataclasses import fields, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from benchmarks.common import long_edf, processor_s, scratch_home
from neuroscan.analysis.plan import Kind, Plan
from neuroscan.analysis.result import Result
from neuroscan.analysis.run import Run
from neuroscan.analysis.running import run_prompt
from neuroscan.analysis.seizures.result import ScanSummary
from neuroscan.analysis.tracks import Track
from neuroscan.demo import SEIZURES, SPIKES, synthetic_recording
from neuroscan.dsp.spans import Span
from neuroscan.findings import Finding
from neuroscan.store.database import writing
from neuroscan.store.filing import records
from neuroscan.store.filing.patients import Patient
from neuroscan.workflows import analyse, browse, joining, spans
from neuroscan.workflows.access import local_user
from tests.browser.driver import chromium, free_port, new_page, serving
from tests.browser.reader.driver import Reader

HOUR_S = 3600
HOURS = 7 * 24
ROUNDS = 5
START = datetime(2025, 1, 1, 10)


def hourly_files(folder: Path) -> list[Path]:
    folder.mkdir()
    hour = long_edf(folder / "000.edf", HOUR_S, synthetic_recording(HOUR_S, SEIZURES[:1], spikes=SPIKES)).read_bytes()
    files = [folder / f"{number:03}.edf" for number in range(HOURS)]
    for number, file in enumerate(files):
        start = START + timedelta(hours=number)
        header = f"{f'Startdate {start:%d-%b-%Y} X X X'.replace('Jan', 'JAN'):<80}{start:%d.%m.%y%H.%M.%S}"
        file.write_bytes(hour[:88] + header.encode() + hour[184:])
    return files


def submit(files: list[Path], code: str) -> int:
    request = analyse.Request(path=files[0], file_name=files[0].name, patient=Patient(code), plan=Plan(kind=Kind.SCAN))
    return joining.submit_joined(local_user(), request, [joining.File(file, file.name) for file in files[1:]])[0]


def store_joined(files: list[Path], code: str) -> int:
    record_id = submit(files, code)
    analyse.complete(local_user(), record_id)
    return record_id


def _later(value: Any, by_s: float) -> Any:
    """A result, or any part of it, as the same signal would give it so much later."""
    if isinstance(value, Span):
        return Span(value.start_s + by_s, value.stop_s + by_s)
    if isinstance(value, Track):
        return replace(value, start_s=value.start_s + by_s)
    if isinstance(value, tuple):
        return tuple(_later(item, by_s) for item in value)
    if isinstance(value, Result | Finding | ScanSummary):
        return replace(value, **{field.name: _later(getattr(value, field.name), by_s) for field in fields(value)})
    return value


def store_by_the_hour(record_id: int) -> None:
    """Seizures and trends in a span for each hour, as following leaves them. All are alike, so one is analysed."""
    record = browse.get_record(local_user(), record_id)
    first = run_prompt(browse.recording_of(record), record.submission.plan, Span(0, HOUR_S))
    for start_s in range(int(record.run.spans[-1].stop_s) if record.run else 0, HOURS * HOUR_S, HOUR_S):
        run = Run({name: [_later(answer, start_s)] for name, (answer,) in first.answers.items()})
        with writing() as connection:
            spans.store_span(connection, local_user().name, record_id, run)


def copy_daily_results(from_id: int, to_id: int) -> None:
    """The spikes, background and patterns of the same signal, which would take minutes to find again."""
    run = browse.get_record(local_user(), from_id).analysed
    late = [analysis.name for analysis in run.analyses if analysis.can_wait]
    with writing() as connection:
        for day in run.by_span():
            records.add_results(connection, to_id, 1, Run({name: day.answers[name] for name in late}))


def _browser_s(browser: Any) -> dict[int, float]:
    processes = browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")["processInfo"]
    return {process["id"]: process["cpuTime"] for process in processes}


def open_once(page: Any, url: str, record_id: int, server_pid: int) -> tuple[float, float, float]:
    """The seconds that passed, and those of processor time in the server and in the browser."""
    page.goto("about:blank")
    browser = page.context.browser
    with page.expect_response("**/file-warnings"):  # so that its hashing is not counted towards the next record
        browser_s, server_s, began = _browser_s(browser), processor_s(server_pid), time.perf_counter()
        Reader(page, url, record_id)
        passed_s, server_s = time.perf_counter() - began, processor_s(server_pid) - server_s
        in_browser_s = sum(used_s - browser_s.get(pid, 0) for pid, used_s in _browser_s(browser).items())
    return passed_s, server_s, in_browser_s


def measure(named: dict[str, int], warm_up: int, port: int) -> None:
    """The first of the records is what the others are compared with."""
    url = f"http://127.0.0.1:{port}"
    command = [sys.executable, "-m", "neuroscan", "app", "--no-browser", "--port", str(port)]
    seconds = defaultdict(list)
    with chromium() as browser:
        for _ in range(ROUNDS):
            with serving(command, f"{url}/_stcore/health") as server:
                page = new_page(browser)
                open_once(page, url, warm_up, server.pid)
                page.wait_for_timeout(5000)  # the server loads its models meanwhile
                for name, record_id in named.items():
                    seconds[name].append(open_once(page, url, record_id, server.pid))
                page.context.close()
    medians = {name: [statistics.median(own) for own in zip(*rounds, strict=True)] for name, rounds in seconds.items()}
    hour_s, *hour_used_s = next(iter(medians.values()))
    for name, (passed_s, server_s, browser_s) in medians.items():
        print(
            f"{name}: {passed_s:.2f} s ({passed_s / hour_s:.2f} times); processor time {server_s:.2f} s in the server "
            f"and {browser_s:.2f} s in the browser ({(server_s + browser_s) / sum(hour_used_s):.2f} times)"
        )


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    with scratch_home() as folder:
        files = hourly_files(folder / "files")
        warm_up, hour = store_joined(files[1:2], "SYN-0"), store_joined(files[:1], "SYN-1")
        by_day, by_hour = store_joined(files, "SYN-2"), submit(files, "SYN-3")
        store_by_the_hour(by_hour)
        copy_daily_results(by_day, by_hour)
        measure(
            {"An hour": hour, "A week, stored by day": by_day, "A week, stored by hour": by_hour}, warm_up, free_port()
        )


if __name__ == "__main__":
    main()
