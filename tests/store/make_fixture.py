"""Writes the synthetic store of the present schema version. Run it once for each new migration:

python -m tests.store.make_fixture
"""

import os
import tempfile
import zipfile
from pathlib import Path

from neuroscan.analysis.plan import Kind, Plan
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.dsp.spans import Span
from neuroscan.findings import SPIKE, Conclusion, Verdict
from neuroscan.labels import Label
from neuroscan.store import database
from neuroscan.store.filing.patients import Patient
from neuroscan.store.review.reviews import Section
from neuroscan.store.site.settings import Settings
from neuroscan.workflows import administration, analyse, drafts, marking, reports, review, safekeeping
from tests.report.records import accept_all
from tests.signals import bonn_like, scalp, write_column, write_edf
from tests.store.helpers import PHYSICIAN

with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    os.environ["NEUROSCAN_HOME"] = str(folder / "home")
    labels, data = scalp(60, ((20, 45, "T7"),), 100)
    temporal = [2, 6, 7, 11, 12, 16]
    files = {
        Kind.CLASSIFY: write_column(folder / "segment.txt", bonn_like("seizure")),
        Kind.SCAN: write_edf(folder / "scalp.edf", [labels[i] for i in temporal], data[temporal], 100),
    }
    for kind, file in files.items():
        patient = Patient("SYN-1", "Synthetic Fixture")
        analyse.submit(
            PHYSICIAN, analyse.Request(path=file, file_name=file.name, patient=patient, plan=Plan(kind=kind))
        )
    administration.change_settings(PHYSICIAN, Settings(hospital="Example Clinic"))
    review.record_finding(PHYSICIAN, 1, Label.SEIZURE)
    reports.sign(PHYSICIAN, 1)
    marking.decide(PHYSICIAN, 2, 0, Verdict.CONFIRMED)
    marking.add_marks(PHYSICIAN, 2, [marking.Mark(SPIKE, Span(5, 5.1), ("F7-T7",), "Phase reversal")])
    marking.add_marks(PHYSICIAN, 2, [marking.Mark(SPIKE, Span(9, 9.1))])
    marking.undo(PHYSICIAN, 2)
    analyse.rescan(PHYSICIAN, 2, OperatingPoint.BALANCED)
    drafts.conclude(PHYSICIAN, 2, Conclusion.EPILEPTIFORM)
    accept_all(2)
    drafts.edit_report(PHYSICIAN, 2, {Section.HISTORY: "Edited history."})
    reports.sign(PHYSICIAN, 2)
    request = analyse.Request(
        path=file, file_name=file.name, patient=Patient("SYN-2"), plan=Plan(kind=kind), note="Left"
    )
    analyse.submit(PHYSICIAN, request)
    administration.move_record(PHYSICIAN, 3, patient)
    administration.withdraw_record(PHYSICIAN, 3, "Stored twice")
    safekeeping.back_up(PHYSICIAN, folder / "backup.zip")
    target = Path(__file__).with_name("fixtures") / f"store-{len(database.migrations())}.zip"
    with (
        zipfile.ZipFile(folder / "backup.zip") as plain,
        zipfile.ZipFile(target, "x", zipfile.ZIP_DEFLATED) as packed,
    ):
        for name in plain.namelist():
            packed.writestr(name, plain.read(name))
