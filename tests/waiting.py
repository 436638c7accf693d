"""Waits for what another thread or process does."""

import time

_LONGEST_S = 120


def wait_until(is_so):
    deadline = time.monotonic() + _LONGEST_S
    while not is_so():
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.1)
