"""Writes fixtures/released-1.zip: a data folder and a backup as the first release (commit 9d97d35) made them.

It calls that release's functions, so run it in a checkout of that commit:

    python -c "import runpy, sys; runpy.run_path(sys.argv[1])" /path/to/this/file

expected.json in the archive holds what that release said about its own store.
"""

import json
import os
import shutil
import tempfile
import zipfile
from datetime import date
from pathlib import Path

from neuroscan.analysis.plan import Kind, Plan
from neuroscan.dsp.spans import Span
from neuroscan.labels import Label
from neuroscan.store import database
from neuroscan.store.filing.patients import Patient, Sex
from neuroscan.store.filing.worklist import Query
from neuroscan.store.review.reviews import Section
from neuroscan.store.site.settings import Settings
from neuroscan.workflows import administration, analyse, browse, exports, reports, review, safekeeping
from tests.signals import bonn_like, scalp, write_column, write_edf
from tests.store.helpers import PHYSICIAN, store_scan, store_segment, store_unanalysed


def fill(folder):
    labels, data = scalp(60, ((20, 45, "T7"),), 100)
    temporal = [2, 6, 7, 11, 12, 16]
    eeg = write_edf(folder / "scalp.edf", [labels[i] for i in temporal], data[temporal], 100)
    segment = write_column(folder / "segment.txt", bonn_like("seizure"))
    first = Patient("MRN1001", "Synthetic Müller", date(1970, 2, 3), Sex.FEMALE)
    administration.change_settings(PHYSICIAN, Settings(hospital="Example Clinic"))

    # 1: a real scan, signed, then amended with a seizure that the reader added.
    request = analyse.Request(path=eeg, file_name=eeg.name, patient=first, plan=Plan(kind=Kind.SCAN), note="Spells.")
    analyse.submit(PHYSICIAN, request)
    review.confirm_event(PHYSICIAN, 1, 0, Span(19.5, 46))
    reports.sign(PHYSICIAN, 1, edits={Section.HISTORY: "Edited history."})
    review.add_event(PHYSICIAN, 1, Span(2, 8))
    reports.sign(PHYSICIAN, 1, "A second seizure")
    # 2: an overruled segment, signed, under an ID that differs only in case.
    store_segment(segment, Patient("mrn1001", "Synthetic Müller"))
    review.record_finding(PHYSICIAN, 2, Label.HEALTHY, "Artefact")
    reports.sign(PHYSICIAN, 2)
    # 3: a review under way, with a confirmation and an added seizure that were both taken back.
    store_scan(eeg, [(10, 20), (25, 30), (40, 55)])
    review.confirm_event(PHYSICIAN, 3, 0, Span(9, 21))
    review.reject_event(PHYSICIAN, 3, 0, "Chewing")
    review.reject_event(PHYSICIAN, 3, review.add_event(PHYSICIAN, 3, Span(1, 4)), "Mistake")
    review.confirm_event(PHYSICIAN, 3, 2)
    # 4: signed without seizures for a patient who was then erased with record 5, after it had moved.
    for _ in range(2):
        store_scan(eeg, (), Patient("GONE-1", "Synthetic Erased"))
    review.confirm_no_seizures(PHYSICIAN, 4)
    reports.sign(PHYSICIAN, 4)
    administration.move_record(PHYSICIAN, 4, first)
    administration.erase_patient(PHYSICIAN, "GONE-1")
    # 6: signed without seizures. 7: never analysed.
    review.confirm_no_seizures(PHYSICIAN, store_scan(eeg, ()))
    reports.sign(PHYSICIAN, 6)
    store_unanalysed(eeg)


def described(summary):
    record = browse.get_record(PHYSICIAN, summary.id)
    events = record.findings.events if record.analysis else ()
    return {
        "fields": exports.record_fields(summary),
        "events": [[e.item, e.span.start_s, e.span.stop_s, e.standing, e.channels] for e in events],
        "reports": {signature.version: signature.sha256 for signature in record.signatures},
    }


with tempfile.TemporaryDirectory() as scratch:
    assert len(database.migrations()) == 1, "run this from a checkout of the first release"
    folder = Path(scratch)
    os.environ["NEUROSCAN_HOME"] = str(folder / "home")
    fill(folder)
    safekeeping.back_up(PHYSICIAN, folder / "backup.zip")
    shutil.rmtree(folder / "home" / "work")
    expected = {
        "records": [described(summary) for summary in browse.list_records(PHYSICIAN, Query())],
        "trail": [entry.hash for entry in browse.audit_trail(PHYSICIAN)],
    }
    with zipfile.ZipFile(Path(__file__).with_name("fixtures") / "released-1.zip", "w", zipfile.ZIP_LZMA) as archive:
        archive.writestr("expected.json", json.dumps(expected))
        for file in [folder / "backup.zip", *sorted((folder / "home").rglob("*"))]:
            archive.write(file, file.relative_to(folder))
