"""The reader on a recording that goes on. The test takes in its signal, and the app only shows it."""

import re

import pytest
from playwright.sync_api import expect

from neuroscan.analysis.plan import Kind, Plan
from neuroscan.store.database import writing
from neuroscan.store.filing.patients import Patient
from neuroscan.workflows import browse
from neuroscan.workflows.analyse import Request
from neuroscan.workflows.live import intake
from neuroscan.workflows.live.follower import Follower
from tests.browser.reader.driver import Reader
from tests.recorder import Recorder
from tests.signals import scalp
from tests.store.helpers import PHYSICIAN
from tests.workflows.job_process import wait_for_jobs

pytestmark = pytest.mark.browser


@pytest.fixture(autouse=True)
def no_bed_left():
    """The other tests share the app, and would have this one's alert above their pages."""
    yield
    wait_for_jobs()
    with writing() as connection:
        connection.execute("DELETE FROM alerts")
        connection.execute("DELETE FROM followed")


def test_it_follows_the_end_and_gains_a_seizure_without_losing_the_page_or_the_typing(app, page, tmp_path):
    errors = []
    page.on("pageerror", lambda error: errors.append(error.stack))
    recorder = Recorder(tmp_path / "bed.edf", *scalp(330, ((150, 200, "T7"),))).write(40)
    request = Request(path=recorder.path, file_name="bed.edf", patient=Patient("SYN-LIVE"), plan=Plan(kind=Kind.SCAN))
    record_id = intake.begin(PHYSICIAN, request, bed="Bed 1")
    follower = Follower(browse.get_record(PHYSICIAN, record_id).followed)

    def record_until(seconds):
        recorder.write(seconds - recorder.records)
        list(follower.updates())

    record_until(40)
    reader, live = Reader(page, app, record_id), page.get_by_role("region", name="Live recording")
    reader.expect_start(30)
    record_until(55)
    reader.expect_start(45)
    newest = reader.pixels()[:, round(reader.x(53)) : round(reader.x(54))].reshape(-1, 3)
    assert (newest[:, 2] - newest[:, 0] > 60).sum() > 200, "the left side's blue traces reach the end"
    record_until(135)
    reader.expect_start(125)
    page.reload()
    expect(live.get_by_role("button", name="Follow the end")).to_have_attribute("aria-pressed", "true")
    expect(page.locator(".overview .overlay")).to_have_attribute("aria-label", re.compile("Seen 0%"))

    record_until(185)
    live.get_by_role("button", name="Possible seizure from 10:02:").click()
    expect(reader.finding).to_contain_text("provisional")
    expect(reader.rows).to_contain_text(["Possible seizure: provisional"])
    start_s = reader.layout["start_s"]
    reader.press("c")
    expect(reader.status).to_contain_text("It cannot be decided on yet")
    reader.press("6")
    reader.expect_saved("Note")
    page.get_by_role("textbox", name="Comment").click()
    page.keyboard.type("right arm ")
    record_until(300)
    expect(page.get_by_role("button", name="1 to decide")).to_be_visible()
    expect(page.locator(".ns-banner")).to_contain_text("1 possible seizure so far")
    page.keyboard.type("jerks\n")
    expect(reader.rows.filter(has_text="Note: right arm jerks")).to_have_count(1)
    expect(reader.rows.filter(has_text="provisional")).to_have_count(0)
    expect(reader.notices).to_be_empty()
    assert reader.layout["start_s"] == start_s

    for _ in range(2):
        reader.press("Home")
        reader.expect_start(0)
        page.get_by_role("link", name="Show EEG").first.click()
        expect(reader.canvas).to_have_attribute("data-start", re.compile("^14"))

    page.route("**/growth", lambda route: route.abort())
    expect(live).to_contain_text("Not live")
    page.unroute("**/growth")
    reader.press("v")
    record_until(330)
    reader.expect_start(320)
    follower.finish()
    expect(live).to_be_hidden()
    expect(page.locator(".ns-banner")).not_to_contain_text("being recorded")
    assert errors == []
