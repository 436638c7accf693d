"""A screen that shows alerts is signed out like any other, but is warned in time."""

import pytest

from neuroscan.store.live import followed
from tests.alerts.ward import change_source, follow
from tests.ui.server.test_access import ask, clock, set_session, signed_in  # noqa: F401


@pytest.fixture
def record(clock, small_file):  # noqa: F811
    return follow(small_file)


def warning(cookie):
    return ask("/api/alerts/news", cookie=cookie).json()["sign_out"]


def test_watching_keeps_no_session_open_but_a_click_on_the_warning_does(record, clock):  # noqa: F811
    cookie = signed_in(clock)
    clock.s += 419
    assert warning(cookie) is None
    clock.s += 2
    words = "This screen will be signed out within 3 min, and then shows no alerts."
    assert warning(cookie) == {"words": words, "can_stay": True}
    assert ask("/api/alerts/stay", "POST", cookie=cookie).json()["sign_out"] is None
    clock.s += 599
    assert "within 1 min" in warning(cookie)["words"]
    clock.s += 2
    assert ask("/api/alerts/news", cookie=cookie).status_code == 401
    assert ask("/api/alerts/stay", "POST", cookie=cookie).status_code == 401


def test_no_click_puts_off_the_end_of_a_sessions_lifetime(record, clock):  # noqa: F811
    set_session("lifetime_hours = 0.1")
    cookie = signed_in(clock)
    clock.s += 300
    told = ask("/api/alerts/stay", "POST", cookie=cookie).json()["sign_out"]
    assert told["words"].endswith("Sign out and in again.")
    assert not told["can_stay"]
    clock.s += 61
    assert ask("/api/alerts/news", cookie=cookie).status_code == 401


def test_nobody_is_warned_while_no_bed_is_followed(record, clock):  # noqa: F811
    change_source(followed.remove, record)
    cookie = signed_in(clock)
    clock.s += 590
    assert warning(cookie) is None
