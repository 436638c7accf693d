"""The board of beds."""

from playwright.sync_api import expect

from tests.browser.driver import press, running_app, visit
from tests.ui.beds.helpers import bed_of, change, grow


def test_sixteen_beds_fit_the_window_keep_up_to_date_and_go_when_the_server_does(page, home, scalp_file):
    beds = [bed_of(scalp_file, f"Bed {number}") for number in range(1, 17)]
    for bed in beds:
        change(bed, silent_s=-3600)  # so that it stays fresh, however slow the machine
    tiles = page.locator(".tile")
    with running_app(home) as url:
        visit(page, f"{url}/beds")
        expect(page.locator(".tile[data-tone=plain]")).to_have_count(16)
        expect(tiles.last).to_be_in_viewport(ratio=1)
        expect(page.locator(".board")).not_to_contain_text("Synthetic One")

        page.locator(".place").evaluate("place => place.replaceWith(place.cloneNode())")
        expect(tiles).to_have_count(16)

        grow(beds[1], 700, [(660, 700)])
        change(beds[2], held="The file was replaced.")
        expect(tiles.nth(1)).to_have_attribute("data-tone", "alarm")
        press(page, "Answer…")
        expect(page.get_by_role("dialog")).to_contain_text("The file was replaced.")
        page.keyboard.press("Escape")

        tiles.nth(1).click()
        expect(page.locator(".ns-banner")).to_be_visible()
        assert f"record={beds[1]}" in page.url
        visit(page, f"{url}/beds")
        expect(tiles).to_have_count(16)
    expect(page.get_by_text("No bed is being shown")).to_be_visible()
    expect(tiles).to_have_count(0)
