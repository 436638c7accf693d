import sys

import pytest
from playwright.sync_api import expect

from neuroscan import paths
from neuroscan.store.trail.codes import Action
from neuroscan.workflows import browse
from tests.browser.driver import download, free_port, new_page, running_app, serving, settle, visit
from tests.store.helpers import PHYSICIAN, store_scan

pytestmark = pytest.mark.browser
TRACES = "canvas.traces[data-start]"
PAGES = [
    "",
    *(file.stem for file in sorted(paths.bundled("pages").glob("*.py"), reverse=True) if file.stem != "home"),
]


@pytest.fixture
def guarded(home, scalp_file):
    """The app's address, with one record and a local provider."""
    store_scan(scalp_file)
    port, provider_port = free_port(), free_port()
    metadata = f"http://127.0.0.1:{provider_port}/.well-known/openid-configuration"
    (home / "secrets.toml").write_text(
        f'[auth]\nredirect_uri = "http://127.0.0.1:{port}/oauth2callback"\ncookie_secret = "{"s" * 40}"\n'
        f'client_id = "neuroscan"\nclient_secret = "secret"\nserver_metadata_url = "{metadata}"\n'
        '[users]\n"physician@example.org" = "physician"\n"Technician@example.org" = "technician"\n',
        encoding="utf-8-sig",  # as Windows' Notepad may save it
    )
    with (
        serving([sys.executable, "-m", "oidc_provider_mock", "--port", str(provider_port)], metadata),
        running_app(home, port) as url,
    ):
        yield url


def sign_in(page, email):
    page.get_by_role("button", name="Sign in").click()
    page.locator("input[name=sub]").first.fill(email)
    page.get_by_role("button", name="Authorize").click()
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()
    settle(page)


def signed_in(browser, url, email):
    page = new_page(browser)
    page.context.route(lambda address: "//127.0.0.1" not in address, lambda route: route.abort())
    visit(page, url)
    sign_in(page, email)
    return page


def edit_secrets(home, old, new):
    secrets = home / "secrets.toml"
    secrets.write_text(secrets.read_text("utf-8").replace(old, new), "utf-8")


def test_nobody_gets_in_without_signing_in_and_each_role_does_only_its_part(browser, guarded, home, page):
    # The server's very first request goes straight to a page.
    for name in [*PAGES[1:], PAGES[0]]:
        visit(page, f"{guarded}/{name}?record=1")
        expect(page.get_by_role("button", name="Sign in")).to_be_visible()
        assert "SYN-1" not in page.content()

    stranger = signed_in(browser, guarded, "stranger@example.org")
    visit(stranger, f"{guarded}/records")
    expect(stranger.get_by_text("not on the list of allowed users")).to_be_visible()
    assert "SYN-1" not in stranger.content()

    technician = signed_in(browser, guarded, "technician@example.org")
    visit(technician, f"{guarded}/review?record=1")
    expect(technician.locator(TRACES)).to_be_visible()
    technician.keyboard.press("c")
    expect(technician.get_by_text("Only a physician can").first).to_be_visible()
    visit(technician, f"{guarded}/settings")
    expect(technician.get_by_text("only a physician may change the settings")).to_be_visible()

    physician = signed_in(browser, guarded, "physician@example.org")
    visit(physician, f"{guarded}/review?record=1")
    expect(physician.locator(TRACES)).to_be_visible()
    physician.keyboard.press("c")
    expect(physician.locator(".ns-banner")).to_contain_text("in review")
    edit_secrets(home, '"physician@example.org" = "physician"', "")
    physician.keyboard.press("j")
    physician.keyboard.press("c")
    # The open tab is cleared without a reload.
    expect(physician.locator(".ns-banner")).to_have_count(0)
    expect(physician.get_by_text("not on the list of allowed users")).to_be_visible()
    assert [made.decided_by for made in browse.get_record(PHYSICIAN, 1).decisions] == ["physician@example.org"]


def test_an_open_tab_downloads_only_while_its_user_may(browser, guarded, home):
    page = signed_in(browser, guarded, "technician@example.org")
    visit(page, f"{guarded}/records")
    assert "SYN-1" in download(page, "Export 1 as CSV").read_text("utf-8")

    edit_secrets(home, "[users]", "[session]\nidle_minutes = 0.001\n[users]")
    expect(page.get_by_text("it was left idle")).to_be_visible()
    expect(page.get_by_text("SYN-1")).to_have_count(0)
    edit_secrets(home, "0.001", "30")
    sign_in(page, "technician@example.org")

    visit(page, f"{guarded}/records")
    button = page.get_by_role("button", name="Export 1 as CSV")
    expect(button).to_be_visible()
    edit_secrets(home, '"Technician@example.org" = "technician"', "")
    button.click()
    expect(page.get_by_text("not on the list of allowed users")).to_be_visible()
    assert [entry.action for entry in browse.audit_trail(PHYSICIAN)].count(Action.EXPORT) == 1
