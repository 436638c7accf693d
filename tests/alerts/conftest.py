import pytest

from tests.alerts.receiver import receiving
from tests.alerts.ward import Clock, follow, set_settings


@pytest.fixture
def clock(monkeypatch):
    return Clock(monkeypatch)


@pytest.fixture
def record(small_file, clock):
    """A followed record of a minute, in Bed 4."""
    return follow(small_file)


@pytest.fixture
def receiver():
    """The web address of the settings."""
    with receiving() as server:
        set_settings(alert_address=server.address)
        yield server
