"""A warm classification of one segment, from the file to the answer."""

import numpy as np

import neuroscan
from benchmarks.common import median_s, scratch_home

with scratch_home() as folder:
    np.savetxt(folder / "segment.txt", np.random.default_rng(0).normal(0, 50, 4097), "%d")

    def classify() -> None:
        neuroscan.classify(neuroscan.read(folder / "segment.txt"))

    print(f"first: {median_s(classify, 1):.2f} s")
    print(f"warm: {median_s(classify, 21):.3f} s")
