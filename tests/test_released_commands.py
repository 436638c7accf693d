"""Scripts written against release 0.1.0 keep working, on any platform's encodings."""

import functools
import os
import subprocess
import sys
from importlib import import_module

import pytest

from neuroscan.extras import missing_extra
from neuroscan.store.filing.patients import Patient
from tests.store.helpers import store_segment

_READING = "--rate 256 --unit uV --override"
_WORKERS = "--jobs 2 --scheduler ADDRESS"
_CELL = "--preprocessing wavelet --architecture cnn-lstm --experiment 5 --options both"
# Every command of that release with every flag, and with only what it required.
RELEASED = [
    "app",
    "app --host 127.0.0.1 --port 8502 --no-browser",
    "app --browser",
    "demo out.edf",
    "info a.edf",
    f"info a.edf {_READING} --stats --json",
    "classify a.txt",
    f"classify a.txt b.txt {_READING} --channel C3 {_CELL} --model Studies/A3.keras --json",
    "scan a.edf --out results",
    f"scan a.edf folder --out results {_READING} --operating-point specific --model m.keras {_WORKERS}",
    "analyse a.edf --patient-id P1",
    "analyse a.edf --patient-id P1 --patient-name N --birth-date 1980-02-01 --sex other --note T --report r.pdf "
    f"--password P --analysis classify {_READING} --channel C3 --operating-point sensitive",
    "records",
    "records --patient-id P1 --json",
    "models",
    "models --json",
    "train --data D",
    f"train --data D --out O {_CELL} {_CELL} --size paper --healthy H --folds 2 --steps 1 --seed 1 {_WORKERS}",
    "evaluate --data D",
    f"evaluate --data D --healthy H --cross-validate --folds 2 --steps 1 --seed 1 {_WORKERS} --json",
    *(f"study {name} --data D" for name in ("ablation", "stability", "chbmit")),
    f"study hms --data D --out O --epochs 1 --folds 2 --steps 1 --max-mb 1.5 --select-channels --seed 1 {_WORKERS}",
    "backup out.zip",
    "restore in.zip",
    "restore in.zip --replace",
    "verify",
]


@pytest.mark.parametrize("line", RELEASED)
def test_a_released_command_line_still_reaches_its_command(cli, monkeypatch, line):
    module, calls = import_module(f"neuroscan.cli.{line.split()[0]}"), []
    monkeypatch.setattr(module, "command", functools.wraps(module.command)(lambda **given: calls.append(given)))
    outcome = cli(*line.split())
    assert (outcome.status, outcome.stderr, len(calls)) == (0, "", 1)


def test_redirected_output_keeps_names_that_the_code_page_lacks(segment_file, tmp_path):
    def run(*arguments):
        command = [sys.executable, "-m", "neuroscan", *arguments]
        return subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})

    store_segment(segment_file, Patient("P1", "Łukasz"))
    assert "Łukasz".encode() in run("records").stdout
    assert "Łódź".encode() in run("info", tmp_path / "Łódź.edf").stderr


def test_advice_on_an_extra_names_its_packages_and_needs_no_checkout():
    assert 'pip install "dask[distributed]>=' in str(missing_extra("--scheduler", "cluster"))
