"""A whole `neuroscan scan` process, against reading the file with edfio and filtering each channel once."""

import sys

from benchmarks.common import long_edf, scratch_home, whole_process

BASELINE = """
import sys, edfio, scipy.signal
sections = scipy.signal.butter(4, (0.5, 40), "bandpass", fs=256, output="sos")
for signal in edfio.read_edf(sys.argv[1]).signals:
    scipy.signal.sosfiltfilt(sections, signal.data)
"""

with scratch_home() as folder:
    for hours in (2.4, 24):
        file = long_edf(folder / f"{hours}.edf", round(hours * 3600))
        baseline = whole_process(sys.executable, "-c", BASELINE, file)
        scan = whole_process(sys.executable, "-m", "neuroscan", "scan", file, "--out", folder / "out")
        print(f"{hours} h, reading and filtering: {baseline}")
        print(f"{hours} h, scan: {scan}; {scan.times(baseline)}")
