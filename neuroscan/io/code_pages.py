"""Short texts whose code page is not stated, such as the notes in an EDF.

A few bytes are too little for a statistical guess. So each code page is tried in turn, and taken if the result is
made of what people write in it.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

UNICODE = "UTF-8"
WESTERN = "Western (Windows-1252)"
# Korean and Chinese share their bytes. These syllables make up most Korean names, and the words of a ward.
_USUAL_HANGUL = (
    "김이박최정강조윤장임한오서신권황안송류전홍고문양손배백허유남심노하곽성차주우구민진나지엄채원천방공현함변염여추도소석선설"
    "마길연위표명기반라왕금옥육인맹제모탁국어은편용예경봉사부가복태목형피두감호영수희준미재동승상혜숙순자철아훈광병종규빈린"
    "환뇌파검록실간질발작련면데터일월년번료험측결과본새폴더내보외래입퇴응급중소대학교"
    "눈뜸음흡극각움직침떨림좌근시끝잠깸팔다리"
)


def _are_cased(words: Iterable[str]) -> bool:
    """Misread bytes give capitals in the middle of words."""
    return all(word.islower() or word.isupper() or word.istitle() for word in words)


def _is_western(text: str) -> bool:
    """Accents and signs come one or two at a time, among plain letters."""
    accented = [word for word in re.findall(r"[^\W\d_µºª]+", text) if not word.isascii()]
    return _are_cased(accented) and not re.search(r"[^\x00-\x7f]{3}|[‚†‡ˆ‰‹¤¦¨¬¯¸][^\x00-\x7f]|ƒ", text)


def _is_cyrillic(text: str) -> bool:
    words = re.findall(r"[^\x00-\x7f–—«»№…°µ]+", text)
    # Pairs of capitals with one of the rarest in second place are what Chinese looks like.
    if all(len(word) % 2 == 0 for word in words) and any(
        word.isupper() and set(word[1::2]) & set("ЁЇЄҐ") for word in words
    ):
        return False
    return _are_cased(words) and bool(re.fullmatch(r"[а-яёіїєґ]{3,}", "".join(words).lower()))


def is_korean(text: str) -> bool:
    others = re.findall(r"[^\x00-\x7f]", text)
    usual = sum(character in _USUAL_HANGUL for character in others)
    return 2 * usual > len(others) and all(len(character.encode("euc-kr", "replace")) == 2 for character in others)


def _has_kana(text: str) -> bool:
    """Full-width ones, which vouch for the half-width ones that recorders mix in."""
    return text.replace("\n", "").isprintable() and bool(re.search("[ぁ-ヶ]{2}", text))


def _is_common_in(encoding: str, first: int, last: int) -> Callable[[str], bool]:
    """The characters in daily use have their first byte in one range; misread bytes give rare ones."""

    def test(text: str) -> bool:
        codes = [character.encode(encoding, "replace") for character in text if not character.isascii()]
        return all(len(code) == 2 and first <= code[0] <= last for code in codes)

    return test


_CODE_PAGES: tuple[tuple[str, str, Callable[[str], bool]], ...] = (
    ("cp1252", WESTERN, _is_western),
    ("cp949", "Korean (Windows-949)", is_korean),
    ("cp1251", "Cyrillic (Windows-1251)", _is_cyrillic),
    ("gbk", "Chinese (GBK)", _is_common_in("gb2312", 0xA1, 0xD7)),
    ("cp932", "Japanese (Shift JIS)", _is_common_in("cp932", 0x81, 0x98)),
    # Medical words have rarer characters: both of those in the Chinese for epilepsy are.
    ("gbk", "Chinese (GBK)", _is_common_in("gb2312", 0xA1, 0xF7)),
    ("cp932", "Japanese (Shift JIS)", _is_common_in("cp932", 0x81, 0xEA)),
    ("cp932", "Japanese (Shift JIS)", _has_kana),
)
_LAST_RESORT = ("cp1252", f"{WESTERN} for want of a better fit")


def _without_control_characters(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]+", " ", text).strip()


def _guess(raw: bytes) -> tuple[str, str] | None:
    for encoding, name, is_plausible in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            if is_plausible(raw.decode(encoding)):
                return encoding, name
    return None


def _is_unicode(raw: bytes) -> bool:
    return raw.decode(errors="ignore").encode() == raw


def decode(raw: bytes) -> tuple[str, str]:
    """The text without control characters, and the name of the code page that it was read in."""
    encoding, name = ("utf-8", UNICODE) if _is_unicode(raw) else _guess(raw) or _LAST_RESORT
    return _without_control_characters(raw.decode(encoding, "replace")), name


def decode_all(texts: Sequence[bytes]) -> list[tuple[str, str]]:
    """`decode` for the notes of one file. Together they tell their code page better than each does alone."""
    shared = None if all(map(_is_unicode, texts)) else _guess(b"\n".join({raw for raw in texts if not raw.isascii()}))
    return [
        (_without_control_characters(raw.decode(shared[0])), shared[1]) if shared and not raw.isascii() else decode(raw)
        for raw in texts
    ]


def guess_warnings(code_pages: Iterable[str]) -> list[str]:
    """`code_pages` are those that a file's notes were read in."""
    guessed = sorted(set(code_pages) - {UNICODE})
    if not guessed:
        return []
    return [f"Some notes state no encoding; they were read as {' or '.join(guessed)} and may show wrong letters."]
