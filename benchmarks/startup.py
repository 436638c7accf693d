"""Short jobs as whole processes, each against `neuroscan info` on the same file. Every run has a new data folder."""

import sys
from pathlib import Path

import numpy as np

from benchmarks.common import Usage, long_edf, median_usage, scratch_home, whole_process
from neuroscan.demo import write_demo

ROUNDS = 5


def with_new_data_folder(*arguments: object) -> Usage:
    with scratch_home():
        return whole_process(sys.executable, "-m", "neuroscan", *arguments)


def compare(title: str, command: str, file: Path, *options: object) -> None:
    with_new_data_folder(command, file, *options)  # fills the caches of the disk and of Python
    # The two take turns, so that a busy moment slows both.
    rounds = [
        (with_new_data_folder("info", file), with_new_data_folder(command, file, *options)) for _ in range(ROUNDS)
    ]
    info, job = map(median_usage, zip(*rounds, strict=True))
    print(f"info {file.name}: {info}")
    print(f"{title}: {job}; {job.times(info)}")


with scratch_home() as folder:
    np.savetxt(folder / "segment.txt", np.random.default_rng(0).normal(0, 50, 4097), "%d")
    compare("classify one segment", "classify", folder / "segment.txt")
    compare("classify one segment that is resampled", "classify", long_edf(folder / "segment.edf", 23))
    # It has an ECG, and two seizures, which each get a page in the report.
    recording = folder / "five-minutes.edf"
    write_demo(recording)
    compare("five minutes to a draft PDF", "analyse", recording, "--patient-id", "X", "--report", folder / "draft.pdf")
