"""Reading at one and ten times the size, the memory that tables take, and refusing what is past a limit."""

import gzip
import os
import subprocess
import sys
import time
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow
import pyarrow.parquet

from benchmarks.common import long_edf, median_s, scratch_home
from neuroscan.io.channels.survey import statistics
from neuroscan.io.reader import open_recording

NAMES = ("F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2")
RATE_HZ = 250
_BLOCK = np.random.default_rng(0).normal(0, 30, (10_000, len(NAMES))).round(2)
# A child that is forked from this process would start with its peak memory, so the child reads its own.
_PEAK = (
    "import atexit, pathlib, re, runpy, sys;"
    "atexit.register(lambda: print(re.search(r'VmHWM:\\s*(\\d+)', pathlib.Path('/proc/self/status').read_text())[1]));"
    "runpy.run_module('neuroscan', run_name='__main__')"
)


def read_whole(path: Path) -> None:
    statistics(open_recording(path))


def table(path: Path, values: int) -> Path:
    """A time column and eight channels."""
    rows = [",".join(map(str, row)) for row in _BLOCK.tolist()]
    with path.open("w") as file:
        file.write(",".join(["time", *NAMES]) + "\n")
        file.writelines(f"{n / RATE_HZ:.3f},{rows[n % len(rows)]}\n" for n in range(values // len(NAMES)))
    return path


def one_channel(separator: str, path: Path, values: int) -> Path:
    path.write_text("".join(f"{value}{separator}" for value in _BLOCK[:, 0].tolist()) * (values // len(_BLOCK)))
    return path


def parquet(path: Path, values: int) -> Path:
    columns = np.resize(_BLOCK, (values // len(NAMES), len(NAMES))).T
    pyarrow.parquet.write_table(pyarrow.table(dict(zip(NAMES, columns, strict=True))), path)
    return path


def workbook(path: Path, values: int) -> Path:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [NAMES, *np.resize(_BLOCK, (values // len(NAMES), len(NAMES))).tolist()]:
        sheet.append(row)
    book.save(path)
    return path


def info(path: Path) -> tuple[float, float, str]:
    """The processor's seconds, the peak MB and the stderr of `neuroscan info` as a whole process, on Linux."""
    before = os.times()
    command = [sys.executable, "-c", _PEAK, "info", str(path), "--rate", str(RATE_HZ)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    after = os.times()
    seconds = after.children_user + after.children_system - before.children_user - before.children_system
    return seconds, int(done.stdout.split()[-1]) / 1024, done.stderr


def speed(folder: Path) -> None:
    for scale in (1, 10):
        for file in (long_edf(folder / "eeg.edf", 3600 * scale), table(folder / "eeg.csv", 800_000 * scale)):
            print(f"{file.name}, {file.stat().st_size / 1e6:.0f} MB: {median_s(partial(read_whole, file), 3):.2f} s")


def _bytes_read() -> int:
    return int(Path("/proc/self/io").read_text().split()[1])


def opening(folder: Path) -> None:
    """A day of BioSemi's 32 channels, whose Status is searched for breaks. The file is sparse, so no disk is timed."""
    labels, seconds = [*(f"A{number}" for number in range(1, 33)), "Status"], 86_400
    for rate_hz in (256, 2048):
        head = f"BIOSEMI{'':<160}02.03.2110.00.00{256 * (len(labels) + 1):<8}"
        head += f"{'24BIT':<44}{seconds:<8}{1:<8}{len(labels):<4}"
        head += "".join(f"{label:<16}" for label in labels)
        fields = [("", 80), ("uV", 8), *[(-(2**23), 8), (2**23 - 1, 8)] * 2, ("", 80), (rate_hz, 8), ("", 32)]
        head += "".join(f"{value:<{width}}" * len(labels) for value, width in fields)
        path, size = folder / "day.bdf", 1 + len(head) + 3 * len(labels) * rate_hz * seconds
        path.write_bytes(b"\xff" + head.encode())
        os.truncate(path, size)
        open_recording(path)
        before_bytes, before_s = _bytes_read(), time.process_time()
        open_recording(path)
        cost = f"{(_bytes_read() - before_bytes) / size:.1%} of it read, {time.process_time() - before_s:.1f} s of CPU"
        print(f"opening a day at {rate_hz} Hz, {size / 1e9:.1f} GB: {cost}")


def memory(folder: Path) -> None:
    """Beyond what a small file of the same kind takes, as a multiple of the 32-bit values."""
    writers: dict[str, tuple[Callable[[Path, int], Path], int]] = {
        "CSV with times": (table, 20_000_000),
        "one value a line": (partial(one_channel, "\n"), 20_000_000),
        "one line": (partial(one_channel, " "), 20_000_000),
        "Parquet": (parquet, 20_000_000),
        "XLSX": (workbook, 1_000_000),
    }
    for name, (write, values) in writers.items():
        _, small_mb, _ = info(write(folder / "small", 10_000))
        seconds, peak_mb, _ = info(write(folder / "large", values))
        multiple = (peak_mb - small_mb) * 2**20 / (4 * values)
        print(f"{name}, {values:,} values: {seconds:.1f} s of CPU, {peak_mb:.0f} MB, {multiple:.1f} times the values")


def refusals(folder: Path) -> None:
    text, edf = table(folder / "eeg.csv", 100_000), long_edf(folder / "eeg.edf", 10)
    with (
        zipfile.ZipFile(folder / "eeg.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("eeg.edf", "w", force_zip64=True) as member,
    ):
        member.writelines(bytes(2**20) for _ in range(2100))
    with gzip.open(folder / "eeg.edf.gz", "wb", 1) as packed:
        packed.write(edf.read_bytes())
        packed.writelines(bytes(2**20) for _ in range(2100))
    os.truncate(text, 600 * 2**20)
    with edf.open("r+b") as file:
        file.seek(236)
        file.write(b"288000  ")
        file.truncate(5120 + 288_000 * 9728)
    cases = {
        "600 MB of text": text,
        "80 h of EDF": edf,
        "80 h on one line": one_channel(" ", folder / "line.txt", 72_000_000),
        "a zip of 2.1 GB": folder / "eeg.zip",
        "a gzip of 2.1 GB": folder / "eeg.edf.gz",
    }
    for name, path in cases.items():
        seconds, _, refusal = info(path)
        if "the limit is" not in refusal:
            raise RuntimeError(f"{name} was not refused: {refusal}")
        print(f"refusing {name}, as a whole process: {seconds:.2f} s of CPU")


if __name__ == "__main__":
    with scratch_home() as scratch:
        for part in sys.argv[1:] or ("speed", "opening", "memory", "refusals"):
            {"speed": speed, "opening": opening, "memory": memory, "refusals": refusals}[part](scratch)
