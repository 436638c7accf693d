import errno
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import neuroscan
from neuroscan.analysis.background.measure import measure_background
from neuroscan.analysis.signal import spool, stretches
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.signal.traces import read_traces
from neuroscan.analysis.trends.measure import compute_trends
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.spans import Span
from tests.signals import scalp

LABELS, SAMPLES = scalp(120)
RATE_HZ = 256
O1 = next(row for row, label in enumerate(LABELS) if "O1" in label)


@pytest.fixture(autouse=True)
def short_blocks(monkeypatch):
    monkeypatch.setattr(stretches, "_MAX_CHUNK_S", 30)


@pytest.fixture
def recording():
    samples = SAMPLES.copy()
    samples[O1, 28 * RATE_HZ : 33 * RATE_HZ] = 0
    return neuroscan.from_array(samples, rate_hz=RATE_HZ, labels=LABELS)


def no_room(*arguments, **options):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize("kept", ["in memory", "in a file", "nowhere"])
def test_traces_across_blocks_are_those_read_in_one_piece(monkeypatch, recording, kept):
    if kept != "in memory":
        monkeypatch.setattr(spool, "_MOST_BYTES_IN_MEMORY", 0)
    if kept == "nowhere":
        monkeypatch.setattr(spool.tempfile, "TemporaryFile", no_room)
    signal = Signal(recording)
    derivations = [*signal.plan.derivations, Derivation("O1", ((O1, 1.0),))]
    expected, expected_quality = read_traces(recording, derivations, 17, 95, (0, 120))
    assert expected_quality.any()
    for _ in range(2):
        traces, quality = signal.read(derivations, 17, 95)
        np.testing.assert_allclose(traces, expected, atol=0.02)
        np.testing.assert_array_equal(quality, expected_quality)


@pytest.mark.parametrize("bytes_in_memory", [0, 2**30])
def test_a_second_analysis_reads_no_eeg_from_the_file(monkeypatch, recording, bytes_in_memory):
    monkeypatch.setattr(spool, "_MOST_BYTES_IN_MEMORY", bytes_in_memory)
    reads = Counter()

    class Counting:
        def samples(self, indices, first, count):
            reads.update(index for index in indices if index in recording.eeg_indices)
            return recording.source.samples(indices, first, count)

    signal = Signal(replace(recording, source=Counting()))
    signal.require_eeg()
    compute_trends(signal)
    assert reads
    reads.clear()
    assert measure_background(signal).measured_s > 60
    assert not reads


def test_a_span_has_its_own_stretches_and_gaps_but_context_beyond_them(recording):
    signal = Signal(replace(recording, gaps=(Span(10, 20), Span(50, 60), Span(100, 110))), Span(30, 90))
    assert (signal.stretches, signal.gaps) == ([(30, 50), (60, 90)], [Span(50, 60)])
    assert (signal.stretch_around(30), signal.stretch_around(89)) == ((20, 50), (60, 100))
    assert signal.outside([Span(0, 40), Span(95, 120)]) == [Span(40, 90)]
