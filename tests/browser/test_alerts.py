"""The banner of alerts in a browser."""

import pytest
from playwright.sync_api import expect

from tests.alerts.ward import follow, open_alerts, set_settings, update
from tests.browser.driver import running_app, settle, visit

pytestmark = pytest.mark.browser

# Notes what would be heard, and what the system would show.
SPIES = """{
    window.tones = 0;
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (at) { window.tones++; start.call(this, at); };
    window.notified = new Set();
    window.Notification = class {
        static permission = "granted";
        constructor(title) { this.title = title; notified.add(title); }
        close() { notified.delete(this.title); }
    };
}"""


def acknowledge(page, name):
    """With the mouse alone, since Playwright would wait for a dialog to close."""
    button = page.locator(f'[aria-label="Acknowledge {name}"]')
    expect(button).to_be_visible()
    page.wait_for_timeout(800)  # a row ignores clicks in its first moment
    box = button.bounding_box()
    page.mouse.click(box["x"] + 5, box["y"] + 5)
    expect(page.locator("#ns-alerts")).not_to_contain_text(name)


def test_an_alert_is_seen_and_heard_on_every_page_and_so_is_a_lost_server(page, home, scalp_file):
    set_settings(stall_after_s=3600)
    record = follow(scalp_file)
    page.context.add_init_script(SPIES)
    banner = page.locator("#ns-alerts")
    with running_app(home) as url:
        visit(page, f"{url}/settings")
        expect(banner).to_contain_text("1 bed followed. No alert is open.")
        expect(banner).to_contain_text("Not a primary alarm system.")
        field = page.get_by_label("Hospital name")
        field.click()
        page.keyboard.type("Example ")
        assert page.evaluate("tones") == 0

        update(record, 60, (40, 60))
        expect(banner.get_by_role("alert").first).to_have_text("Bed 4: Possible seizure")
        page.wait_for_function("tones > 0 && notified.has('Bed 4: Possible seizure')")
        expect(page).to_have_title("(1) Alert · NeuroScan")
        acknowledge(page, "Bed 4: Possible seizure")
        page.keyboard.type("Clinic")
        expect(field).to_have_value("Example Clinic")
        assert page.evaluate("notified.size") == 0
        assert open_alerts() == []

        update(record, 60, electrodes_off=("C3",), off_since_s=30)
        banner.get_by_role("button", name="Silence").click()
        page.wait_for_function("notified.size === 0")
        visit(page, f"{url}/records")
        expect(banner).to_contain_text("Bed 4: Electrodes off")
        assert page.evaluate("[tones, notified.size]") == [0, 0]
        banner.get_by_role("link", name="Show EEG").click()
        expect(page.locator(".reader")).to_be_visible()
        settle(page)
        top, height = (banner.bounding_box()[side] for side in ("y", "height"))
        assert page.get_by_test_id("stHeader").bounding_box()["y"] == top + height

        page.get_by_role("button", name="Display").click()
        update(record, 100, (80, 100), electrodes_off=("C3",))
        acknowledge(page, "Bed 4: Possible seizure")
        expect(page.locator("dialog")).to_be_visible()
        page.evaluate("tones = 0")

    expect(banner).to_contain_text("there is no connection to NeuroScan. Check the patients at the bedside.")
    page.wait_for_function("tones > 0 && notified.has('Alerts have stopped')")
    expect(banner).to_contain_text("Bed 4: Electrodes off")
