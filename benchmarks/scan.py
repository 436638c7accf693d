"""A whole `neuroscan scan` process, against reading the file with edfio and filtering each channel once."""

import sys
from pathlib import Path

from benchmarks.common import Usage, long_edf, scratch_home, whole_process

BASELINE = """
import sys, edfio, scipy.signal
sections = scipy.signal.butter(4, (0.5, 40), "bandpass", fs=256, output="sos")
for signal in edfio.read_edf(sys.argv[1]).signals:
    scipy.signal.sosfiltfilt(sections, signal.data)
"""


def measure(file: Path) -> tuple[Usage, Usage]:
    baseline = whole_process(sys.executable, "-c", BASELINE, file)
    return baseline, whole_process(sys.executable, "-m", "neuroscan", "scan", file, "--out", file.with_suffix(".out"))


with scratch_home() as folder:
    measure(long_edf(folder / "warm-up.edf", 60))
    for hours in (2.4, 24):
        baseline, scan = measure(long_edf(folder / f"{hours}.edf", round(hours * 3600)))
        print(f"{hours} h, reading and filtering: {baseline}")
        print(f"{hours} h, scan: {scan}; {scan.times(baseline)}")
