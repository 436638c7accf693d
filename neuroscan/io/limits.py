"""The largest and smallest input that is read. Each check raises a refusal that states its limit."""

import math

from neuroscan.errors import InsufficientDataError, InvalidValueError, LimitError
from neuroscan.words import apart_from

MAX_HOURS = 72
MAX_RECORD_DAYS = 14
# The largest caps have 256 electrodes and their reference.
MAX_CHANNELS = 257
# Beside its EEG, a file may have signals or columns for time, markers, the heart and the like.
MAX_SIGNALS = 512
MAX_UPLOAD_MB = 2048
MAX_TEXT_MB = 500
MAX_HEADER_MB = 20
MAX_VALUES = 125_000_000
MAX_WORKBOOK_CELLS = 15_000_000
MAX_ANNOTATIONS = 100_000
MAX_RECORDS = 3_000_000
MAX_ARCHIVE_FILES = 1000
MAX_RATE_HZ = 100_000
MIN_POINTS = 100
_MB = 2**20
# Less than a sample at the highest rate, and more than the error of a sum of times.
_ROUNDING_S = 1e-6

TOO_MANY_ANNOTATIONS = f"It has more annotations than the limit of {MAX_ANNOTATIONS:,}; the later ones were left out."


def check_channels(count: int) -> None:
    """Of EEG channels."""
    if count > MAX_CHANNELS:
        raise LimitError(f"it has {count} channels of EEG and the limit is {MAX_CHANNELS}; export fewer channels")


def check_signals(count: int) -> None:
    """Of all the signals or columns, before it is known which are EEG."""
    if count > MAX_SIGNALS:
        raise LimitError(
            f"it has {count} channels and the limit is {MAX_CHANNELS} of EEG, {MAX_SIGNALS} in all; "
            "export fewer channels"
        )


def check_span(seconds: float) -> None:
    """From the first sample to the last, gaps included."""
    if seconds > MAX_HOURS * 3600 + _ROUNDING_S:
        hours = apart_from(MAX_HOURS, seconds / 3600, 1)
        raise LimitError(f"it spans {hours} h and the limit is {MAX_HOURS} h; export it in parts")


def check_record_span(seconds: float) -> None:
    """Of a record of many files, or one that grows; gaps included."""
    if seconds > MAX_RECORD_DAYS * 86_400 + _ROUNDING_S:
        days = apart_from(MAX_RECORD_DAYS, seconds / 86_400, 1)
        raise LimitError(
            f"the record would span {days} days and the limit is {MAX_RECORD_DAYS}; begin a new record with this file"
        )


def check_text_size(size: int, what: str = "text") -> None:
    """Of what has to be read whole, in bytes."""
    if size > MAX_TEXT_MB * _MB:
        megabytes = apart_from(MAX_TEXT_MB, size / _MB)
        raise LimitError(f"it holds {megabytes} MB of {what} and the limit is {MAX_TEXT_MB} MB; export it as EDF")


def check_header_size(size: int) -> None:
    """Of a text file that describes a recording or holds its markers, in bytes."""
    if size > MAX_HEADER_MB * _MB:
        megabytes = apart_from(MAX_HEADER_MB, size / _MB)
        raise LimitError(
            f"its header or markers take {megabytes} MB and the limit is {MAX_HEADER_MB} MB; export it as EDF+"
        )


def check_values(count: int) -> None:
    """Of the cells of a table."""
    if count > MAX_VALUES:
        raise LimitError(f"it holds {count:,} values and the limit is {MAX_VALUES:,}; export it as EDF")


def check_records(count: int) -> None:
    """Of the records of an EDF+, each of which has a time stamp to read."""
    if count > MAX_RECORDS:
        raise LimitError(
            f"it has {count:,} records and the limit is {MAX_RECORDS:,}; export it with records of a second"
        )


def check_unpacked(size: int, files: int = 1) -> None:
    """Of what an archive holds; `size` is in bytes."""
    if files > MAX_ARCHIVE_FILES:
        raise LimitError(f"it holds {files} files and the limit is {MAX_ARCHIVE_FILES}; unpack it and open the folder")
    if size > MAX_UPLOAD_MB * _MB:
        raise LimitError(
            f"it unpacks to {math.ceil(size / _MB)} MB or more and the limit is {MAX_UPLOAD_MB} MB; "
            "unpack it and open the recording from there"
        )


def check_points(count: int) -> None:
    """Of the samples in a channel."""
    if count < MIN_POINTS:
        raise InsufficientDataError(f"it holds {count} and at least {MIN_POINTS} are needed; export a longer stretch")


def check_rate(rate_hz: float) -> None:
    if not (math.isfinite(rate_hz) and 0 < rate_hz <= MAX_RATE_HZ):
        raise InvalidValueError(f"the sampling rate must be above 0 and at most {MAX_RATE_HZ} Hz, not {rate_hz:.15g}")
