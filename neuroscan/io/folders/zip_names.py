"""The names of the files in a zip archive.

Few programs mark their names as UTF-8. macOS writes it without the mark, and Windows writes the DOS code page of its
language. So each code page is tried in turn, and taken if the names are made of what people write in it.
"""

import re
import struct
import unicodedata
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from zipfile import ZipInfo

from neuroscan.io.code_pages import is_korean

_MARKED_AS_UTF8 = 0x800
_UNICODE_PATH_FIELD = 0x7075
_LAST_RESORT = "cp850"
# Only for a name that is asked for, since they cannot be told from those that are guessed.
_OTHER_CODE_PAGES = ("cp437", "cp852", "cp857", "cp737", "cp775", "cp862", "cp720", "cp874", "cp1250", "cp1251")


def _accented_words(text: str) -> list[str]:
    return [word for word in re.findall(r"(?:[a-zA-Z]|[^\x00-\x7f°§µ])+", text) if not word.isascii()]


def _is_a_word(word: str) -> bool:
    """Misread bytes give signs, and capitals in the middle of words."""
    return word.isalpha() and (word.islower() or word.isupper() or word.istitle())


def _is_western(text: str) -> bool:
    """Accents are the lesser part of a word. Words may be run together, as in MüllerAnna."""
    words = _accented_words(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text))
    return all(_is_a_word(word) and 2 * len(re.sub("[^a-zA-Z]", "", word)) >= len(word) for word in words)


def _is_cyrillic(text: str) -> bool:
    words = _accented_words(re.sub(r"(?<=[а-я]{2})(?=[А-Я])|№", " ", text))
    return all(_is_a_word(word) and re.fullmatch("[а-яёєї]+", word.lower()) for word in words)


def _is_within(encoding: str) -> Callable[[str], bool]:
    """Whether all but ASCII is among the two-byte characters of a standard, of which the code page is a wider form."""
    return lambda text: all(each.isascii() or len(each.encode(encoding, "ignore")) == 2 for each in text)


_GUESSES: tuple[tuple[str, Callable[[str], bool]], ...] = (
    ("cp850", _is_western),
    ("cp1252", _is_western),
    ("cp866", _is_cyrillic),
    ("cp949", is_korean),
    ("gbk", _is_within("gb2312")),
    ("cp932", _is_within("shift_jis")),
    ("cp950", _is_within("big5")),
    ("gbk", _is_within("gbk")),
    ("cp932", str.isprintable),
)


def plain(name: str) -> str:
    """With one kind of slash, and each accent as a part of its letter, which on macOS it is not."""
    return unicodedata.normalize("NFC", name).replace("\\", "/")


def _stated_name(member: ZipInfo) -> str | bytes:
    """Bytes where the code page has to be guessed."""
    if member.flag_bits & _MARKED_AS_UTF8:
        return member.orig_filename
    raw, extra = member.orig_filename.encode("cp437"), member.extra
    in_unicode = [raw]
    while len(extra) >= 4:
        kind, size = struct.unpack_from("<HH", extra)
        # The field has the checksum of the name that it was made for, in case the file was renamed since.
        if kind == _UNICODE_PATH_FIELD and size > 5 and extra[4:9] == struct.pack("<BI", 1, zlib.crc32(raw)):
            in_unicode.insert(0, extra[9 : 4 + size])
        extra = extra[4 + size :]
    for name in in_unicode:
        with suppress(UnicodeDecodeError):
            return name.decode()
    return raw


def _guess(names: bytes) -> str:
    for encoding, is_plausible in _GUESSES:
        with suppress(UnicodeDecodeError):
            if is_plausible(names.decode(encoding)):
                return encoding
    return _LAST_RESORT


def readings(members: Sequence[ZipInfo]) -> Iterator[list[str]]:
    """The members' names in each code page that they can be read in, the likeliest first."""
    stated = [_stated_name(member) for member in members]
    guess = _guess(b" ".join(name for name in stated if isinstance(name, bytes)))
    for encoding in dict.fromkeys((guess, *(encoding for encoding, _ in _GUESSES), *_OTHER_CODE_PAGES)):
        with suppress(UnicodeDecodeError):
            yield [plain(name if isinstance(name, str) else name.decode(encoding)) for name in stated]
    # As zipfile gives them, and scripts may have taken them from there.
    yield [plain(member.filename) for member in members]
