"""Going from one day's report to another, with real keys and clicks."""

import pytest
from playwright.sync_api import expect

from neuroscan.store.review.reviews import Section
from tests.browser.driver import press, running_app, settle, visit
from tests.browser.test_report import field
from tests.periods import stays

pytestmark = pytest.mark.browser


def test_what_is_typed_stays_with_its_day_though_the_next_is_opened_at_once(home, tmp_path, page):
    stays.begin(tmp_path, live=False)
    stays.add_span(0, stays.MIDNIGHT_S, [(40, 70)])
    stays.add_span(stays.MIDNIGHT_S, stays.LENGTH_S)
    with running_app(home) as app:
        visit(page, f"{app}/review?record=1&view=report&day=1")
        field(page, "Impression").fill("One spell at night.")
        press(page, "Day 2")
        expect(page.get_by_text("Report of day 2")).to_be_visible()
        expect(field(page, "Impression")).to_have_value(
            "No seizure was detected in the analysed EEG. Not yet reviewed."
        )
        field(page, "Impression").fill("Quiet.")
        press(page, "Final report")
        expect(field(page, "Day by day")).to_have_value(
            "Day 1: One spell at night. (Not signed.)\nDay 2: Quiet. (Not signed.)"
        )
        press(page, "Day 2")
        page.reload()
        settle(page)
        expect(field(page, "Impression")).to_have_value("Quiet.")
    assert Section.IMPRESSION not in stays.period().wordings
