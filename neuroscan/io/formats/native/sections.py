"""Text headers of `[sections]` with `key=value` lines."""

import math
import re
from pathlib import Path

from neuroscan.io import limits
from neuroscan.io.code_pages import decode
from neuroscan.io.formats.format import damaged

Sections = dict[str, list[bytes]]


def read_sections(path: Path) -> Sections:
    """The lines under each `[section]` of a header, by the section's name in small letters.

    configparser is too strict for these files: they repeat keys, and have lines with no key and mixed code pages.
    """
    limits.check_header_size(path.stat().st_size)
    sections: Sections = {}
    lines: list[bytes] = []
    for line in map(bytes.strip, path.read_bytes().removeprefix(b"\xef\xbb\xbf").splitlines()):
        if title := re.fullmatch(rb"\[([ -~]+)\]", line):
            lines = sections.setdefault(title[1].decode().lower(), [])
        elif line and not line.startswith(b";"):
            lines.append(line)
    return sections


def pairs(sections: Sections, name: str) -> list[tuple[str, str]]:
    """The `key=value` lines of a section, in their order."""
    parts = (decode(line)[0].partition("=") for line in sections.get(name, ()))
    return [(key.strip(), value.strip()) for key, equals, value in parts if equals]


def number_in(text: str) -> float:
    """NaN unless it is a finite number, with a decimal point or comma."""
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return number if math.isfinite(number) else math.nan


class Settings(dict[str, str]):
    """Values by their key in small letters. Asking for an absent key, or for a number that is none, is a refusal."""

    def __missing__(self, key: str) -> str:
        raise damaged(f"its header has no line {key}=")

    def number(self, key: str) -> float:
        """One that is not 0."""
        number = number_in(self[key])
        if math.isnan(number) or not number:
            raise damaged(f"its header gives {self[key] or 'nothing'} as the {key}")
        return number

    def count(self, key: str) -> int:
        """0 where it is left out."""
        number = number_in(self.get(key) or "0")
        if not (number >= 0 and number.is_integer()):
            raise damaged(f"its header gives {self[key]} as the {key}")
        return int(number)


def settings(sections: Sections, *names: str) -> Settings:
    """The `key=value` lines of those sections."""
    return Settings({key.lower(): value for name in names for key, value in pairs(sections, name)})
