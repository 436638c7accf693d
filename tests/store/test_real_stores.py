"""The data folders and backups that the releases wrote from real EEG open whole, and can be worked on."""

import hashlib
import sqlite3
import tarfile
import zipfile
from contextlib import closing

import pytest

from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.dsp.spans import Span
from neuroscan.findings import SPIKE, Conclusion, Verdict
from neuroscan.labels import Label
from neuroscan.store import database
from neuroscan.store.filing.worklist import Query
from neuroscan.workflows import administration, analyse, browse, drafts, marking, reports, review, safekeeping
from tests.report.records import accept_all
from tests.store.helpers import PHYSICIAN, store_scan

SEGMENT_RECORD = 1
SIGNED_SCAN_RECORD = 2


@pytest.fixture(params=["9d97d35", "6961034"])
def release(real_data, request):
    return real_data / "stores" / request.param


@pytest.fixture(params=["data folder", "backup"])
def as_stored(release, request, home, tmp_path):
    """Puts the store in place, and gives its rows as the release left them."""
    untouched = tmp_path / "untouched"
    if request.param == "backup":
        with zipfile.ZipFile(release / "backup.zip") as archive:
            archive.extract(database.FILE_NAME, untouched)
        safekeeping.restore(PHYSICIAN, release / "backup.zip")
    else:
        with tarfile.open(release / "home.tar.gz") as archive:
            archive.extractall(untouched, filter="data")
            archive.extractall(home, filter="data")
    queries = {
        "records": "SELECT id, file_sha256, review_state, diagnosis FROM records ORDER BY id DESC",
        "decisions": "SELECT record_id, item, verdict FROM decisions ORDER BY record_id DESC, id",
        "reports": "SELECT record_id, version, sha256 FROM signed_reports",
        "trail": "SELECT actor, action, detail, hash FROM audit ORDER BY id",
    }
    with closing(sqlite3.connect(untouched / database.FILE_NAME)) as connection:
        return {name: connection.execute(query).fetchall() for name, query in queries.items()}


def assert_reports_and_trail_are(as_stored):
    assert len(as_stored["reports"]) == 2
    for record_id, version, sha256 in as_stored["reports"]:
        assert hashlib.sha256(reports.signed_report(PHYSICIAN, record_id, version)).hexdigest() == sha256
    oldest = browse.audit_trail(PHYSICIAN)[::-1][: len(as_stored["trail"])]
    assert [(entry.actor, entry.action, entry.detail, entry.hash) for entry in oldest] == as_stored["trail"]
    assert None not in [entry.code for entry in oldest]
    assert safekeeping.verify(PHYSICIAN, oldest[-1].hash) == []


def test_it_opens_whole_and_verifies(as_stored):
    listed = browse.list_records(PHYSICIAN, Query(with_withdrawn=True))
    assert [(s.id, s.file_sha256, s.review_state, s.diagnosis) for s in listed] == as_stored["records"]
    records = [browse.get_record(PHYSICIAN, summary.id) for summary in listed]
    assert [(r.id, made.item, made.verdict) for r in records for made in r.decisions] == as_stored["decisions"]
    for record in records:
        assert record.run is not None
        assert browse.file_warnings(record, browse.recording_of(record)) == []
    assert_reports_and_trail_are(as_stored)


def test_it_still_verifies_after_new_work_and_a_new_backup(as_stored, tmp_path, monkeypatch, small_file):
    review.record_finding(PHYSICIAN, SEGMENT_RECORD, Label.SEIZURE, "Read again")
    assert reports.sign(PHYSICIAN, SEGMENT_RECORD).version == 1

    analyse.rescan(PHYSICIAN, SIGNED_SCAN_RECORD, OperatingPoint.SENSITIVE)
    for finding in browse.get_record(PHYSICIAN, SIGNED_SCAN_RECORD).findings.undecided:
        marking.decide(PHYSICIAN, SIGNED_SCAN_RECORD, finding.id, Verdict.REJECTED)
    marking.add_marks(PHYSICIAN, SIGNED_SCAN_RECORD, [marking.Mark(SPIKE, Span(1, 1.1))])
    drafts.conclude(PHYSICIAN, SIGNED_SCAN_RECORD, Conclusion.BOTH)
    accept_all(SIGNED_SCAN_RECORD)
    assert reports.sign(PHYSICIAN, SIGNED_SCAN_RECORD, "Read again").version == 3

    added = browse.get_record(PHYSICIAN, store_scan(small_file))
    assert administration.erase_patient(PHYSICIAN, added.summary.patient.code) == 1
    assert_reports_and_trail_are(as_stored)

    assert safekeeping.back_up(PHYSICIAN, tmp_path / "new.zip") == (len(as_stored["records"]), [])
    monkeypatch.setenv("NEUROSCAN_HOME", str(tmp_path / "restored"))
    safekeeping.restore(PHYSICIAN, tmp_path / "new.zip")
    assert_reports_and_trail_are(as_stored)
