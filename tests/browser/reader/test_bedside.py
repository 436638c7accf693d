"""Drugs and presses of the patient's button, with real keys."""

from datetime import date, time

import edfio
from playwright.sync_api import expect

from neuroscan.findings import Verdict
from tests.browser.reader.driver import Reader
from tests.report.records import current
from tests.signals import scalp, write_edf
from tests.store.helpers import store_scan

NOTES = {60: "Patient Event", 400: "Lorazepam 4 mg IV", 700: "Push button"}


def test_presses_are_answered_and_a_drug_is_marked_and_put_right(app, page, tmp_path):
    path = write_edf(
        tmp_path / "ward.edf",
        *scalp(800),
        annotations=[edfio.EdfAnnotation(at_s, None, text) for at_s, text in NOTES.items()],
        recording=edfio.Recording(startdate=date(2025, 1, 1)),
        starttime=time(9, 30),
    )
    reader = Reader(page, app, store_scan(path, ((90, 230),)))
    expect(reader.rows).to_have_count(4)
    reader.press("c")
    expect(reader.status).to_contain_text("First look at, and decide on: Possible seizure at 0:01:30")
    reader.press("j", "c")
    reader.expect_saved("Possible seizure at 0:01:30 confirmed")
    reader.press("j", "c")
    expect(reader.status).to_contain_text("No seizure is near this press")
    reader.press("y")
    reader.expect_saved("Typical event without EEG change at 0:11:40")
    reader.press("j", "c")
    reader.expect_saved("Button press for a seizure at 0:01:00")

    reader.rows.filter(has_text="Lorazepam").click()
    expect(reader.finding).to_contain_text("35% of the 7 min before; 0% of the 7 min after")
    reader.press("b")
    page.keyboard.type("Keppra 1 g")
    page.get_by_label("Time of day").fill("19:42")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("The recording runs from 09:30:00 to 09:43:20")
    page.get_by_label("Time of day").fill("09:42")
    page.keyboard.press("Enter")
    reader.expect_saved("Drug at 0:12:00 marked")
    reader.finding.get_by_role("button", name="Change the drug").click()
    page.get_by_label("Drug and dose").fill("Keppra 2 g")
    page.keyboard.press("Enter")
    reader.expect_saved("Keppra 2 g")

    expect(reader.notices).not_to_contain_text("elsewhere")
    assert [
        (one.span.start_s, one.kind.name, one.comment, one.verdict) for one in current(reader.record_id).findings.all
    ] == [
        (60, "press_with_seizure", "Patient Event", Verdict.CONFIRMED),
        (90, "seizure", "", Verdict.CONFIRMED),
        (400, "drug", "Lorazepam 4 mg IV", None),
        (700, "typical_event", "Push button", Verdict.CONFIRMED),
        (720, "drug", "Keppra 2 g", Verdict.CONFIRMED),
    ]
