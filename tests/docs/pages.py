"""Reads the README and the pages under docs/."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
README = ROOT / "README.md"
VALIDATION = ROOT / "docs" / "validation"
PAGES = [README, *sorted((ROOT / "docs").rglob("*.md"))]

_CODE_BLOCK = re.compile(r"^```.*?^```", re.DOTALL | re.MULTILINE)
_LINK = re.compile(r"\[([^\]]*)\]\(([^)\s]+)\)")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def _without_code_blocks(page):
    return _CODE_BLOCK.sub("", page.read_text("utf-8"))


def _plain(text):
    """As it is read: on one line, and without bold or the targets of links."""
    return " ".join(_LINK.sub(r"\1", text).replace("**", "").split())


def prose(page):
    return _plain(_without_code_blocks(page))


def tables(page):
    """Each table as rows of cells, with the header first."""
    blocks = re.findall(r"(?:^\|.*\n)+", _without_code_blocks(page), re.MULTILINE)
    return [[_cells(line) for line in block.splitlines() if not line.startswith("|---")] for block in blocks]


def _cells(line):
    return [_plain(cell) for cell in line.strip().removeprefix("|").removesuffix("|").split("|")]


def link_targets(page):
    return [target for _, target in _LINK.findall(_without_code_blocks(page))]


def anchors(page):
    """Of the headings, as GitHub makes them."""
    headings = re.findall(r"^#+ (.+)$", _without_code_blocks(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", _plain(heading).lower()).replace(" ", "-") for heading in headings}


def code_lines(page):
    """The lines of the code blocks, and each piece of code within the text."""
    in_blocks = [line for block in _CODE_BLOCK.findall(page.read_text("utf-8")) for line in block.splitlines()]
    return in_blocks + re.findall(r"`([^`]+)`", prose(page))
