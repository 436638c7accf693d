import shutil

import pytest

from neuroscan.analysis.plan import Kind, Plan
from neuroscan.io.recording import ReadOptions
from neuroscan.workflows import analyse, browse
from tests.io import writers
from tests.io.test_companions import OWN, beside_neighbour
from tests.io.test_frames import smooth
from tests.store.helpers import PATIENT, PHYSICIAN


@pytest.mark.parametrize("zipped", [False, True])
def test_a_record_keeps_the_doubt_about_its_samples_though_it_holds_only_its_own_files(tmp_path, zipped):
    path = beside_neighbour(writers.persyst, tmp_path / "in")
    if zipped:
        path = tmp_path / shutil.make_archive(tmp_path / "ward", "zip", path.parent) / path.name
    request = analyse.Request(path=path, file_name=path.name, patient=PATIENT, plan=Plan(kind=Kind.SCAN))
    record = browse.get_record(PHYSICIAN, analyse.submit(PHYSICIAN, request, later=True)[0])
    assert [file.original_name for file in record.files] == ["p02.lay", "p02.dat"]
    assert sum("names rec.dat for its samples, but p02.dat" in warning for warning in record.warnings) == 1
    writers.assert_holds(browse.recording_of(record), OWN)


def test_the_reader_is_told_of_a_records_samples_that_would_be_refused_today(tmp_path):
    path = writers.eeglab(tmp_path)
    (tmp_path / "rec.fdt").write_bytes(smooth(5, 2000).T.astype("<f4").tobytes())
    as_before = Plan(kind=Kind.SCAN, read=ReadOptions(stored=True))
    request = analyse.Request(path=path, file_name=path.name, patient=PATIENT, plan=as_before)
    record = browse.get_record(PHYSICIAN, analyse.submit(PHYSICIAN, request, later=True)[0])
    (warning,) = browse.file_warnings(record, browse.recording_of(record))
    assert "The traces are mixed up" in warning
