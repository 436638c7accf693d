import pytest

from tests.alerts.ward import Clock, follow


@pytest.fixture
def clock(monkeypatch):
    return Clock(monkeypatch)


@pytest.fixture
def record(small_file, clock):
    """A followed record of a minute, in Bed 4."""
    return follow(small_file)
