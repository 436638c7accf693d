import pytest
from streamlit import config

from neuroscan.workflows import warm_up
from tests.ui.driver import SHIPPED


@pytest.fixture(autouse=True)
def server(monkeypatch):
    """The shipped server settings, which a test may change."""
    options, real = {f"server.{name}": value for name, value in SHIPPED["server"].items()}, config.get_option
    monkeypatch.setattr("streamlit.get_option", lambda name: options[name] if name in options else real(name))
    monkeypatch.setattr(warm_up, "warm_up", lambda: None)
    return options
