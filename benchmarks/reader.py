"""The EEG reader in Chromium, on a day's recording of 19 channels at 256 Hz.

A time runs from the key press until the frame after the one in which the page was drawn, so painting is in it.
"""

import argparse
import json
import random
import statistics
import sys
import time
from itertools import pairwise
from pathlib import Path
from typing import Any

from benchmarks.common import long_edf, scratch_home, whole_process
from tests.browser.driver import chromium, new_page, running_app
from tests.browser.reader.driver import Reader

DAY_S = 86_400
PAGE_S = 10
FRAME_S = 1 / 60
PAGE_TURNS = 60
JUMPS = 21
KEY_HELD_S = 30
PAGES_TO_MEASURE_MEMORY = 2000
KEY_REPEATS_A_SECOND = 30

# The reader sets data-start once it has drawn all of a page.
_WATCH = """canvas => {
    window.drawnPages = [];
    new MutationObserver(() => {
        const start_s = Number(canvas.dataset.start), since = window.pressed;
        if (start_s === window.lastStart) return;
        window.lastStart = start_s;
        requestAnimationFrame(() => window.drawnPages.push({start_s, seconds: (performance.now() - since) / 1000}));
    }).observe(canvas, {attributeFilter: ["data-start"]});
}"""


def _take_pages(page: Any) -> list[dict[str, float]]:
    return page.evaluate("window.drawnPages.splice(0)")


def _seconds_to_paint(page: Any, key: str) -> float:
    _take_pages(page)
    page.keyboard.press(key)
    page.wait_for_function("window.drawnPages.length", polling=50)
    return _take_pages(page)[0]["seconds"]


def turns(page: Any, rng: random.Random) -> list[float]:
    """Single presses, which fall anywhere within a frame."""
    seconds = []
    for _ in range(PAGE_TURNS):
        time.sleep(rng.uniform(0.1, 0.2))
        seconds.append(_seconds_to_paint(page, "ArrowRight"))
    return seconds


def jumps(page: Any, rng: random.Random) -> list[float]:
    """To times whose signal the browser does not have, each in an hour of its own."""
    seconds = []
    for hour in rng.sample(range(2, 24), JUMPS):
        page.keyboard.press("g")
        page.keyboard.type(str(3600 * hour + rng.randrange(3000)))
        time.sleep(0.3)
        seconds.append(_seconds_to_paint(page, "Enter"))
    return seconds


def hold_key(page: Any, seconds: float) -> list[float]:
    """Repeats the key as a keyboard does, and gives the start of each page that was drawn meanwhile."""
    _take_pages(page)
    began = time.perf_counter()
    while (passed_s := time.perf_counter() - began) < seconds:
        page.keyboard.down("ArrowRight")
        time.sleep(max(passed_s + 1 / KEY_REPEATS_A_SECOND - (time.perf_counter() - began), 0))
    drawn = _take_pages(page)
    page.keyboard.up("ArrowRight")
    return [one["start_s"] for one in drawn]


def busy_s(tab: Any) -> float:
    """The processor time that the tab's main thread has used, which other work on the machine does not inflate."""
    metrics = tab.send("Performance.getMetrics")["metrics"]
    return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")


def memory_mb(browser: Any, page: Any) -> dict[str, float | None]:
    """The script's objects and arrays after a collection; and on Linux, all that the tab's process has resident."""
    tab = page.context.new_cdp_session(page)
    tab.send("HeapProfiler.collectGarbage")
    heap = tab.send("Runtime.getHeapUsage")
    processes = browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")["processInfo"]
    files = [Path(f"/proc/{process['id']}/status") for process in processes if process["type"] == "renderer"]
    lines = [line for file in files if file.exists() for line in file.read_text().splitlines()]
    resident_kb = max((int(line.split()[1]) for line in lines if line.startswith("VmRSS")), default=None)
    return {
        "script": round((heap["usedSize"] + heap["backingStorageSize"]) / 2**20, 1),
        "process": resident_kb and round(resident_kb / 1024),
    }


def timed_reader(page: Any, url: str, record_id: int) -> Reader:
    """Opens the record so that `turns` and `jumps` can time it."""
    page.add_init_script("addEventListener('keydown', (event) => { window.pressed = event.timeStamp; }, true)")
    reader = Reader(page, url, record_id)
    page.wait_for_timeout(15_000)  # TensorFlow loads, and the stored file is hashed, in the background meanwhile
    reader.canvas.evaluate(_WATCH)
    return reader


def measure(browser: Any, url: str, record_id: int) -> dict[str, Any]:
    page, rng = new_page(browser), random.Random(0)
    reader = timed_reader(page, url, record_id)
    turn_s, jump_s = turns(page, rng), jumps(page, rng)

    reader.press("Home")
    page.wait_for_timeout(500)
    tab = page.context.new_cdp_session(page)
    tab.send("Performance.enable", {"timeDomain": "threadTicks"})
    busy_before_s = busy_s(tab)
    held = hold_key(page, KEY_HELD_S)
    busy_held_s = busy_s(tab) - busy_before_s
    memory, pages = {len(held): memory_mb(browser, page)}, len(held)
    while pages < len(held) + PAGES_TO_MEASURE_MEMORY:
        pages += len(hold_key(page, 20))
        memory[pages] = memory_mb(browser, page)
    return {
        "turn_frames_median": round(statistics.median(turn_s) / FRAME_S, 2),
        "turn_frames_worst": round(max(turn_s) / FRAME_S, 2),
        "pages_per_second": round(len(set(held)) / KEY_HELD_S, 1),
        "pages_skipped": sum(round((later - earlier) / PAGE_S) - 1 for earlier, later in pairwise(held)),
        "main_thread_cpu_ms_a_page": round(1000 * busy_held_s / len(held), 1),
        "jump_s_median": round(statistics.median(jump_s), 3),
        "jump_s_worst": round(max(jump_s), 3),
        "memory_mb_by_pages": memory,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args()
    with scratch_home() as folder, chromium() as browser:
        file = long_edf(folder / "day.edf", DAY_S)
        whole_process(sys.executable, "-m", "neuroscan", "analyse", file, "--patient-id", "DEMO")
        with running_app(folder / "home") as url:
            figures = measure(browser, url, 1)
    print(json.dumps(figures, indent=2) if options.json else "\n".join(f"{k}: {v}" for k, v in figures.items()))


if __name__ == "__main__":
    main()
