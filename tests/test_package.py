import ast
import inspect
import subprocess
import sys

import pytest

import neuroscan
from neuroscan import paths
from neuroscan.cli.main import COMMANDS


def test_the_public_api_keeps_its_names_and_arguments():
    functions = {name: getattr(neuroscan, name) for name in neuroscan.__all__ if name != "NeuroScanError"}
    assert {name: list(inspect.signature(function).parameters) for name, function in functions.items()} == {
        "read": ["path", "rate_hz", "unit", "override"],
        "from_array": ["microvolts", "rate_hz", "labels"],
        "classify": ["recording", "channel", "experiment", "preprocessing", "architecture", "options"],
        "scan": ["recording", "operating_point"],
        "background": ["recording"],
        "spikes": ["recording"],
    }
    assert issubclass(neuroscan.NeuroScanError, Exception)


def test_a_wrong_value_names_the_allowed_ones(segment_file):
    with pytest.raises(
        neuroscan.NeuroScanError, match="'rnn' is not an allowed architecture; use one of: ann, cnn, cnn-lstm"
    ):
        neuroscan.classify(neuroscan.read(segment_file), architecture="rnn")


def test_no_command_or_page_loads_tensorflow_or_an_extra_just_to_start():
    pages = [ast.parse(page.read_text("utf-8")) for page in paths.bundled("pages").glob("*.py")]
    page_imports = [ast.unparse(line) for page in pages for line in page.body if isinstance(line, ast.ImportFrom)]
    modules = [f"neuroscan.cli.{name}" for name in COMMANDS]
    script = (
        f"import sys, {', '.join(modules)}; {'; '.join(page_imports)}; "
        "print([m for m in ('tensorflow', 'sklearn', 'distributed', 'mne', "
        "'matplotlib.pyplot') if m in sys.modules])"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "[]\n"


def test_a_refusal_from_a_real_process_is_one_line(tmp_path):
    outcome = subprocess.run(
        [sys.executable, "-m", "neuroscan", "classify", tmp_path / "absent.edf"],
        capture_output=True,
        text=True,
    )
    assert (outcome.returncode, outcome.stdout, outcome.stderr.count("\n")) == (2, "", 1)
