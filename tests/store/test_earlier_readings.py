"""A record keeps the channels that it was analysed with, where a new file like its own is read otherwise."""

from dataclasses import replace

import numpy as np
import pytest

from neuroscan.analysis.display.page_montages import CustomMontage, derivations_of
from neuroscan.workflows import browse
from tests.io import writers
from tests.io.test_gdf import gdf
from tests.store.helpers import PHYSICIAN, store_scan


def stored(path):
    return browse.get_record(PHYSICIAN, store_scan(path, spans=()))


def analysed_as(record, **facts):
    return replace(record, submission=replace(record.submission, **facts))


def labels_of(recording):
    return [channel.label for channel in recording.channels]


def test_an_input_without_a_name_keeps_the_one_that_it_was_analysed_under(tmp_path):
    record = stored(writers.nihon_kohden(tmp_path, labels=["F3", "C3"]))
    assert labels_of(browse.recording_of(record)) == ["F3", "C3", "Input 2", "Input 3"]

    record = stored(writers.nihon_kohden(tmp_path, labels=["C4", "C3"]))
    assert labels_of(browse.recording_of(record)) == ["C4", "C3", "Input 2", "Input 3"]
    earlier = analysed_as(record, channels=("C4", "C3", "F3", "F4"))
    recording = browse.recording_of(earlier)
    assert [site.electrode for site in recording.sites.values()] == ["C4", "C3", "F3", "F4"]
    (warning,) = browse.file_warnings(earlier, recording)
    assert "F3, F4" in warning and "left and right may be swapped" in warning


@pytest.mark.parametrize("slow_hz", [100, 150, 25])
def test_a_gdf_that_was_analysed_at_one_rate_keeps_its_traces(tmp_path, slow_hz):
    def wave(rate_hz):
        return 100 * np.sin(2 * np.pi * 7 * np.arange(10 * rate_hz) / rate_hz)

    rows = [writers.DATA[0], wave(slow_hz), *writers.DATA[2:]]
    record = stored(gdf(tmp_path, rows, types=(16,) * 4))
    assert browse.recording_of(record).channels[1].rate_hz == slow_hz

    recording = browse.recording_of(analysed_as(record, channels=tuple(writers.LABELS), rates_hz=(200,)))
    assert [trace.name for trace in derivations_of(recording, CustomMontage("own", (("Fp1", "C3"),)))] == ["Fp1-C3"]
    expected = np.array([wave(200), writers.DATA[0]])[:, 603:1400]
    np.testing.assert_allclose(recording.read_many([1, 0], 3.015, 7), expected, atol=0.1)
    assert np.isfinite(recording.read(1)).sum() == 2000
