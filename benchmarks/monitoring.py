"""What following costs: `python -m benchmarks.monitoring ward` for 16 beds in the app, `week` for one bed's updates.

Every bed has 19 channels and an ECG at 256 Hz, and a seizure every six minutes on the ward, or every hour of the
week. Needs Linux, and 15 GB of disk.
"""

import argparse
import multiprocessing
import random
import statistics
import sys
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from benchmarks import reader
from benchmarks.common import processor_s, scratch_home
from neuroscan.analysis.plan import Kind, Plan
from neuroscan.days import DAY_S
from neuroscan.store.database import now, reading
from neuroscan.store.filing.patients import Patient
from neuroscan.store.live import followed, tails
from neuroscan.workflows import browse, worker
from neuroscan.workflows.access import local_user
from neuroscan.workflows.analyse import Request
from neuroscan.workflows.live import intake, monitor
from neuroscan.workflows.live.follower import Follower
from tests.browser.driver import chromium, free_port, new_page, serving
from tests.recorder import Recorder
from tests.signals import scalp

BEDS = 16
HOUR_S = 3600
CYCLE_S = 360
MIDNIGHT = datetime(2025, 1, 2)
# The first bed's day ends this long after the recorders begin, so that its analyses are part of the load.
DAY_ENDS_AFTER_S = 90


def recorder_with(path: Path, history_s: int, start: datetime, seizes_every_s: int = CYCLE_S) -> Recorder:
    onset_s = seizes_every_s - 260
    recorder = Recorder(path, *scalp(seizes_every_s, ((onset_s, onset_s + 40, "T7"),)), start=start)
    add_history(recorder, history_s)
    return recorder


def add_history(recorder: Recorder, until_s: int) -> None:
    while recorder.records < until_s:
        recorder.write(min(HOUR_S, until_s - recorder.records))


def catch_up_with(follower: Follower) -> None:
    for _ in follower.updates():
        pass


def begin(path: Path) -> Follower:
    request = Request(path=path, file_name=path.name, patient=Patient(f"SYN-{path.stem}"), plan=Plan(kind=Kind.SCAN))
    record_id = intake.begin(local_user(), request, bed=f"Bed {path.stem}")
    source = browse.get_record(local_user(), record_id).followed
    assert source is not None
    follower = Follower(source)
    catch_up_with(follower)
    return follower


def _begin_all(paths: Sequence[Path]) -> None:
    for path in paths:
        begin(path)


def _record_in_real_time(recorders: Sequence[Recorder], stop: threading.Event) -> None:
    due = time.monotonic()
    while not stop.wait((due := due + 1) - time.monotonic()):
        for recorder in recorders:
            recorder.write()


def _peak_mb(pid: int) -> float:
    return int(Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[0]) / 1024


def _seconds_behind(recorders: Sequence[Recorder]) -> list[float]:
    """How much of each recorder's signal has not been looked at."""
    with reading() as connection:
        seen = [tails.get(connection, source.record_id) for source in followed.every(connection)]
    return [one.records - (tail.span.stop_s if tail else 0) for one, tail in zip(recorders, seen, strict=True)]


def _reading_speed(browser: Any, url: str) -> str:
    page, rng = new_page(browser), random.Random(0)
    reader.timed_reader(page, url, 1)
    turn_s, jump_s = reader.turns(page, rng), reader.jumps(page, rng)
    page.context.close()
    return f"a page turns in {1000 * statistics.median(turn_s):.0f} ms, a jump takes {statistics.median(jump_s):.2f} s"


def ward(folder: Path) -> None:
    """The beds' seizures are spread over the cycle. The reader has the first bed's day open."""
    recorders = [recorder_with(folder / "1.edf", DAY_S - DAY_ENDS_AFTER_S, MIDNIGHT)]
    for number in range(2, BEDS + 1):
        history_s = HOUR_S + number * CYCLE_S // BEDS
        recorders.append(recorder_with(folder / f"{number}.edf", history_s, MIDNIGHT + timedelta(minutes=number)))
    # The app takes over the beds of a process that has ended.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as other_process:
        other_process.submit(_begin_all, [recorder.path for recorder in recorders]).result()

    port, stop = free_port(), threading.Event()
    url, command = f"http://127.0.0.1:{port}", [sys.executable, "-m", "neuroscan", "app", "--no-browser"]
    with serving([*command, "--port", str(port)], f"{url}/_stcore/health") as server, chromium() as browser:
        new_page(browser).goto(f"{url}/beds")
        print("While no signal comes:", _reading_speed(browser, url))
        threading.Thread(target=_record_in_real_time, args=[recorders, stop]).start()
        began, used_s, behind_s = now(), processor_s(server.pid), []
        try:
            while (passed_s := (now() - began).total_seconds()) < CYCLE_S:
                behind_s += _seconds_behind(recorders)
                time.sleep(1)
            print(f"{BEDS} beds: {(processor_s(server.pid) - used_s) / passed_s:.2f} of a core")
            print(f"Signal not yet looked at: median {statistics.median(behind_s):.0f} s, most {max(behind_s):.0f} s")
            print("While it comes:", _reading_speed(browser, url))
        finally:
            stop.set()
        assert browse.get_record(local_user(), 1).analysed.complete_until_s == DAY_S, "the day was not analysed"
        print(f"The server's peak memory: {_peak_mb(server.pid):.0f} MB")


def _updates_ms(recorder: Recorder, follower: Follower) -> str:
    """Of six minutes. In the last six of an hour, one of them also stores a seizure."""
    while worker.is_catching_up(1):
        time.sleep(0.2)
    milliseconds = []
    for _ in range(CYCLE_S // int(monitor.POLL_S)):
        recorder.write(int(monitor.POLL_S))
        began = time.process_time()
        catch_up_with(follower)
        milliseconds.append(1000 * (time.process_time() - began))
    median, mean = statistics.median(milliseconds), statistics.mean(milliseconds)
    return f"median {median:.0f} ms, mean {mean:.0f} ms, most {max(milliseconds):.0f} ms of processor time"


def week(folder: Path) -> None:
    recorder = recorder_with(folder / "1.edf", HOUR_S - 2 * CYCLE_S, MIDNIGHT, seizes_every_s=HOUR_S)
    follower = begin(recorder.path)
    _updates_ms(recorder, follower)  # which warms up
    print("An update in the first hour:", _updates_ms(recorder, follower))
    add_history(recorder, 7 * DAY_S - HOUR_S - 2 * CYCLE_S)
    catch_up_with(follower)
    _updates_ms(recorder, follower)
    print("An update on day 7:", _updates_ms(recorder, follower))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["ward", "week"])
    measure = ward if parser.parse_args().what == "ward" else week
    with scratch_home() as folder:
        measure(folder)


if __name__ == "__main__":
    main()
