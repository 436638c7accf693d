"""A record keeps what the sidecars said, though it does not keep them."""

import json
import shutil
from types import SimpleNamespace

import numpy as np
import pytest

from neuroscan.analysis.display.page_montages import Montage, trace_groups
from neuroscan.analysis.plan import Kind, Plan
from neuroscan.analysis.signal.heartbeat import ecg_channels
from neuroscan.io.reader import open_recording
from neuroscan.report.printed_pages import printed_pages
from neuroscan.store.site.settings import Settings
from neuroscan.ui.reader import handlers
from neuroscan.workflows import analyse, browse, reading
from tests.io.bids_sets import data_set
from tests.io.writers import DATA
from tests.signals import scalp
from tests.store.helpers import PATIENT, PHYSICIAN, store_scan
from tests.ui.reader.test_handlers import call


@pytest.fixture
def path(tmp_path):
    (tmp_path / "set").mkdir()
    (tmp_path / "set/task-rest_eeg.json").write_text('{"PowerLineFrequency": 60}')
    return data_set(tmp_path / "set", header_unit="mV", bad=["C3"], types={"O2": "ECG"})


@pytest.mark.parametrize("as_zip", [False, True])
def test_a_record_reads_alike_once_its_data_set_is_gone(tmp_path, path, as_zip):
    if as_zip:
        path = tmp_path / shutil.make_archive(tmp_path / "set", "zip", tmp_path, "set")
    request = analyse.Request(path=path, file_name=path.name, patient=PATIENT, plan=Plan(kind=Kind.SCAN))
    record_id, _ = analyse.submit(PHYSICIAN, request, later=True)
    shutil.rmtree(tmp_path / "set")
    record = browse.get_record(PHYSICIAN, record_id)
    recording = browse.recording_of(record)
    assert (record.submission.channels, recording.eeg_indices, recording.mains_hz) == (("Fp1", "C4"), [0, 2], 60)
    assert "Marked as bad in channels.tsv, and so not scanned: C3." in record.warnings
    np.testing.assert_allclose(recording.read_many(range(4), 0, 10), DATA, atol=0.02)


def test_a_bad_channel_can_be_looked_at_but_gives_no_measure(tmp_path):
    recording = open_recording(data_set(tmp_path, bad=["C3", "O2"], types={"O2": "ECG"}))
    (traces,) = trace_groups(recording, Montage.AS_RECORDED)
    assert ({trace.name for trace in traces}, ecg_channels(recording)) == ({"Fp1", "C3", "C4", "O2"}, [])


def test_the_notch_goes_to_a_records_mains_and_stays_the_users_for_the_next(path):
    record_id = store_scan(path, spans=())
    own = {"filters": {"notch_hz": 50}}
    assert json.loads(call(handlers.get_opening, PHYSICIAN, record_id))["display"]["filters"]["notch_hz"] is None
    call(handlers.save_display, PHYSICIAN, record_id, own)
    shown = json.loads(call(handlers.get_opening, PHYSICIAN, record_id))["display"]
    assert shown["filters"]["notch_hz"] == 60
    call(handlers.save_display, PHYSICIAN, record_id, shown | {"page_s": 20})
    assert (reading.display(PHYSICIAN).filters.notch_hz, reading.display(PHYSICIAN).page_s) == (50, 20)


@pytest.mark.parametrize(("chosen_hz", "printed_hz"), [(50, 60), (None, None)])
def test_the_reports_pages_have_their_notch_at_the_records_mains(tmp_path, chosen_hz, printed_hz):
    (tmp_path / "task-rest_eeg.json").write_text('{"PowerLineFrequency": 60}')
    labels, data = scalp(30, ())
    data = np.vstack([data[0] + 500 * np.sin(2 * np.pi * 60 * np.arange(data.shape[1]) / 256), data[1:]])
    record = browse.get_record(PHYSICIAN, store_scan(data_set(tmp_path, labels, data, rate_hz=256), spans=((10, 20),)))
    settings = Settings(notch_hz=chosen_hz)
    given = {"settings": settings, "kept_pages": (), "has_too_many_seizures": False}
    contents = SimpleNamespace(record=record, recording=browse.recording_of(record), **given)
    page = printed_pages(contents)[0].page
    hums = any(np.nanstd(row.microvolts) > 200 for row in page.rows if row.is_eeg)
    assert (page.filters.notch_hz, hums) == (printed_hz, printed_hz is None)
