"""Runs the unit tests of the reader's JavaScript, which lie beside this file, with Node's own runner."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

OLDEST_NODE = 18
FILES = sorted(Path(__file__).parent.glob("*.test.js"))


@pytest.fixture(scope="module")
def node():
    program = shutil.which("node")
    if not program:
        pytest.skip("needs Node.js")
    version = subprocess.run([program, "--version"], capture_output=True, text=True, check=True).stdout.strip()
    if int(version.removeprefix("v").split(".")[0]) < OLDEST_NODE:
        pytest.skip(f"needs Node.js {OLDEST_NODE} or later, not {version}")
    return program


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)
def test_the_readers_javascript(node, file):
    outcome = subprocess.run([node, "--test-reporter=tap", file], capture_output=True, encoding="utf-8", timeout=120)
    assert outcome.returncode == 0, outcome.stdout + outcome.stderr
    assert re.search(r"^# pass [1-9]", outcome.stdout, re.MULTILINE), "no test ran"
