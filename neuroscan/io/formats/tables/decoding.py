"""From the bytes of a text file to its text, a piece at a time."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

_ENCODING_BY_BYTE_ORDER_MARK = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE_BYTES = 65536
CHUNK_BYTES = 2**20
_PADDING = "\x00\x1a"
# Typographic minus signs and spaces, as word processors and spreadsheets write them.
_PLAIN_EQUIVALENTS = {
    "\r\r\n": "\n",
    "\r\n": "\n",
    "\r": "\n",
    "\u2028": "\n",
    "\u2212": "-",
    "\u2013": "-",
    "\ufeff": "",
    "\u200b": "",
}
_PLAIN_EQUIVALENTS |= {"\u00a0": " ", "\u202f": " ", "\u2009": " "}


def _encoding(head: bytes) -> str:
    for mark, encoding in _ENCODING_BY_BYTE_ORDER_MARK.items():
        if head.startswith(mark):
            return encoding
    # Digits in UTF-16 have a zero in every other byte.
    for zeros, others, encoding in (
        (head[1::2], head[::2], "utf-16-le"),
        (head[::2], head[1::2], "utf-16-be"),
    ):
        if zeros.count(0) > 0.6 * len(zeros) and others.count(0) < 0.05 * len(others):
            return encoding
    return "utf-8"


def _code_page(head: bytes) -> str:
    """Only labels depend on it. A lone µ or é is too little to guess from, and means Western."""
    if re.search(rb"[\x80-\xff]{3}", head):
        from charset_normalizer import from_bytes

        wordy = b"\n".join(line for line in head.splitlines() if not line.isascii())
        if guess := from_bytes(wordy, cp_isolation=["cp1252", "cp1251", "cp1250", "cp932", "gbk", "cp949"]).best():
            return guess.encoding
    return "cp1252"


def _decoder(head: bytes) -> codecs.IncrementalDecoder:
    encoding = _encoding(head)
    if encoding == "utf-8":
        try:
            codecs.getincrementaldecoder(encoding)().decode(head)
        except UnicodeDecodeError:
            encoding = _code_page(head)
    return codecs.getincrementaldecoder(encoding)("replace")


def _with_plain_characters(text: str) -> str:
    for fancy, plain in _PLAIN_EQUIVALENTS.items():
        if fancy[0] in text:
            text = text.replace(fancy, plain)
    return text


def is_text(head: bytes) -> bool:
    """Whether the first bytes, in the encoding that they show, are free of control characters."""
    text = head.decode(_encoding(head), "replace").rstrip(_PADDING)
    return bool(text) and not re.search(r"[\x00-\x08\x0e-\x19]", text)


def head_lines(head: bytes) -> list[str]:
    """The lines in the first bytes of a file."""
    return _with_plain_characters(_decoder(head).decode(head).rstrip(_PADDING)).split("\n")


def chunks(path: Path) -> Iterator[str]:
    """A file's text with plain line breaks, signs and spaces. A piece may end anywhere in a line."""
    with path.open("rb") as file:
        data = file.read(CHUNK_BYTES)
        decoder, held = _decoder(data[:_SAMPLE_BYTES]), ""
        while data:
            following = file.read(CHUNK_BYTES)
            text = held + decoder.decode(data, final=not following)
            # The rest of a line break may be in the next piece.
            whole = text[:-2] + text[-2:].rstrip("\r") if following else text
            held, data = text[len(whole) :], following
            yield _with_plain_characters(whole.rstrip(_PADDING))
