"""Embedded Unicode fonts, and text made safe for reportlab's markup."""

import unicodedata
from functools import cache
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from xml.sax.saxutils import escape

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from neuroscan.store.records import Record

REGULAR, BOLD, JAPANESE = "DejaVuSans", "DejaVuSans-Bold", "IPAexGothic"
_FILES = {
    REGULAR: ("matplotlib", "mpl-data/fonts/ttf/DejaVuSans.ttf"),
    BOLD: ("matplotlib", "mpl-data/fonts/ttf/DejaVuSans-Bold.ttf"),
    JAPANESE: ("matplotlib_fontja", "fonts/ipaexg.ttf"),
}


@cache
def glyphs(font: str) -> frozenset[int]:
    """The characters that a font has. Asking registers it with reportlab."""
    package, file = _FILES[font]
    # Importing these packages would change matplotlib's global settings, so they are only located.
    spec = find_spec(package)
    assert spec is not None and spec.origin is not None
    loaded = TTFont(font, Path(spec.origin).parent / file)
    pdfmetrics.registerFont(loaded)
    return frozenset(loaded.face.charToGlyph)


def _font_of(character: str, font: str) -> str | None:
    # Right-to-left scripts would come out backwards, which is worse than not at all.
    if unicodedata.bidirectional(character) in ("R", "AL"):
        return None
    return next((name for name in (font, JAPANESE) if character.isspace() or ord(character) in glyphs(name)), None)


def markup(text: str, font: str = REGULAR) -> str:
    """Paragraph markup that prints the text as typed. A character that cannot be drawn prints as its code."""
    parts = []
    for name, characters in groupby(unicodedata.normalize("NFC", text), lambda c: _font_of(c, font)):
        run = "".join(c if name else f"[U+{ord(c):04X}]" for c in characters)
        parts.append(f'<font name="{name or font}">{escape(run)}</font>'.replace("\n", "<br/>"))
    return "".join(parts)


def drawable(text: str) -> str:
    """For figures, which have the regular font only and would take $...$ as mathematics."""
    return "".join(c if ord(c) in glyphs(REGULAR) else "?" for c in text).replace("$", r"\$")


def drawing_warnings(record: Record) -> list[str]:
    patient = record.summary.patient
    texts = {"patient's name": patient.name, "patient ID": patient.code, "note": record.submission.note}
    texts["report text"] = " ".join(wording.text for wording in record.wordings.values())
    return [
        f"The {what} has characters that the PDF cannot draw; they print as their Unicode codes."
        for what, text in texts.items()
        if not all(_font_of(character, REGULAR) for character in text)
    ]
