from dataclasses import replace

import numpy as np

from neuroscan.analysis.plan import Kind, Plan
from neuroscan.io.recording import ReadOptions
from neuroscan.workflows import analyse, browse
from tests.signals import noise
from tests.store.helpers import PATIENT, PHYSICIAN


def test_a_records_mapping_holds_though_its_header_was_not_found_when_it_was_stored(tmp_path):
    path = tmp_path / "table.txt"
    np.savetxt(path, noise((2, 5000)).T, "%.1f", header="Ch1 (micro V) Ch2 (micro V)", comments="")
    plan = Plan(kind=Kind.SCAN, read=ReadOptions(rate_hz=250, mapping={"Column 2": "F7", "Column 1": "O2"}))
    request = analyse.Request(path=path, file_name=path.name, patient=PATIENT, plan=plan)
    record = browse.get_record(PHYSICIAN, analyse.submit(PHYSICIAN, request, later=True)[0])
    assert not any(channel.site for channel in browse.recording_of(record).channels)
    earlier = replace(record, submission=replace(record.submission, channels=("Column 1", "Column 2")))
    assert [channel.site.electrode for channel in browse.recording_of(earlier).channels] == ["O2", "F7"]
