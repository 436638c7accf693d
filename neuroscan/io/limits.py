"""The largest and smallest input that is read."""

import math

from neuroscan.errors import InsufficientDataError, InvalidValueError, LimitError

MAX_HOURS = 72
MAX_CHANNELS = 256
# A table may have time, index and marker columns beside its channels.
SPARE_COLUMNS = 8
MAX_UPLOAD_MB = 2048
MAX_TEXT_MB = 500
MAX_RATE_HZ = 100_000
MIN_POINTS = 100


def check_channels(count: int) -> None:
    if count > MAX_CHANNELS:
        raise LimitError(f"it has {count} channels and the limit is {MAX_CHANNELS}; export fewer channels")


def check_span(seconds: float) -> None:
    if seconds > MAX_HOURS * 3600:
        raise LimitError(f"it spans {seconds / 3600:.5g} h and the limit is {MAX_HOURS} h; export it in parts")


def check_text_size(size: int) -> None:
    if size > MAX_TEXT_MB * 2**20:
        raise LimitError(f"it holds {size / 2**20:.0f} MB of text and the limit is {MAX_TEXT_MB} MB; export it as EDF")


def check_points(count: int) -> None:
    if count < MIN_POINTS:
        raise InsufficientDataError(f"it holds {count} and at least {MIN_POINTS} are needed; export a longer stretch")


def check_rate(rate_hz: float) -> None:
    if not (math.isfinite(rate_hz) and 0 < rate_hz <= MAX_RATE_HZ):
        raise InvalidValueError(f"the sampling rate must be above 0 and at most {MAX_RATE_HZ} Hz, not {rate_hz:g}")
