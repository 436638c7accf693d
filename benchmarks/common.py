"""Synthetic recordings of any length, and timers."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import astuple, dataclass
from pathlib import Path

import edfio

from neuroscan.demo import SEIZURES, synthetic_recording
from neuroscan.dsp.resampling import resample
from neuroscan.io.recording import Recording

_BLOCK_S = 360
_BYTECODE = Path(__file__).resolve().parents[1] / "build" / "bytecode"
# A child's peak memory starts at its parent's, so a small process starts the one that is measured.
_MEASURE = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
"""


@contextmanager
def scratch_home() -> Iterator[Path]:
    """A folder to work in, with an empty data folder."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NEUROSCAN_HOME"] = str(Path(folder) / "home")
        yield Path(folder)


def long_edf(path: Path, seconds: int, real: Recording | None = None) -> Path:
    """19 channels at 256 Hz: six synthetic minutes with one seizure, or a `real` recording, over and over."""
    recording = real or synthetic_recording(_BLOCK_S, SEIZURES[:1])
    block_s = int(recording.span_s)
    signals = [
        edfio.EdfSignal(
            resample(recording.read(i, 0, block_s), recording.channels[i].rate_hz, 256).astype(float),
            256,
            label=site.name,
            physical_dimension="uV",
        )
        for i, site in recording.sites.items()
    ]
    content, header_size = edfio.Edf(signals).to_bytes(), 256 * (len(signals) + 1)
    with path.open("wb") as file:
        file.write(content[:236] + f"{seconds:<8}".encode() + content[244:header_size])
        for _ in range(-(-seconds // block_s)):
            file.write(content[header_size:])
        file.truncate(header_size + seconds * 2 * 256 * len(signals))
    return path


def median_s(work: Callable[[], object], repeats: int = 9) -> float:
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds)


def processor_s(pid: int) -> float:
    """What a process has used so far, on Linux."""
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


@dataclass(frozen=True)
class Usage:
    elapsed_s: float
    processor_s: float
    peak_mb: float

    def __str__(self) -> str:
        return f"{self.elapsed_s:.2f} s ({self.processor_s:.2f} s of processor time), {self.peak_mb:.0f} MB"

    def times(self, baseline: "Usage") -> str:
        elapsed, processor = self.elapsed_s / baseline.elapsed_s, self.processor_s / baseline.processor_s
        return f"{elapsed:.2f} times ({processor:.2f} in processor time)"


def whole_process(*command: object) -> Usage:
    """Python may keep its bytecode, as in an installed program. Only a first run includes compiling it."""
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(_BYTECODE)}
    measured = subprocess.check_output([sys.executable, "-c", _MEASURE, *map(str, command)], env=environment)
    return Usage(*map(float, measured.split()))


def median_usage(runs: Sequence[Usage]) -> Usage:
    return Usage(*map(statistics.median, zip(*map(astuple, runs), strict=True)))
