"""From the bytes of a text file to its text, a piece at a time."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from neuroscan.io.formats.format import head_of
from neuroscan.io.formats.tables.cells import plain

CHUNK_BYTES = 2**20
_END_PADDING = "\x00\x1a"
_CONTROL_CHARACTER = re.compile(r"[\x01-\x08\x0e-\x19]")


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Digits in UTF-16 have a zero in every other byte.
    for zeros, others, encoding in ((head[1::2], head[::2], "utf-16-le"), (head[::2], head[1::2], "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and others.count(0) < 0.05 * len(others):
            return encoding
    with suppress(UnicodeDecodeError):
        codecs.getincrementaldecoder("utf-8")().decode(head)
        return "utf-8"
    return "utf-8" if head.startswith(codecs.BOM_UTF8) else _code_page(head)


def _code_page(head: bytes) -> str:
    """Only labels depend on it. A lone µ or é is too little to guess from, and means Western."""
    if re.search(rb"[\x80-\xff]{3}", head) and not _CONTROL_CHARACTER.search(head.decode("latin-1")):
        from charset_normalizer import from_bytes

        wordy = b"\n".join(line for line in head.splitlines() if not line.isascii())
        if guess := from_bytes(wordy, cp_isolation=["cp1252", "cp1251", "cp1250", "cp932", "gbk", "cp949"]).best():
            return guess.encoding
    return "cp1252"


def _tidied(text: str) -> str:
    for line_break in ("\r\r\n", "\r\n", "\r", "\u2028"):
        if line_break[0] in text:
            text = text.replace(line_break, "\n")
    return plain(text.rstrip(_END_PADDING))


def head_text(head: bytes) -> str:
    """The text in the first bytes of a file."""
    return _tidied(head.decode(_encoding(head), "replace"))


def is_text(head: bytes) -> bool:
    """Whether the first bytes, in the encoding that they show, are free of control characters."""
    text = head_text(head)
    return bool(text) and not _CONTROL_CHARACTER.search(text)


def chunks(path: Path) -> Iterator[str]:
    """A file's text with plain line breaks, signs and spaces. A piece may end anywhere in a line."""
    with path.open(encoding=_encoding(head_of(path)), errors="replace", newline="\n") as file:
        while text := file.read(CHUNK_BYTES):
            # A line break may be up to three characters, and must not be cut.
            yield _tidied(text + file.readline(2**15))
