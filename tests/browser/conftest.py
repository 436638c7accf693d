import os
from urllib.parse import urlsplit

import pytest

from tests.browser.driver import chromium, chromium_path, new_page, running_app


@pytest.fixture(scope="module")
def browser():
    if not chromium_path(whole=True) and not os.environ.get("CI"):
        pytest.skip("needs Chromium on PATH or in NEUROSCAN_CHROMIUM")
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with running_app(tmp_path_factory.mktemp("app") / "home") as url:
        yield url


@pytest.fixture
def page(browser):
    """Fails the test if the page asks anything of another machine."""
    page, outside = new_page(browser), []

    def block(route):
        outside.append(route.request.url)
        route.abort()

    page.context.route(
        lambda url: urlsplit(url).scheme in ("http", "https") and urlsplit(url).hostname != "127.0.0.1", block
    )
    yield page
    page.context.close()
    assert outside == []
